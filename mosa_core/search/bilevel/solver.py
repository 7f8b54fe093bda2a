"""Choosing the local search that finds the follower's answers."""

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.bundle import Bundle
from mosa_core.search.bilevel.layout import Party
from mosa_core.search.bilevel.refinement import Refinement
from mosa_core.search.state import Stateful

Local = Refinement | Bundle


class Solver(Stateful):
    """Quadratic models, until they have stalled on answers that a bundle could improve."""

    def __init__(self, party: Party, rng: np.random.Generator) -> None:
        self.party, self.rng = party, rng
        n = len(party.smooth)
        self.coupling = np.zeros((len(party.columns), n, n))
        self.stalls = 0.0  # refinements that gave up, which happens now and then without kinks
        self.false_optima = 0  # those that converged in the wrong place

    @property
    def kinked(self) -> bool:
        return self.stalls + self.false_optima >= c.ENOUGH_STALLS

    def start(self, points: Floats, reach: Floats, reference: Floats | None = None) -> Local:
        if self.kinked:
            return Bundle(self.party, points, reach, self.rng, reference)
        return Refinement(self.party, points, reach, self.coupling, self.rng, reference)

    def cross_check(self, first: Local, checking: bool) -> tuple[Ints, Bundle]:
        """A bundle for the answers that did not converge and, if `checking`, for one that did."""
        rows = np.flatnonzero(~first.converged & ~np.isnan(first.values[:, 0]))
        if checking and first.converged.any():
            rows = np.r_[rows, self.rng.choice(np.flatnonzero(first.converged))]
        rows = rows[: 0 if self.kinked or not len(self.party.smooth) else None]
        reach = np.full(len(rows), c.CHECK_REACH)
        return rows, Bundle(self.party, first.points[rows], reach, self.rng)

    def adopt(self, first: Local, rows: Ints, second: Bundle) -> None:
        """Correct `first` by its cross-check, and count how often that was needed."""
        if self.kinked:
            return
        own_values = first.values[rows]
        beaten = self.party.refutes(second.points, second.values, first.points[rows], own_values)
        stalled, mistaken = ~first.converged[rows], first.converged[rows] & beaten
        allowance = c.STALL_ALLOWANCE * first.converged.sum()
        self.stalls = max(0.0, self.stalls + float((stalled & beaten).sum() - allowance))
        self.false_optima += int(mistaken.sum())
        taken = stalled | mistaken
        for name in ("points", "values", "converged"):
            getattr(first, name)[rows[taken]] = getattr(second, name)[taken]
