"""Tells rare outcomes of the noise from steep parts of the landscape."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.search_state import SearchState, Stage
from mosa_core.search.skew import LEAST_EVENTS, Skew


class OutlierCheck(Stage):
    """Where a model's misses are skewed, simulate the design of the largest miss again.

    A cliff gives the same loss again, and a rare event does not.
    """

    def __init__(self, state: SearchState) -> None:
        self.found = Skew.none(state.setup.n_columns)
        self.rows = state.replayed.copy()
        for cloud in state.modelled:
            self.rows = np.where(cloud.skew.squared > self.found.squared, cloud.outliers, self.rows)
            self.found = self.found.or_worse(cloud.skew)
        self.columns = np.flatnonzero(self.rows != state.replayed)[: state.left // c.REPLAYS]

    def ask(self, state: SearchState) -> Floats:
        return state.samples.points[self.rows[self.columns]].repeat(c.REPLAYS, axis=0)

    def tell(self, state: SearchState, points: Floats, losses: Floats) -> None:
        for h, again in zip(self.columns, np.split(losses, len(self.columns)), strict=True):
            changes = np.abs(again[:, h] - state.samples.losses[self.rows[h], h])
            state.setup.cliffs[h] = not (changes > self.found.jump[h] / 2).any()
            state.replayed[h] = self.rows[h]
        self.columns = self.columns[:0]

    def conclude(self, state: SearchState) -> None:
        old, found = state.setup.skew, self.found
        noise = (found.squared > 0) & (state.replayed == self.rows) & ~state.setup.cliffs
        # An earlier finding stands until so many samples lack its events that it cannot hold here.
        stands = LEAST_EVENTS * old.squared > max((each.count for each in state.clouds), default=0)
        squared = np.where(noise, found.squared, old.squared * stands)
        state.setup.skew = Skew(squared, np.where(noise, found.jump, old.jump * stands))
        rare = (state.setup.skew.squared > c.RARE_SKEWNESS)[: state.setup.n_objectives]
        if rare.any() and old.squared.max() <= c.RARE_SKEWNESS:
            for cloud in state.clouds:  # it narrowed while it knew nothing of the event
                cloud.covariance.widths = cloud.covariance.widths.clip(state.setup.widest / 2)
        if rare.any() and state.modelled and not state.avoided_events:
            _start_beyond_the_events(state, int(rare.argmax()))


def _start_beyond_the_events(state: SearchState, h: int) -> None:
    """Start a cloud in the largest end of a variable's range that clearly has none of them."""
    samples, rows, (cloud, centre) = state.samples, state.samples.working_rows(), state.leader()
    points, losses = samples.points[rows], samples.losses[rows, h]
    events = points[losses - np.median(losses) > state.setup.skew.jump[h] / 2]
    ends = np.array([events.min(axis=0, initial=1), events.max(axis=0, initial=0)])
    free = np.array([(points < ends[0]).sum(0), (points > ends[1]).sum(0)]) * ~state.setup.labelled
    side, j = np.unravel_index(free.argmax(), free.shape)
    if free.max() * len(events) / len(rows) > c.LEAST_MISSING and len(events) > c.LEAST_MISSING:
        centre[j], state.avoided_events = ends[side, j] + (2 * side - 1) * c.START_WIDTHS[0], True
        widths = np.minimum(cloud.covariance.widths, c.START_WIDTHS[0] / 2)
        state.clouds.append(Cloud(state.setup, centre, widths, cloud.calibration.noise))
