"""The list to confirm, chosen by rehearsing its confirmation.

A longer list fits each weight more closely, but leaves fewer replications for each design, and
so lets a lucky one push its neighbours out of the preferred set.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.search_state import SearchState
from mosa_core.search.columns import ROUNDING
from mosa_core.search.protocol import Estimates
from mosa_core.search.shortlist import LEAST_GAIN, LEAST_REPLICATIONS, covers


class FinalSelection:
    def __init__(self, state: SearchState) -> None:
        setup = self.setup = state.setup
        self.repeats, self.kept_back = state.repeats, setup.reserve + state.spare * state.repeats
        found = state.estimates()
        self.found = found = found.take(np.unique(found.designs, axis=0, return_index=True)[1])
        noises = [cloud.calibration.noise for cloud in state.clouds]
        self.noise = np.sqrt(state.repeats * np.median(noises, axis=0))
        self.noise[np.isfinite(setup.widest_margins)] *= c.BAND_CAUTION
        self.errors = np.sqrt(found.variances)
        self.errors[:, : setup.n_objectives] = 0  # the designs of one model err together
        self.errors[:, setup.failures] += 2 * c.FAILURE_MARGIN
        ratios = np.median([cloud.ratios for cloud in state.clouds], axis=0)
        shared = np.stack(np.broadcast_arrays(c.MODEL_CORRELATION, ratios / (1 + ratios)))
        own, order = state.rng.standard_normal((2, 2, c.REHEARSALS, *found.means.shape))
        common = ndtri((order[:, :, :1].argsort(axis=1) + 0.5) / c.REHEARSALS)  # evenly spread
        self.luck = np.sqrt(shared)[:, None, None] * common
        self.luck = self.luck + np.sqrt(1 - shared)[:, None, None] * own
        scores = (ROUNDING - found.means) / (self.errors + 1e-30)
        self.losses = setup.scenarios @ found.means.T
        self.losses += c.BREACH * (1 - ndtr(scores[:, setup.limits]).prod(axis=1))
        self.losses = np.minimum(self.losses - self.losses.min(axis=1, keepdims=True), 1e6)
        self.empty = c.EMPTY + self.losses.max()
        fresh = self._fresh(max(setup.reserve / c.LISTED_DESIGNS, LEAST_REPLICATIONS))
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


def set_aside_for_confirmation(state: SearchState) -> None:
    """Give replications to the confirmation as far as they gain more there than in the search."""
    if not state.setup.reserve or not state.modelled:
        return
    selection = FinalSelection(state)
    worth = c.SEARCH_WORTH * np.mean([cloud.promise for cloud in state.modelled]) / state.budget
    options = [min(int(share * state.budget), 3 * state.left // 4) for share in c.SPARE_SHARES]
    spare = options[int(np.argmin([selection.best(each)[1] + worth * each for each in options]))]
    state.spare += spare
    state.left -= spare
