"""Improving many answers at once where the follower's objectives have kinks.

A quadratic model stalls at the kink that `abs` or `max` makes. This keeps the tangent planes
from both sides of it instead: a proximal bundle method (Kiwiel 1990), with slopes by differences.
"""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask, compiled
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.constants import (
    BUNDLE_ELASTIC_PENALTY,
    EPIGRAPH_CURVATURE,
    LOWEST_LIMIT,
)
from mosa_core.search.bilevel.layout import Party
from mosa_core.search.bilevel.qp import solve_qp
from mosa_core.search.state import Stateful

_PER_ANSWER = (
    *("points", "values", "reference", "radii", "places", "heights", "slopes", "last_used"),
    *("iterations", "idle", "converged"),
)


class Bundle(Stateful):
    """It has the purpose and the interface of `Refinement`."""

    def __init__(
        self,
        party: Party,
        points: Floats,
        reach: Floats,
        rng: np.random.Generator,
        reference: Floats | None = None,
    ) -> None:
        m, n, k = len(points), len(party.smooth), len(party.columns)
        self.party, self.rng = party, rng
        self.points = points.copy()
        self.values = np.full((m, k), np.nan)
        self.reference = self.values.copy() if reference is None else reference
        self.radii = reach.clip(c.LEAST_BUNDLE_RADIUS, c.MOST_FIRST_BUNDLE_RADIUS)
        planes = c.PLANES_EACH * n + c.PLANES_BASE
        self.places, self.heights = np.zeros((m, planes, n)), np.zeros((m, planes, k))
        self.slopes = np.zeros((m, planes, k, n))
        self.last_used = np.full((m, planes), -1)  # the iteration; -1 for an empty place
        self.iterations = np.zeros(m, dtype=np.int64)
        self.idle = np.zeros(m, dtype=np.int64)  # steps in a row that were too short to matter
        self.converged = np.zeros(m, dtype=bool)
        self.coarse = False  # it cannot tell when an answer is nearly right, so it never pauses
        self.most_iterations = c.BUNDLE_ITERATIONS_EACH * n + c.BUNDLE_ITERATIONS_BASE
        self.rows = np.arange(m)
        self.penalties, self.gains = np.zeros((m, k - party.n_objectives)), np.zeros(m)
        self._surround(self.points)

    def keep(self, rows: Ints | Mask) -> None:
        for name in _PER_ANSWER:
            setattr(self, name, getattr(self, name)[rows])

    def ask(self) -> Floats:
        return self.asked.reshape(-1, self.points.shape[1])

    def tell(self, values: Floats) -> None:
        values = values.reshape(*self.asked.shape[:2], values.shape[1])
        self._accept(values[:, 0])
        self._add_planes(self._levels(values[:, 1:], self.reference[self.rows, None]))
        self._propose()

    def _surround(self, trials: Floats) -> None:
        """Ask for each trial, a point beside it, and one step from that along each variable."""
        smooth, n = self.party.smooth, len(self.party.smooth)
        self.asked = np.repeat(trials[:, None], n + 2, axis=1)
        beside = trials[:, smooth].clip(2 * c.ASIDE, 1 - 2 * c.ASIDE)
        beside += self.rng.uniform(-c.ASIDE, c.ASIDE, beside.shape)
        self.asked[:, 1:, smooth] = beside[:, None]
        self.asked[:, 2 + np.arange(n), smooth] += c.DIFFERENCE

    def _accept(self, values: Floats) -> None:
        rows = self.rows
        reference = self.reference[rows]
        self.reference[rows] = reference = np.where(np.isnan(reference), values, reference)
        gains = self._cost(self.values[rows], reference) - self._cost(values, reference)
        first = self.iterations[rows] == 0
        rescued = (self.idle[rows] > 0) & (self.party.excess(self.values[rows]) > 0)
        moved = first | (gains > 0) | (rescued & (self.party.excess(values) == 0))
        self.points[rows[moved]], self.values[rows[moved]] = self.asked[moved, 0], values[moved]
        good = gains > c.GOOD_GAIN * self.gains
        factors = np.select([first, good, moved], [1, c.GOOD_GROWTH, 1], c.NULL_SHRINK)
        factors[np.isnan(values[:, 0])] = c.FAILURE_SHRINK
        radii = factors * self.radii[rows]
        self.radii[rows] = radii.clip(c.LEAST_BUNDLE_RADIUS, c.MOST_BUNDLE_RADIUS)
        self.iterations[rows] += 1

    def _add_planes(self, levels: Floats) -> None:
        """Each takes the place of the one that has been of no use for longest."""
        usable = ~np.isnan(levels).any(axis=(1, 2))
        rows, levels = self.rows[usable], levels[usable]
        at = rows, self.last_used[rows].argmin(axis=1)
        self.places[at] = self.asked[usable, 1][:, self.party.smooth]
        self.heights[at] = levels[:, 0]
        self.slopes[at] = (levels[:, 1:] - levels[:, :1]).transpose(0, 2, 1) / c.DIFFERENCE
        self.last_used[at] = self.iterations[rows]

    def _propose(self) -> None:
        rows = self.rows[~np.isnan(self.values[self.rows, 0])]
        party, n_objectives = self.party, self.party.n_objectives
        at, slopes = self.points[rows][:, party.smooth], self.slopes[rows]
        now = self._levels(self.values[rows], self.reference[rows])
        away = at[:, None] - self.places[rows]
        errors = now[:, None] - self.heights[rows] - (slopes @ away[..., None])[..., 0]
        steepness = np.linalg.norm(slopes, axis=3)
        # A plane from afar is lowered, since the function need not be convex.
        least = c.LOCALITY * steepness * (away**2).sum(axis=2)[..., None]
        errors = np.maximum(np.abs(errors), least)
        levels = now[:, None] - errors
        levels[..., n_objectives:] += c.BUNDLE_MARGIN * steepness[..., n_objectives:]
        levels[self.last_used[rows] < 0] = -np.inf
        units = steepness.max(axis=1) + c.TINY
        units[:, :n_objectives] = units[:, :n_objectives].max(axis=1)[:, None]
        steps, multipliers = np.zeros(at.shape), np.zeros(levels.shape)
        _best_steps(
            levels, slopes, units, at.copy(), self.radii[rows], n_objectives, steps, multipliers
        )
        steps, multipliers = np.nan_to_num(steps), np.nan_to_num(multipliers)
        used = (multipliers > 0).any(axis=2)
        self.last_used[rows] = np.where(used, self.iterations[rows, None], self.last_used[rows])

        penalties = c.PENALTY_FACTOR * multipliers.sum(axis=1) + 1
        penalties = (penalties * units[:, :1] / units.clip(c.LEAST_UNIT))[:, n_objectives:]
        expected = (levels + (slopes @ steps[:, None, :, None])[..., 0]).max(axis=1)
        gains = _cost(now, penalties, n_objectives) - _cost(expected, penalties, n_objectives)
        short = np.abs(steps).max(axis=1, initial=0) <= c.BUNDLE_TOLERANCE
        self.idle[rows] = (self.idle[rows] + 1) * short
        unsure = short & (self.radii[rows] < c.SURE_RADIUS)
        self.radii[rows[unsure]] *= c.UNSURE_GROWTH
        enough = np.where(party.excess(now) > 0, c.INFEASIBLE_IDLE_STEPS, 1)
        self.converged[rows] = ~unsure & (self.idle[rows] >= enough)
        going = ~self.converged[rows] & (self.iterations[rows] < self.most_iterations)
        self.rows, self.penalties, self.gains = rows[going], penalties[going], gains[going]
        trials = self.points[self.rows]
        trials[:, party.smooth] += steps[going]
        self._surround(trials.clip(0, 1))

    def _levels(self, values: Floats, reference: Floats) -> Floats:
        levels, changes = values.copy(), self.party.changes(values, reference)
        tie_break = c.BUNDLE_TIE_BREAK * changes.sum(axis=-1, keepdims=True)
        levels[..., : self.party.n_objectives] = changes + tie_break
        return levels

    def _cost(self, values: Floats, reference: Floats) -> Floats:
        return _cost(self._levels(values, reference), self.penalties, self.party.n_objectives)


def _cost(levels: Floats, penalties: Floats, n_objectives: int) -> Floats:
    penalty = (penalties * levels[:, n_objectives:].clip(0)).sum(axis=1)
    return levels[:, :n_objectives].max(axis=1) + penalty


@compiled
def _best_steps(
    levels: Floats,  # (m, planes, k) of each plane at the answer; minus infinity if there is none
    slopes: Floats,  # (m, planes, k, n)
    units: Floats,  # (m, k) the steepest slopes
    at: Floats,  # (m, n)
    radii: Floats,  # (m,) the length of a step down one steepest plane
    n_objectives: int,
    steps: Floats,  # written
    multipliers: Floats,  # the multiplier of each plane, written
) -> None:
    """The unknowns are the step in radii, the highest objective, and the excess over the limits."""
    m, planes, k, n = slopes.shape
    count = planes * k
    rows, limits = np.zeros((count + 2 * n + 1, n + 2)), np.zeros(count + 2 * n + 1)
    hessian, linear = np.zeros((n + 2, n + 2)), np.zeros(n + 2)
    move, duals = np.zeros(n + 2), np.zeros(len(limits))
    linear[n], linear[n + 1], rows[-1, n + 1] = 1.0, BUNDLE_ELASTIC_PENALTY, -1.0
    for i in range(m):
        top = -np.inf
        for p in range(planes):
            for h in range(n_objectives):
                top = max(top, levels[i, p, h])
        for row in range(count):
            p, h = row // k, row % k
            for j in range(n):
                rows[row, j] = slopes[i, p, h, j] / units[i, h]
            rows[row, n + (h >= n_objectives)] = -1.0
            gap = (top if h < n_objectives else 0.0) - levels[i, p, h]
            limits[row] = max(gap / (units[i, h] * radii[i]), LOWEST_LIMIT)
        hessian[:] = 0.0
        for j in range(n):
            hessian[j, j] = rows[count + 2 * j, j] = 1.0
            rows[count + 2 * j + 1, j] = -1.0
            limits[count + 2 * j] = (1 - at[i, j]) / radii[i]
            limits[count + 2 * j + 1] = at[i, j] / radii[i]
        hessian[n, n], hessian[n + 1, n + 1] = EPIGRAPH_CURVATURE, BUNDLE_ELASTIC_PENALTY
        solve_qp(hessian, linear, rows, limits, move, duals)
        for j in range(n):
            steps[i, j] = move[j] * radii[i]
        for row in range(count):
            multipliers[i, row // k, row % k] = duals[row]
