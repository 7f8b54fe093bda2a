"""Every scattered sample, kept once, so that neighbouring clouds learn from each other's."""

from typing import NamedTuple

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.covariance import Covariance
from mosa_core.search.state import Stateful


class Nearby(NamedTuple):
    """The samples within a cloud's reach."""

    rows: Ints
    points: Floats  # in the cloud's standard coordinates
    weights: Floats

    def where(self, kept: Mask) -> "Nearby":
        return self if kept.all() else Nearby._make(each[kept] for each in self)


class Samples(Stateful):
    def __init__(self, n_variables: int, n_columns: int) -> None:
        self.size = 0
        self.points = np.empty((0, n_variables))
        self.losses = np.empty((0, n_columns))
        self.spreads = np.empty(0)  # of the cloud that each came from
        self.blocks = np.empty(0, dtype=np.int64)  # equal for samples that share a seed

    def add(self, points: Floats, losses: Floats, spreads: Floats | float, block_size: int) -> Ints:
        """Keep a batch, and return its rows."""
        start, self.size = self.size, self.size + len(points)
        if self.size > len(self.spreads):
            self.points, self.losses, self.spreads, self.blocks = (
                np.resize(each[:start], (2 * self.size, *each.shape[1:]))
                for each in (self.points, self.losses, self.spreads, self.blocks)
            )
        new = np.arange(start, self.size)
        self.points[new], self.losses[new], self.spreads[new] = points, losses, spreads
        self.blocks[new] = start + (new - start) % (len(points) // block_size)
        return new

    def worked(self, rows: Ints) -> Mask:
        return ~np.isnan(self.losses[rows, 0])

    def working_rows(self) -> Ints:
        return np.flatnonzero(self.worked(np.arange(self.size)))

    def since(self, start: int, covariance: Covariance) -> Ints:
        """The rows from `start` on that a cloud of this covariance can use."""
        wide_enough = self.spreads[start : self.size] >= c.LEAST_SPREAD * covariance.spread
        return start + np.flatnonzero(wide_enough)

    def near(
        self, rows: Ints, centres: Floats, covariance: Covariance, fade: bool = False
    ) -> Nearby:
        """With `fade`, the samples of wider clouds count for less: a quadratic fits them worse."""
        standard = covariance.to_standard(self.points[rows] - centres.mean(axis=0))
        # 1 inside the cloud, falling fast outside; fourth powers notice one stray coordinate.
        moments = (standard**2) ** 2 @ (1 + covariance.to_standard(centres).var(axis=0)) ** -2.0
        reach = c.REACH + c.REACH_A_VARIABLE * centres.shape[1]
        weights = (reach / np.maximum(moments, reach)) ** 2
        if fade:
            narrowing = c.SPREAD_SLACK * covariance.spread / self.spreads[rows]
            weights *= np.minimum(narrowing, 1) ** c.SPREAD_POWER
        return Nearby(rows, standard, weights).where(weights > c.LEAST_WEIGHT)
