"""Try other labels for the variables whose values have no order."""

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.search_state import SearchState, Stage


class LabelSearch(Stage):
    """Thompson sampling on an additive model of the labels, at the best design so far."""

    def __init__(self, state: SearchState) -> None:
        setup, (cloud, self.base) = state.setup, state.leader()
        self.widths = np.maximum(cloud.covariance.widths, c.LABEL_WIDTH)
        self.noise, self.variables = cloud.calibration.noise.copy(), np.flatnonzero(setup.labelled)
        self.levels = setup.levels[self.variables]
        share = c.LABELS_SHARE * (c.MOSTLY_LABELS if setup.labelled.mean() > 0.5 else 1)
        self.size = max(int(share * state.left) // c.LABEL_ROUNDS, 1)
        self.rounds_left = c.LABEL_ROUNDS
        self.labels = np.empty((0, len(self.variables)), dtype=np.int64)
        self.losses, self.weights = np.empty((0, setup.n_columns)), np.empty(0)
        self.effects = [np.zeros((count, setup.n_columns)) for count in self.levels]

    @staticmethod
    def if_needed(state: SearchState) -> "LabelSearch | None":
        return LabelSearch(state) if state.modelled and state.setup.labelled.any() else None

    def ask(self, state: SearchState) -> Floats:
        size = min(self.size, state.left) if self.rounds_left else 0
        if len(self.labels):
            return self._designs(self._draw(state, size, c.DARING))
        return self._designs(state.rng.integers(self.levels, size=(size, len(self.levels))))

    def tell(self, state: SearchState, points: Floats, losses: Floats) -> None:
        self.rounds_left -= 1
        if not (worked := ~np.isnan(losses[:, 0])).any():
            return
        # A failure stands in as the worst result, only so that its labels are not tried forever.
        losses = np.where(np.isnan(losses), losses[worked].max(axis=0), losses)
        labels = (points[:, self.variables] * self.levels).astype(np.int64)
        self.labels = np.vstack([self.labels, labels])
        self.losses = np.vstack([self.losses, losses])
        self.weights = weights = np.append(c.LABEL_MEMORY * self.weights, np.ones(len(losses)))
        self.level = weights @ self.losses / weights.sum()
        pairs = list(zip(self.labels.T, self.effects, strict=True))
        residuals = self.losses - self.level - sum(effects[labels] for labels, effects in pairs)
        counts = [np.bincount(labels, weights, len(effects))[:, None] for labels, effects in pairs]
        for (labels, effects), count in list(zip(pairs, counts, strict=True)) * c.BACKFITS:
            residuals += effects[labels]
            effects[:] = 0
            np.add.at(effects, labels, weights[:, None] * residuals)
            effects /= count + c.LABEL_PRIOR
            residuals -= effects[labels]
        scatter = np.maximum(weights @ residuals**2 / weights.sum(), self.noise)
        untried = self.losses.var(axis=0)
        self.variances = [np.where(n > 0, scatter / (n + c.LABEL_PRIOR), untried) for n in counts]

    def conclude(self, state: SearchState) -> None:
        """Start clouds at the best labels, and at some that may win once the rest is tuned."""
        setup, count = state.setup, len(state.setup.anchors)
        room = int(np.clip(state.left // (c.BATCHES_TO_START * setup.least_batch), 1, count))
        rounds = (count, 0, count), (count * c.RIVAL_DRAWS, c.RIVAL_DARING, c.MOST_RIVALS)
        for size, daring, most in rounds[: (1 + bool(setup.n_ordered)) * bool(len(self.labels))]:
            rows, counts = np.unique(self._draw(state, size, daring), axis=0, return_counts=True)
            designs = self._designs(rows[np.argsort(-counts, kind="stable")])
            gaps = np.abs(designs[:, None] - [cloud.centres[0] for cloud in state.clouds])
            new = designs[(gaps[..., self.variables].max(axis=2) > 1e-7).all(axis=1)][:most][:room]
            state.clouds += [Cloud(setup, design, self.widths, self.noise) for design in new]
            room -= len(new)

    def _designs(self, labels: Ints) -> Floats:
        designs = np.tile(self.base, (len(labels), 1))
        designs[:, self.variables] = (labels + 0.5) / self.levels
        return designs

    def _draw(self, state: SearchState, size: int, daring: float) -> Ints:
        """The best labels for each anchor in turn, if the effects erred by `daring` errors."""
        anchors, limits = state.setup.anchors, state.setup.limits
        start = (self.base[self.variables] * self.levels).astype(np.int64)
        labels, turns = np.tile(start, (size, 1)), np.arange(size) % len(anchors)
        totals = self.level + sum(each[at] for each, at in zip(self.effects, labels.T, strict=True))
        for j, (effects, variances) in enumerate(zip(self.effects, self.variances, strict=True)):
            errors = daring * np.sqrt(anchors**2 @ variances.T)[turns]
            losses = (anchors @ effects.T)[turns] + errors * state.rng.standard_normal(errors.shape)
            totals = totals - effects[labels[:, j]]
            hoped = effects - daring * np.sqrt(variances)
            for h in range(limits.start, limits.stop):
                losses += state.prices[h] * np.maximum(totals[:, h, None] + hoped[:, h], 0)
            labels[:, j] = losses.argmin(axis=1)
            totals += effects[labels[:, j]]
        return labels
