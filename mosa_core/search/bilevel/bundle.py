"""Improving many answers at once where the follower's objectives have kinks.

A quadratic model stalls in the crease that `abs` or `max` makes. This keeps the tangent planes
from both sides of it instead: a proximal bundle method (Kiwiel 1990), with slopes by differences.
"""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask, compiled
from mosa_core.search.bilevel.layout import Party
from mosa_core.search.bilevel.qp import solve_programme
from mosa_core.search.state import Stateful

# Lengths in the unit cube. Steps end on kinks, so slopes are measured a little to one side.
DIFFERENCE, ASIDE = 2e-9, 2e-7
TOLERANCE = 2e-6
LEAST_RADIUS = 3e-4
SURE_RADIUS = 0.01  # under this, a step may be short only because the radius is
MARGIN = 1e-8
TIE_BREAK = 1e-3
ELASTIC_PRICE = 1e3

_PER_ANSWER = (
    *("points", "values", "reference", "radii", "places", "heights", "slopes", "last_used"),
    *("iterations", "idle", "settled"),
)


class Bundle(Stateful):
    """It has the aim and the interface of `Refinement`."""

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
        self.radii = reach.clip(LEAST_RADIUS, 0.3)
        planes = 2 * n + 4
        self.places, self.heights = np.zeros((m, planes, n)), np.zeros((m, planes, k))
        self.slopes = np.zeros((m, planes, k, n))
        self.last_used = np.full((m, planes), -1)  # the iteration; -1 for an empty place
        self.iterations = np.zeros(m, dtype=np.int64)
        self.idle = np.zeros(m, dtype=np.int64)  # steps in a row that were too short to matter
        self.settled = np.zeros(m, dtype=bool)
        self.rough = False  # it cannot tell when an answer is nearly right, so it never pauses
        self.most_iterations = 40 + 20 * n
        self.rows = np.arange(m)
        self.fines, self.gains = np.zeros((m, k - party.aims)), np.zeros(m)
        self._surround(self.points)

    def keep(self, rows: Ints | Mask) -> None:
        for name in _PER_ANSWER:
            setattr(self, name, getattr(self, name)[rows])

    def ask(self) -> Floats:
        return self.asked.reshape(-1, self.points.shape[1])

    def tell(self, values: Floats) -> None:
        values = values.reshape(*self.asked.shape[:2], values.shape[1])
        self._judge(values[:, 0])
        self._add_planes(self._levels(values[:, 1:], self.reference[self.rows, None]))
        self._propose()

    def _surround(self, trials: Floats) -> None:
        """Ask for each trial, a point beside it, and one step from that along each variable."""
        smooth, n = self.party.smooth, len(self.party.smooth)
        self.asked = np.repeat(trials[:, None], n + 2, axis=1)
        beside = trials[:, smooth].clip(2 * ASIDE, 1 - 2 * ASIDE)
        self.asked[:, 1:, smooth] = (beside + self.rng.uniform(-ASIDE, ASIDE, beside.shape))[
            :, None
        ]
        self.asked[:, 2 + np.arange(n), smooth] += DIFFERENCE

    def _judge(self, values: Floats) -> None:
        rows = self.rows
        reference = self.reference[rows]
        self.reference[rows] = reference = np.where(np.isnan(reference), values, reference)
        gains = self._cost(self.values[rows], reference) - self._cost(values, reference)
        first = self.iterations[rows] == 0
        rescued = (self.idle[rows] > 0) & (self.party.excess(self.values[rows]) > 0)
        moved = first | (gains > 0) | (rescued & (self.party.excess(values) == 0))
        self.points[rows[moved]], self.values[rows[moved]] = self.asked[moved, 0], values[moved]
        factors = np.select([first, gains > 0.7 * self.gains, moved], [1, 3, 1], 0.85)
        factors[np.isnan(values[:, 0])] = 0.3
        self.radii[rows] = (factors * self.radii[rows]).clip(LEAST_RADIUS, 10)
        self.iterations[rows] += 1

    def _add_planes(self, levels: Floats) -> None:
        """Each takes the place of the one that has been of no use for longest."""
        usable = ~np.isnan(levels).any(axis=(1, 2))
        rows, levels = self.rows[usable], levels[usable]
        at = rows, self.last_used[rows].argmin(axis=1)
        self.places[at] = self.asked[usable, 1][:, self.party.smooth]
        self.heights[at] = levels[:, 0]
        self.slopes[at] = (levels[:, 1:] - levels[:, :1]).transpose(0, 2, 1) / DIFFERENCE
        self.last_used[at] = self.iterations[rows]

    def _propose(self) -> None:
        rows = self.rows[~np.isnan(self.values[self.rows, 0])]
        party, aims = self.party, self.party.aims
        at, slopes = self.points[rows][:, party.smooth], self.slopes[rows]
        now = self._levels(self.values[rows], self.reference[rows])
        away = at[:, None] - self.places[rows]
        errors = now[:, None] - self.heights[rows] - (slopes @ away[..., None])[..., 0]
        steepness = np.linalg.norm(slopes, axis=3)
        # A plane from afar is lowered, since the function need not be convex.
        errors = np.maximum(np.abs(errors), 0.5 * steepness * (away**2).sum(axis=2)[..., None])
        levels = now[:, None] - errors
        levels[..., aims:] += MARGIN * steepness[..., aims:]
        levels[self.last_used[rows] < 0] = -np.inf
        units = steepness.max(axis=1) + 1e-300
        units[:, :aims] = units[:, :aims].max(axis=1)[:, None]
        steps, prices = np.zeros(at.shape), np.zeros(levels.shape)
        _best_steps(levels, slopes, units, at.copy(), self.radii[rows], aims, steps, prices)
        steps, prices = np.nan_to_num(steps), np.nan_to_num(prices)
        used = (prices > 0).any(axis=2)
        self.last_used[rows] = np.where(used, self.iterations[rows, None], self.last_used[rows])

        fines = ((2 * prices.sum(axis=1) + 1) * units[:, :1] / units.clip(1e-100))[:, aims:]
        expected = (levels + (slopes @ steps[:, None, :, None])[..., 0]).max(axis=1)
        gains = _cost(now, fines, aims) - _cost(expected, fines, aims)
        short = np.abs(steps).max(axis=1, initial=0) <= TOLERANCE
        self.idle[rows] = (self.idle[rows] + 1) * short
        doubtful = short & (self.radii[rows] < SURE_RADIUS)
        self.radii[rows[doubtful]] *= 10
        self.settled[rows] = ~doubtful & (self.idle[rows] >= np.where(party.excess(now) > 0, 5, 1))
        going = ~self.settled[rows] & (self.iterations[rows] < self.most_iterations)
        self.rows, self.fines, self.gains = rows[going], fines[going], gains[going]
        trials = self.points[self.rows]
        trials[:, party.smooth] += steps[going]
        self._surround(trials.clip(0, 1))

    def _levels(self, values: Floats, reference: Floats) -> Floats:
        levels, changes = values.copy(), self.party.changes(values, reference)
        levels[..., : self.party.aims] = changes + TIE_BREAK * changes.sum(axis=-1, keepdims=True)
        return levels

    def _cost(self, values: Floats, reference: Floats) -> Floats:
        return _cost(self._levels(values, reference), self.fines, self.party.aims)


def _cost(levels: Floats, fines: Floats, aims: int) -> Floats:
    return levels[:, :aims].max(axis=1) + (fines * levels[:, aims:].clip(0)).sum(axis=1)


@compiled
def _best_steps(
    levels: Floats,  # (m, planes, k) of each plane at the answer; minus infinity if there is none
    slopes: Floats,  # (m, planes, k, n)
    units: Floats,  # (m, k) the steepest slopes
    at: Floats,  # (m, n)
    radii: Floats,  # (m,) the length of a step down one steepest plane
    aims: int,
    steps: Floats,  # written
    prices: Floats,  # the multiplier of each plane, written
) -> None:
    """The unknowns are the step in radii, the highest objective, and the excess over the limits."""
    m, planes, k, n = slopes.shape
    count = planes * k
    rows, limits = np.zeros((count + 2 * n + 1, n + 2)), np.zeros(count + 2 * n + 1)
    hessian, linear = np.zeros((n + 2, n + 2)), np.zeros(n + 2)
    move, duals = np.zeros(n + 2), np.zeros(len(limits))
    linear[n], linear[n + 1], rows[-1, n + 1] = 1.0, ELASTIC_PRICE, -1.0
    for i in range(m):
        top = -np.inf
        for p in range(planes):
            for c in range(aims):
                top = max(top, levels[i, p, c])
        for row in range(count):
            p, c = row // k, row % k
            for j in range(n):
                rows[row, j] = slopes[i, p, c, j] / units[i, c]
            rows[row, n + (c >= aims)] = -1.0
            gap = (top if c < aims else 0.0) - levels[i, p, c]
            limits[row] = max(gap / (units[i, c] * radii[i]), -1e6)
        hessian[:] = 0.0
        for j in range(n):
            hessian[j, j] = rows[count + 2 * j, j] = 1.0
            rows[count + 2 * j + 1, j] = -1.0
            limits[count + 2 * j] = (1 - at[i, j]) / radii[i]
            limits[count + 2 * j + 1] = at[i, j] / radii[i]
        hessian[n, n], hessian[n + 1, n + 1] = 0.1, ELASTIC_PRICE
        solve_programme(hessian, linear, rows, limits, move, duals)
        for j in range(n):
            steps[i, j] = move[j] * radii[i]
        for row in range(count):
            prices[i, row // k, row % k] = duals[row]
