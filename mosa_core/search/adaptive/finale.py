"""The list to confirm, chosen by rehearsing its confirmation.

A longer list fits each weight more closely, but leaves fewer replications for each design, and
so lets a lucky one push its neighbours out of the preferred set.
"""

import numpy as np
from scipy.special import ndtr

from mosa_core.arrays import Floats
from mosa_core.search.adaptive.pool import Pool
from mosa_core.search.columns import ROUNDING
from mosa_core.search.protocol import Estimates
from mosa_core.search.shortlist import LEAST_GAIN, LEAST_REPLICATIONS, covers

REHEARSALS = 48
BREACH = 0.05  # what it costs to recommend a design that truly breaks a limit
EMPTY = 0.5  # and to have no design that looks feasible


class Finale:
    def __init__(self, pool: Pool) -> None:
        setup = self.setup = pool.setup
        self.repeats, self.kept_back = pool.repeats, setup.reserve + pool.spare * pool.repeats
        found = pool.estimates()
        self.found = found = found.take(np.unique(found.designs, axis=0, return_index=True)[1])
        noises = [cloud.gauge.noise.diagonal() for cloud in pool.clouds]
        self.noise = np.sqrt(pool.repeats * np.median(noises, axis=0))
        self.errors = np.sqrt(found.variances)
        self.errors[:, : setup.n_objectives] = 0  # the designs of one model err together
        self.luck = pool.rng.standard_normal((2, REHEARSALS, *found.means.shape))
        scores = (ROUNDING - found.means) / (self.errors + 1e-30)
        self.losses = setup.scenarios @ found.means.T
        self.losses += BREACH * (1 - ndtr(scores[:, setup.limits]).prod(axis=1))
        self.losses = np.minimum(self.losses - self.losses.min(axis=1, keepdims=True), 1e6)
        self.empty = EMPTY + self.losses.max()
        fresh = self._fresh(max(setup.reserve / 6, LEAST_REPLICATIONS))
        excess = np.maximum(fresh[..., setup.limits] - ROUNDING, 0).sum(axis=2)
        excess = np.resize(excess, self.losses.shape)
        missed = self.empty + excess / (excess + excess.mean() + ROUNDING)
        self.lists = [*covers(np.where(excess > 0, missed, self.losses), setup.longest, LEAST_GAIN)]

    def best(self, spare: int) -> tuple[Estimates, float]:
        """The list of least expected regret, and that regret, with `spare` more points for it."""
        replications = self.kept_back + spare * self.repeats
        lists = self.lists[: max(replications // LEAST_REPLICATIONS, 1)]
        regrets = []
        for rows in lists:
            fresh = self._fresh(replications / len(rows))[:, rows]
            feasible = (fresh[..., self.setup.limits] > ROUNDING).sum(axis=2) == 0
            corners = fresh @ self.setup.vertices.T
            beats = (corners[:, :, None] < corners[:, None]).all(axis=3) & feasible[..., None]
            preferred = feasible & ~beats.any(axis=1)
            offered = np.where(preferred[:, None], self.losses[:, rows], self.empty)
            regrets.append(float(offered.min(axis=2).mean()))
        return self.found.take(lists[int(np.argmin(regrets))]), min(regrets)

    def _fresh(self, each: float) -> Floats:
        truth = self.found.means + self.errors * self.luck[0]
        return truth + self.noise / np.sqrt(each) * self.luck[1]
