"""Quadratic models of the follower's objectives and constraints, from points around an answer."""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.bilevel import constants as c
from mosa_core.search.state import Stateful


class Stencil(Stateful):
    """Two steps along each variable, and one probe along all of them at once.

    The steps give slopes and curvatures. The probe tells whether the cross terms, which take a
    point for each pair of variables, have to be measured.
    """

    def __init__(
        self, centres: Floats, columns: Ints, widths: Floats, rng: np.random.Generator
    ) -> None:
        self.centres, self.columns = centres, columns
        at = centres[:, columns]
        first = np.where(rng.random(at.shape) < 0.5, widths, -widths)
        self.first = np.where(_inside(at + first), first, -first)
        self.second = np.where(_inside(at - self.first), -self.first, 2 * self.first)

    def points(self) -> Floats:
        """(m, 2n + 1, d)."""
        n = len(self.columns)
        points = np.repeat(self.centres[:, None], 2 * n + 1, axis=1)
        points[:, np.arange(n), self.columns] += self.first
        points[:, n + np.arange(n), self.columns] += self.second
        points[:, -1, self.columns] += self.first
        return points

    def fit(self, centre: Floats, values: Floats) -> None:
        """Take the values (m, k) at the centres and (m, 2n + 1, k) at the points."""
        n = len(self.columns)
        rises = (values - centre[:, None]).transpose(0, 2, 1)
        self.failed = np.isnan(rises[:, 0, :n] + rises[:, 0, n:-1])  # (m, n)
        self.noise = c.RELATIVE_ROUNDING * np.abs(centre)
        self.rises = rises[..., :n].copy()
        first, second = self.first[:, None], self.second[:, None]
        curvatures = 2 * (self.rises / first - rises[..., n:-1] / second) / (first - second)
        curvatures[np.abs(curvatures) * first**2 < self.noise[..., None]] = 0
        self.slopes = np.where(self.failed[:, None], 0, self.rises / first - curvatures * first / 2)
        self.curvatures = np.where(self.failed[:, None], 0, curvatures)
        self.joint = rises[..., -1] - self.rises.sum(axis=2)  # all that cross terms must explain

    def misfit(self, cross: Floats) -> Floats:
        """The share of the probe's curvature that cross terms (m, k, n, n) leave unexplained."""
        first = self.first[:, None, :, None]
        explained = ((cross @ first) * first).sum(axis=(2, 3)) / 2
        error = np.abs(self.joint - explained) - len(self.columns) * self.noise
        own = (np.abs(self.curvatures) * self.first[:, None] ** 2).sum(axis=2) / 2
        size = own + np.abs(self.joint)
        return np.divide(
            error, np.fmax(size, error), out=np.zeros_like(error), where=error > 0
        ).max(axis=1)

    def pair_points(self, rows: Mask) -> Floats:
        """(rows, pairs, d)."""
        pairs = np.triu_indices(len(self.columns), 1)
        points = np.repeat(self.centres[rows, None], len(pairs[0]), axis=1)
        for side in pairs:
            points[:, np.arange(len(side)), self.columns[side]] += self.first[rows][:, side]
        return points

    def cross_terms(self, rows: Mask, centre: Floats, values: Floats) -> Floats:
        """(rows, k, n, n), from the values at the centres and at `pair_points`."""
        n = len(self.columns)
        i, j = np.triu_indices(n, 1)
        rises, first = self.rises[rows], self.first[rows, None]
        joint = (values - centre[:, None]).transpose(0, 2, 1) - rises[..., i] - rises[..., j]
        joint = np.where(np.abs(joint) > self.noise[rows, :, None], joint, 0)
        cross = np.zeros((*centre.shape, n, n))
        cross[..., i, j] = cross[..., j, i] = joint / (first[..., i] * first[..., j])
        return cross


def _inside(values: Floats) -> Mask:
    return (values >= 0) & (values <= 1)
