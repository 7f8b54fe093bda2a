"""Mapping a point that breaks a constraint on the variables to the boundary of the region."""

from collections.abc import Sequence

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem, broken_limit, describe_design, known_constraints
from mosa_core.search.box import Box
from mosa_core.search.region.interior_point import find_interior_point
from mosa_core.search.region.limits import Limit, evaluate, failure_reason, limits_of
from mosa_core.search.region.projection import Projection

# The boundary is located to within SECTIONS ** -ROUNDS of the way.
SECTIONS = 16
ROUNDS = 6
ROWS_AT_ONCE = 250  # bounds the memory
ANCHOR_TRIALS = 64


class Region:
    """The designs that meet every known constraint. It depends on the problem, not on the seed."""

    def __init__(self, problem: Problem, box: Box) -> None:
        rng = np.random.default_rng(0)
        constraints = known_constraints(problem)
        limits = [limit for each in constraints for limit in limits_of(each, box, rng)]
        banded = any(limit.width < np.inf for limit in limits)
        projection = [Projection(limits)] if banded else []
        anchor = _projected_anchor(limits, projection[0], rng) if banded else None
        whole = _AnchorRepair(
            limits, find_interior_point(limits, rng) if anchor is None else anchor
        )
        if not _meets(limits, whole.anchor[None])[0]:
            raise _nothing_feasible(problem, box.decode(whole.anchor[None])[0])
        # A thin region would draw every point close to its one anchor. So each limit first pulls
        # towards its own inside, and moves only the variables that it involves.
        alone = limits if len(limits) > 1 else []
        parts = [_AnchorRepair([limit], find_interior_point([limit], rng)) for limit in alone]
        self._stages: list[Projection | _AnchorRepair] = [*projection, *parts, *projection, whole]

    def repair(self, points: Floats) -> Floats:
        """`points`, with each infeasible row moved. Where a row goes depends on that row alone."""
        if not len(points):
            return points
        fresh = np.append(True, (points[1:] != points[:-1]).any(axis=1))
        distinct = points[fresh]
        for start in range(0, len(distinct), ROWS_AT_ONCE):
            for stage in self._stages:
                stage.apply(distinct[start : start + ROWS_AT_ONCE])
        return distinct[np.cumsum(fresh) - 1]


class _AnchorRepair:
    """Moves points towards an anchor that is well inside some limits, until they meet them."""

    def __init__(self, limits: Sequence[Limit], anchor: Floats) -> None:
        self._limits = limits
        self._unordered = limits[0].box.unordered
        self.anchor = anchor
        involved = np.any([limit.involved for limit in limits], axis=0)
        # What may move, the least first. Trials can miss a dependence, hence the last resort.
        self._movable = [involved & ~self._unordered, involved]

    def apply(self, points: Floats) -> None:
        rows = np.flatnonzero(~_meets(self._limits, points))
        if len(rows):
            points[rows] = self._to_boundary(self._starts(points[rows]), points[rows])

    def _starts(self, points: Floats) -> Floats:
        """For each point, a feasible one that shares as much with it as possible."""
        starts = np.tile(self.anchor, (len(points), 1))
        rows = np.arange(len(points))
        for movable in self._movable:
            trials = np.where(movable, self.anchor, points[rows])
            met = _meets(self._limits, trials)
            starts[rows[met]] = trials[met]
            rows = rows[~met]
            if not len(rows):
                break
        return starts

    def _to_boundary(self, starts: Floats, points: Floats) -> Floats:
        """The last point on each way that was tried, as a rounded design, and found feasible."""
        ways = np.where(self._unordered, 0, points - starts)  # nothing lies between two labels
        rows, reached = np.arange(len(points)), starts
        marks = np.arange(SECTIONS)[:, None]
        for _ in range(ROUNDS):
            ways = ways / SECTIONS
            trials = reached[:, None] + marks * ways[:, None]
            met = _meets(self._limits, trials.reshape(-1, points.shape[1])).reshape(len(rows), -1)
            reached = trials[rows, (met * marks.T).argmax(axis=1)]
        return reached


def _projected_anchor(
    limits: Sequence[Limit], projection: Projection, rng: np.random.Generator
) -> Floats | None:
    """The most central of some random points that the projection makes feasible, if any."""
    points = rng.random((ANCHOR_TRIALS, len(limits[0].involved)))
    projection.apply(points)
    points = points[_meets(limits, points)]
    if not len(points):
        return None
    return points[np.argmin(np.abs(points - points.mean(axis=0)).sum(axis=1))]


def _meets(limits: Sequence[Limit], points: Floats) -> Mask:
    return np.logical_and.reduce([limit.excess(points) <= 0 for limit in limits])


def _nothing_feasible(problem: Problem, design: Floats) -> MosaError:
    misses = []
    for constraint in known_constraints(problem):
        value = evaluate(constraint, design[None])[0]
        if np.isnan(value):
            misses.append(f"{constraint.name} has no value ({failure_reason(constraint, design)})")
        elif miss := broken_limit(constraint, value):
            misses.append(miss)
    return MosaError(
        "No design was found that meets the constraints on the variables. The nearest miss is "
        f"({describe_design(problem, design)}), where {'; '.join(misses)}. "
        "Mend or loosen a constraint, or change the bounds."
    )
