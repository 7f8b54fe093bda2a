"""Newton's method onto equalities, which are too thin to meet by pulling towards a point."""

from collections.abc import Sequence

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.region.limits import FAR, Limit

MOST_STEPS = 30
DIFFERENCE_STEP = 1e-6  # for slopes by finite differences
MARGIN = 1e-7  # how far inside a limit a step aims, so that rounding cannot undo it
DAMPING = 1e-12


class Projection:
    """Moves the continuous variables a short way, until the limits that they bear on are met."""

    def __init__(self, limits: Sequence[Limit]) -> None:
        continuous = limits[0].box.levels == 0
        self._limits = [limit for limit in limits if (limit.involved & continuous).any()]
        involved = np.any([limit.involved for limit in limits], axis=0)
        self._columns = np.flatnonzero(involved & continuous)
        self._margins = np.array([min(MARGIN, limit.width / 2) for limit in self._limits])

    def apply(self, points: Floats) -> None:
        """Change the rows that it can mend, and leave the others as they are."""
        if not self._limits:
            return
        rows, trials = np.arange(len(points)), points
        for _ in range(MOST_STEPS):
            excess = self._excess(trials)
            met = (excess <= 0).all(axis=1)
            points[rows[met]] = trials[met]
            going = ~met & (excess < FAR).all(axis=1)
            rows, trials = rows[going], trials[going]
            if not len(rows):
                return
            trials[:, self._columns] = self._step(trials, excess[going])

    def _excess(self, points: Floats) -> Floats:
        return np.column_stack([limit.excess(points) for limit in self._limits])

    def _slopes(self, points: Floats, excess: Floats) -> Floats:
        """Of each limit's excess in each movable variable, (n, limits, variables)."""
        size = len(self._columns)
        steps = np.where(points[:, self._columns] < 0.5, DIFFERENCE_STEP, -DIFFERENCE_STEP)
        shifted = points[:, None].repeat(size, axis=1)
        shifted[:, np.arange(size), self._columns] += steps
        beside = self._excess(shifted.reshape(-1, points.shape[1])).reshape(len(points), size, -1)
        slopes = (beside - excess[:, None]) / steps[:, :, None]
        return np.where(beside < FAR, slopes, 0).transpose(0, 2, 1)

    def _step(self, points: Floats, excess: Floats) -> Floats:
        """The movable variables after one step on the limits that are broken or only just met."""
        slopes = self._slopes(points, excess) * (excess > -2 * MARGIN)[:, :, None]
        lengths = np.linalg.norm(slopes, axis=2)
        lengths[lengths == 0] = np.inf
        normals, gaps = slopes / lengths[:, :, None], (excess + self._margins) / lengths
        values = points[:, self._columns]
        step = _least_step(normals, gaps, np.ones_like(values))
        # A variable moves in proportion to the room before its bound. Shares that must add up to
        # a total then keep their ratios, where the shortest step would push most of them to 0.
        room = np.ones_like(values)
        for _ in range(2):
            room = np.minimum(room, np.where(step < 0, values, 1 - values))
            step = _least_step(normals, gaps, room)
        return np.clip(values + step, 0, 1)


def _least_step(normals: Floats, gaps: Floats, room: Floats) -> Floats:
    """The steps s with `normals @ s = -gaps` and the least sum of s^2 / room."""
    scaled = (normals * room[:, None]).transpose(0, 2, 1)
    # Damped, because limits may repeat each other, as the two sides of an equality do.
    system = normals @ scaled + DAMPING * np.eye(gaps.shape[1])
    return -(scaled @ np.linalg.solve(system, gaps[:, :, None]))[:, :, 0]
