"""Replicate rival designs until it is clear which is best for each anchor."""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.adaptive.gauge import UNKNOWN, combine
from mosa_core.search.adaptive.pool import WORST, Pool, Stage, joined
from mosa_core.search.adaptive.scouts import scouts
from mosa_core.search.adaptive.verdict import Standings, judge
from mosa_core.search.protocol import Estimates
from mosa_core.search.tally import Tally

ROUNDS = 5
CLEAR = 2.5  # standard errors
LUCK = 4.5  # standard deviations by which a single replication must beat the models


class Race(Stage):
    """Each cloud's designs are a family, and its model is trusted on how they differ.

    Champions, scouts and the best single replications since the last race enter on their own.
    """

    def __init__(
        self, pool: Pool, allowance: int, most_rivals: int, early: bool, scouting: bool
    ) -> None:
        pool.clouds = pool.modelled
        parts = [pool.offers(cloud, np.zeros(1)) for cloud in pool.clouds]
        untried = np.concatenate([_records(pool), scouts(pool)]) if scouting else _records(pool)
        blank = np.zeros((len(untried), pool.setup.n_columns))
        unknown = Estimates(untried, blank, blank + UNKNOWN, np.zeros(len(blank), dtype=np.int64))
        singles = joined([pool.champions, _fallbacks(pool), unknown])
        sizes = [len(part.designs) for part in parts] + [1] * len(singles.designs)
        designs = np.concatenate([*(part.designs for part in parts), singles.designs])
        self.tally = Tally(designs, pool.setup.n_columns)
        self.predictions = np.concatenate([*(part.means for part in parts), 0 * singles.means])
        self.families = np.repeat(np.arange(len(sizes)), sizes)
        self.offsets = np.array([*(cloud.gauge.offset for cloud in pool.clouds), *singles.means])
        self.doubts = np.array([*(c.gauge.variance for c in pool.clouds), *singles.variances])
        self.most_rivals, self.early = most_rivals, early
        self.left = min(max(allowance, 4 * len(sizes)), pool.left)
        self.rounds_left = ROUNDS * (len(sizes) > 1 or pool.setup.n_constraints > 0)
        self.rows = np.empty(0, dtype=np.int64)
        self.tried = np.zeros(len(designs), dtype=bool)

    def ask(self, pool: Pool) -> Floats:
        size = self.left // self.rounds_left if self.rounds_left else 0
        if self.rounds_left == ROUNDS:
            members = np.bincount(self.families)
            size = int(np.clip(size, 4 * len(members), 16 * len(members)))
            counts = _apportion(1 / members[self.families], size)
            counts = np.maximum(counts, self.left >= 3 * len(counts))
        else:
            counts = _apportion(self._contention(pool), size) if size else np.zeros(1, np.int64)
        self.rows = np.repeat(np.arange(len(counts)), counts)[: pool.left]
        return self.tally.designs[self.rows]

    def tell(self, pool: Pool, points: Floats, losses: Floats) -> None:
        self.tally.add(self.rows, losses)
        self.tried[self.rows] = True
        self.left = max(self.left - len(losses), 0)
        self.rounds_left -= 1

    def conclude(self, pool: Pool) -> None:
        if self.tried.any() or pool.failed:
            judge(pool, self._standings(pool), self.most_rivals, self.early)

    def _standings(self, pool: Pool) -> Standings:
        tally = self.tally
        means, variances = self.predictions.copy(), np.zeros(self.predictions.shape)
        offsets, doubts = self.offsets.copy(), self.doubts.copy()
        freedom = np.maximum(tally.counts - 1, 0)
        known = np.mean([cloud.gauge.noise.diagonal() for cloud in pool.clouds], axis=0)
        overall = (tally.squares.sum(axis=0) + 4 * known) / (freedom.sum() + 4)
        for family in np.unique(self.families[tally.counts > 0]):
            rows = np.flatnonzero((self.families == family) & (tally.counts > 0))
            counts = tally.counts[rows][:, None]
            noise = (tally.squares[rows].sum(axis=0) + 4 * overall) / (freedom[rows].sum() + 4)
            misses = tally.means[rows] - self.predictions[rows]
            offset = (counts * misses).sum(axis=0) / counts.sum()
            # A design departs from its family only as far as the misses differ beyond chance.
            spare = len(rows) - 1
            by_chance = (spare + 3 * np.sqrt(2 * spare)) * noise
            own = np.maximum((counts * (misses - offset) ** 2).sum(axis=0) - by_chance, 0)
            own /= counts.sum()
            shift, variances[rows] = combine(0 * own, own, misses - offset, noise / counts)
            means[rows] += shift
            # Where the model errs on how designs differ, an unmeasured one is not to be trusted.
            unmeasured = (self.families == family) & (tally.counts == 0)
            means[unmeasured] += 2 * np.sqrt(own)
            variances[unmeasured] = own
            offsets[family], doubts[family] = combine(
                offsets[family], 1.3 * doubts[family], offset, noise / counts.sum()
            )
        means[self._failing()] = WORST
        offsets[doubts >= UNKNOWN], doubts[doubts >= UNKNOWN] = WORST, 0
        return Standings(tally.designs, self.families, means, variances, offsets, doubts)

    def _failing(self) -> Mask:
        """The designs that have only failed, and the untried members of their families."""
        failed = self.tried & (self.tally.counts == 0)
        return failed | (~self.tried & np.isin(self.families, self.families[failed]))

    def _contention(self, pool: Pool) -> Floats:
        """How much a replication of each design could still change."""
        standings, masses = self._standings(pool), pool.setup.masses
        losses, errors = standings.merits(pool)
        leaders = losses.argmin(axis=1)
        anchors = np.arange(len(leaders))
        doubt = np.hypot(errors, errors[anchors, leaders][:, None])
        gaps = np.minimum(losses - losses[anchors, leaders][:, None], 1e9) / (doubt + 1e-12)
        chance = np.where(
            (gaps < CLEAR) & (doubt > 1e-5), np.exp(-(np.minimum(gaps, 9) ** 2) / 4), 0
        )
        chance[self.families == self.families[leaders][:, None]] = 0
        worth = chance / np.bincount(self.families)[self.families] * masses[:, None]
        contention = worth.sum(axis=0)
        np.add.at(contention, leaders, 0.7 * np.sqrt(worth.sum(axis=1) * masses))
        if not self.early:
            np.add.at(contention, leaders, masses * standings.borderline(pool)[leaders])
        return contention * (masses @ errors)


def _records(pool: Pool) -> Floats:
    """Recent samples too good to be luck. Their own values picked them, so count for nothing."""
    samples, setup = pool.samples, pool.setup
    start, pool.searched = pool.searched, samples.size
    rows = np.empty(0, dtype=np.int64)
    if start < samples.size:
        merits = pool.merits(samples.losses[start : samples.size])
        offers = map(pool.offers, pool.clouds, pool.offsets(pool.clouds))
        believed = np.min([pool.merits(o.means, o.variances).min(axis=1) for o in offers], axis=0)
        noise = [max(cloud.gauge.noise_at(w) for cloud in pool.clouds) for w in setup.anchors]
        beats = (merits.min(axis=1) + LUCK * np.array(noise) < believed) | pool.rugged
        rows = start + np.unique(merits.argmin(axis=1)[beats])
    return samples.points[rows]


def _fallbacks(pool: Pool) -> Estimates:
    """Good samples that are known to work, in case the models point into failures."""
    samples = pool.samples
    rows = np.empty(0, dtype=np.int64)
    if pool.failed and samples.size:
        rows = np.unique(pool.merits(samples.losses[: samples.size]).argmin(axis=1)[::3])
    noise = np.mean([cloud.gauge.noise.diagonal() for cloud in pool.clouds], axis=0)
    variances = np.tile(noise, (len(rows), 1))
    means = samples.losses[rows] + LUCK * np.sqrt(variances)
    return Estimates(samples.points[rows], means, variances, 0 * rows)


def _apportion(shares: Floats, total: int) -> Ints:
    if shares.sum() <= 0:
        return np.zeros(len(shares), dtype=np.int64)
    edges = np.round(np.cumsum(shares) / shares.sum() * total)
    return np.diff(edges, prepend=0).astype(np.int64)
