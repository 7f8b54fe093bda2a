"""Improving many answers at once, until the follower could gain nothing nearby.

Each answer moves to where the follower's worst-served objective gains most on a reference, which
is usually the answer itself. So an answer that is Pareto optimal stays where it is, and so does a
variable to which the follower is indifferent: the leader gets to break the ties.
"""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.layout import Party
from mosa_core.search.bilevel.quadratic import best_steps
from mosa_core.search.bilevel.stencil import Stencil
from mosa_core.search.state import Stateful

_STRETCHES = np.array(c.STRETCHES)
_PER_ANSWER = (
    *("points", "values", "reference", "radii", "widths", "multipliers", "cross"),
    *("iterations", "converged", "paused"),
)


def merit(changes: Floats) -> Floats:
    """What the follower minimises, given how its objectives differ from a reference."""
    return changes.max(axis=-1) + c.TIE_BREAK * changes.sum(axis=-1)


class Refinement(Stateful):
    """A trust-region search on quadratic models. `reach` guesses how far each has to go."""

    def __init__(
        self,
        party: Party,
        points: Floats,
        reach: Floats,
        coupling: Floats,  # the cross terms (k, n, n) that were measured last; kept up to date
        rng: np.random.Generator,
        reference: Floats | None = None,
    ) -> None:
        m, n, k = len(points), len(party.smooth), len(party.columns)
        self.party, self.coupling, self.rng = party, coupling, rng
        self.points = points.copy()
        self.values = np.full((m, k), np.nan)
        self.reference = self.values.copy() if reference is None else reference
        self.radii = (c.FIRST_RADIUS * reach).clip(c.LEAST_FIRST_RADIUS, 1)
        widths = reach.clip(c.FINE_STENCIL * party.resolution, c.WIDEST_STENCIL)
        self.widths = np.repeat(widths[:, None], n, axis=1)
        self.multipliers = np.zeros((m, k))
        self.multipliers[:, : party.n_objectives] = 1 / party.n_objectives
        self.cross = np.zeros((m, k, n, n))
        self.iterations = np.zeros(m, dtype=np.int64)
        self.converged = np.zeros(m, dtype=bool)
        self.paused = np.zeros(m, dtype=bool)
        self.coarse = False  # whether to pause as soon as an answer is nearly right
        self.most_iterations = c.MOST_ITERATIONS
        self.most_misfit = c.MOST_MISFIT
        self.phase = "start"
        self.asked = self.points

    def keep(self, rows: Ints | Mask) -> None:
        """Drop the other answers, and take these the whole way."""
        for name in _PER_ANSWER:
            setattr(self, name, getattr(self, name)[rows])
        self.coarse = False
        self.paused[:] = False
        self._next_stencil()

    def ask(self) -> Floats:
        """No rows: every answer has converged, or is paused or given up."""
        return self.asked.reshape(-1, self.points.shape[1])

    def tell(self, values: Floats) -> None:
        values = values.reshape(*self.asked.shape[:-1], values.shape[1])
        if self.phase == "start":
            self.values = values
            self.reference = np.where(np.isnan(self.reference), values, self.reference)
            self.converged[:] = not len(self.party.smooth)
            self._next_stencil()
        elif self.phase == "stencil":
            self._fit(values)
        elif self.phase == "pairs":
            rows = self.rows[self.unsure]
            self.cross[rows] = self.stencil.cross_terms(self.unsure, self.values[rows], values)
            self.coupling[:] = self.cross[rows[-1]]
            self._propose()
        else:
            self._accept(values)

    def _next_stencil(self) -> None:
        idle = self.converged | self.paused | (self.iterations >= self.most_iterations)
        self.rows = rows = np.flatnonzero(~idle & ~np.isnan(self.values[:, 0]))
        self.stencil = Stencil(self.points[rows], self.party.smooth, self.widths[rows], self.rng)
        self.phase, self.asked = "stencil", self.stencil.points()

    def _fit(self, values: Floats) -> None:
        rows, stencil = self.rows, self.stencil
        stencil.fit(self.values[rows], values)
        own, shared = stencil.misfit(self.cross[rows]), stencil.misfit(self.coupling)
        self.cross[rows[shared < own]] = self.coupling
        # Slow progress can mean a narrow valley, where small errors in the cross terms matter.
        early = self.iterations[rows] < c.COARSE_ITERATIONS
        allowed = np.where(early, max(c.COARSE_MISFIT, self.most_misfit), self.most_misfit)
        self.unsure = (np.minimum(own, shared) > allowed) & (len(self.party.smooth) > 1)
        if self.unsure.any():
            self.phase, self.asked = "pairs", stencil.pair_points(self.unsure)
        else:
            self._propose()

    def _propose(self) -> None:
        rows, stencil, party = self.rows, self.stencil, self.party
        n_objectives, smooth = party.n_objectives, party.smooth
        self.iterations[rows] += 1
        scales = np.r_[party.scales, np.ones(self.values.shape[1] - n_objectives)][:, None]
        levels = self._levels(self.values[rows], self.reference[rows])
        slopes = np.ascontiguousarray(stencil.slopes / scales)
        curvatures = self.cross[rows]
        curvatures[..., np.arange(len(smooth)), np.arange(len(smooth))] = stencil.curvatures
        curvatures /= scales[..., None]
        at, room = self.points[rows][:, smooth], self.radii[rows, None] * ~stencil.failed
        lows, highs = (np.ascontiguousarray(np.clip(end - at, -room, room)) for end in (0, 1))
        multipliers, steps = self.multipliers[rows], np.zeros(at.shape)
        margin = party.resolution**2 * c.LIMIT_MARGIN
        best_steps(
            levels, slopes, curvatures, lows, highs, n_objectives, margin, multipliers, steps
        )
        self.multipliers[rows], steps = np.nan_to_num(multipliers), np.nan_to_num(steps)

        steepness = np.abs(slopes).sum(axis=2) + c.TINY
        floors = c.LEAST_PENALTY * steepness[:, :n_objectives].max(axis=1)[:, None] / steepness
        penalties = c.PENALTY_FACTOR * self.multipliers[rows] + floors
        penalties = penalties[:, n_objectives:].clip(max=c.HUGE)
        bent = slopes + (curvatures @ steps[:, None, :, None])[..., 0] / 2
        expected = levels + (bent * steps[:, None]).sum(axis=2)
        gains = self._cost(levels, penalties) - self._cost(expected, penalties)
        sizes = np.abs(self.values[rows, :n_objectives] / party.scales).max(axis=1)
        rounding = c.RELATIVE_ROUNDING * sizes
        feasible = party.excess(levels) == 0
        lengths = np.abs(steps).max(axis=1) / party.resolution
        arrived = (np.abs(gains) <= rounding) | (feasible & (lengths <= c.STEP_TOLERANCE))
        fine = self.widths[rows].max(axis=1) <= c.FINE_STENCIL * party.resolution
        self.converged[rows] = arrived & fine
        self.paused[rows] = arrived & self.coarse
        self.widths[rows[arrived]] = c.FINAL_STENCIL * party.resolution
        going = ~arrived
        self.rows, self.steps = rows[going], steps[going]
        self.penalties, self.gains = penalties[going], gains[going]
        if not going.any():
            self._next_stencil()
            return
        trials = np.repeat(self.points[self.rows, None], len(_STRETCHES), axis=1)
        trials[..., smooth] += _STRETCHES[:, None] * self.steps[:, None]
        self.phase, self.asked = "trial", trials.clip(0, 1)

    def _accept(self, values: Floats) -> None:
        rows, every = self.rows, np.arange(len(self.rows))
        now = self._cost(self._levels(self.values[rows], self.reference[rows]), self.penalties)
        levels = self._levels(values, self.reference[rows, None])
        costs = self._cost(levels, self.penalties[:, None])
        gains = np.nan_to_num(now[:, None] - costs, nan=-np.inf)
        best = gains.argmax(axis=1)
        moved = gains[every, best] > 0
        self.points[rows[moved]] = self.asked[every, best][moved]
        self.values[rows[moved]] = values[every, best][moved]

        stretches = np.where(moved, _STRETCHES[best], _STRETCHES.min() / c.FAILED_STEP_SHRINK)
        sizes = np.abs(self.steps) * stretches[:, None]
        length, radii = sizes.max(axis=1), self.radii[rows]
        exact = moved & (np.abs(gains[:, 0] - self.gains) < c.EXACT_GAIN * self.gains)
        useful = moved & (_STRETCHES[best] >= 1)
        grown = np.maximum(radii, c.RADIUS_GROWTH * length)
        self.radii[rows] = np.where(useful, grown, length).clip(max=1)
        # Where the model erred, the next stencil spans the step, and so any kink that it met.
        spanning = np.maximum(sizes / c.SPANNING_SHRINK, self.widths[rows] / c.MOST_STENCIL_SHRINK)
        least = self.party.resolution
        widths = np.where(exact[:, None], c.FINAL_STENCIL * least, spanning)
        self.widths[rows] = widths.clip(least, c.WIDEST_STENCIL)
        stuck = ~moved & (self.radii[rows] < c.STUCK_RADIUS * least)
        infeasible = self.party.excess(self.values[rows]) > 0
        self.converged[rows] = stuck & (~infeasible | (self.radii[rows] < c.LEAST_RADIUS * least))
        near = exact & (length < c.INTERIOR * radii) & ~infeasible
        self.paused[rows] = self.coarse & (near | (self.iterations[rows] >= c.COARSE_ITERATIONS))
        self._next_stencil()

    def _levels(self, values: Floats, reference: Floats) -> Floats:
        levels = values.copy()
        levels[..., : self.party.n_objectives] = self.party.changes(values, reference)
        return levels

    def _cost(self, levels: Floats, penalties: Floats) -> Floats:
        n_objectives = self.party.n_objectives
        penalty = (penalties * levels[..., n_objectives:].clip(0)).sum(axis=-1)
        return merit(levels[..., :n_objectives]) + penalty
