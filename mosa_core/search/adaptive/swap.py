"""Try other labels for the variables whose values have no order."""

from copy import deepcopy

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.pool import Pool, Stage

ROUNDS = 6
BACKFITS = 8
MEMORY = 0.7  # labels interact, so rounds far from the final labels count for less
MOST_RIVALS = 4
DRAWS_AT_ONCE = 10_000_000


class Swap(Stage):
    """Thompson sampling on an additive model of the labels, at the best design so far."""

    def __init__(self, pool: Pool, allowance: int) -> None:
        setup = pool.setup
        cloud, self.base = pool.leader()
        self.widths, self.noise = cloud.shape.widths, cloud.gauge.noise.diagonal().copy()
        self.variables = np.flatnonzero(setup.labelled)
        self.levels = setup.levels[self.variables]
        self.size = max(allowance // ROUNDS, 1)
        self.rounds_left = ROUNDS
        self.labels = np.empty((0, len(self.variables)), dtype=np.int64)
        self.losses, self.weights = np.empty((0, setup.n_columns)), np.empty(0)
        self.level = np.zeros(setup.n_columns)
        self.effects = [np.zeros((count, setup.n_columns)) for count in self.levels]
        self.errors = [np.zeros_like(each) for each in self.effects]

    def ask(self, pool: Pool) -> Floats:
        size = min(self.size, pool.left) if self.rounds_left else 0
        if len(self.labels):
            return self._designs(self._choose(pool, np.arange(size), daring=1.5))
        return self._designs(pool.rng.integers(self.levels, size=(size, len(self.levels))))

    def tell(self, pool: Pool, points: Floats, losses: Floats) -> None:
        self.rounds_left -= 1
        valid = ~np.isnan(losses[:, 0])
        if not valid.any():
            return
        # A failure stands in as the worst result, only so that its labels are not tried forever.
        losses = np.where(valid[:, None], losses, losses[valid].max(axis=0))
        labels = (points[:, self.variables] * self.levels).astype(np.int64)
        self.labels = np.concatenate([self.labels, labels])
        self.losses = np.concatenate([self.losses, losses])
        self.weights = np.concatenate([MEMORY * self.weights, np.ones(len(losses))])
        self._fit()

    def conclude(self, pool: Pool) -> None:
        if not len(self.labels):
            return
        setup, anchors = pool.setup, np.arange(len(pool.setup.anchors))
        best = self._choose(pool, anchors, daring=0)
        room = int(np.clip(pool.left // (20 * setup.least_batch), 1, len(anchors)))
        fresh = self._commonest(pool, best)[:room]
        # Other labels may win once the remaining variables are tuned for them.
        doubtful = self._choose(pool, np.tile(anchors, 8), daring=4)
        spare = 0 if setup.labelled.all() else min(room - len(fresh), MOST_RIVALS)
        for designs in (fresh, self._commonest(pool, doubtful, fresh)[:spare]):
            widths = np.maximum(self.widths, 0.1)
            pool.clouds += [Cloud(setup, design, widths, self.noise) for design in designs]

    def _commonest(self, pool: Pool, labels: Ints, taken: Floats | None = None) -> Floats:
        """The designs with these labels that no cloud has yet, the commonest first."""
        rows, counts = np.unique(labels, axis=0, return_counts=True)
        designs = self._designs(rows[np.argsort(-counts, kind="stable")])
        held = np.array(
            [*(cloud.centres[0] for cloud in pool.clouds), *([] if taken is None else taken)]
        )
        gaps = np.abs(designs[:, None] - held)[..., self.variables]
        return designs[(gaps.max(axis=2) > 1e-7).all(axis=1)]

    def _designs(self, labels: Ints) -> Floats:
        designs = np.tile(self.base, (len(labels), 1))
        designs[:, self.variables] = (labels + 0.5) / self.levels
        return designs

    def _fit(self) -> None:
        weights = self.weights
        self.level = weights @ self.losses / weights.sum()
        pairs = list(zip(self.labels.T, self.effects, strict=True))
        residuals = self.losses - self.level - sum(effects[labels] for labels, effects in pairs)
        counts = [np.bincount(labels, weights, len(effects))[:, None] for labels, effects in pairs]
        for _ in range(BACKFITS):
            for (labels, effects), count in zip(pairs, counts, strict=True):
                residuals += effects[labels]
                effects[:] = 0
                np.add.at(effects, labels, weights[:, None] * residuals)
                effects /= count + 0.1
                residuals -= effects[labels]
        scatter = np.maximum(weights @ residuals**2 / weights.sum(), self.noise)
        untried = self.losses.var(axis=0)
        self.errors = [np.sqrt(np.where(n > 0, scatter / (n + 0.1), untried)) for n in counts]

    def _choose(self, pool: Pool, turns: Ints, daring: float) -> Ints:
        """The best labels for each turn's anchor, if the effects erred by `daring` errors."""
        draws = len(turns) * sum(errors.size for errors in self.errors)
        parts = np.array_split(turns, 1 + draws // DRAWS_AT_ONCE)
        streams = [pool.rng] * len(self.errors)
        if len(parts) > 1:  # each variable keeps the random numbers that it would get in one part
            for j, errors in enumerate(self.errors):
                streams[j] = deepcopy(pool.rng)
                for part in parts:
                    pool.rng.standard_normal(len(part) * errors.size)
        return np.concatenate([self._best_labels(pool, part, daring, streams) for part in parts])

    def _best_labels(
        self, pool: Pool, turns: Ints, daring: float, streams: list[np.random.Generator]
    ) -> Ints:
        weights = pool.setup.anchors[turns % len(pool.setup.anchors), None]
        rows = np.arange(len(turns))
        drawn = [
            effects + daring * errors * rng.standard_normal((len(turns), *errors.shape))
            for effects, errors, rng in zip(self.effects, self.errors, streams, strict=True)
        ]
        start = (self.base[self.variables] * self.levels).astype(np.int64)
        labels = np.tile(start, (len(turns), 1))
        totals = self.level + sum(each[:, label] for each, label in zip(drawn, start, strict=True))
        for j in [*range(len(drawn))] * 2:
            trials = (totals - drawn[j][rows, labels[:, j]])[:, None] + drawn[j]
            excess = np.maximum(trials[..., pool.setup.limits], 0) @ pool.prices
            labels[:, j] = ((trials * weights).sum(axis=2) + excess).argmin(axis=1)
            totals = trials[rows, labels[:, j]]
        return labels
