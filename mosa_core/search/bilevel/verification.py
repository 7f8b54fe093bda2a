"""Verification: looking far and wide for an answer that the follower would like better.

Refinement only proves an answer best in its neighbourhood, and the leader's search seeks out
exactly those false answers that favour it.
"""

import numpy as np
from scipy.spatial.distance import cdist

from mosa_core.arrays import Floats, Mask
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.solver import Local, Solver
from mosa_core.search.bilevel.swarms import Swarms
from mosa_core.search.state import Stateful

# An answer is trusted within this distance of one that withstood a challenge.
WIDEST_TRUST, NARROWEST_TRUST = 0.05, 0.002
MOST_WARINESS = 8.0
UPHELD_KEPT = 1000
CORRECTIONS_KEPT = 4  # for each variable, of those that moved it most
WITNESSES = 3


class Record(Stateful):
    """What challenges have shown so far. The more they overturn, the more are made, and harder."""

    def __init__(self, layout: Layout, evaluations: int) -> None:
        self.upheld = np.empty((0, len(layout.levels)))
        self.corrections = np.empty((0, layout.n_answers))
        self.least_evaluations = evaluations
        self.wariness = 2.0
        # Refinement cannot move a discrete variable, so then no answer vouches for another.
        self.widest = WIDEST_TRUST if len(layout.follower.smooth) == layout.n_answers else 0.0
        self.trust = self.widest

    @property
    def evaluations(self) -> int:
        """For each sub-swarm."""
        return round(self.least_evaluations * self.wariness)

    def novelty(self, points: Floats) -> Floats:
        """The distance to the nearest design that was upheld."""
        if not len(self.upheld):
            return np.ones(len(points))
        return cdist(points, self.upheld, "chebyshev").min(axis=1)

    def doubt(self, points: Floats) -> Floats:
        """What to challenge first: the unverified, then those that few others vouch for."""
        if not len(self.upheld):
            return np.ones(len(points))
        nearest = np.sort(cdist(points, self.upheld, "chebyshev"), axis=1)[:, :WITNESSES]
        return nearest[:, 0] + nearest.mean(axis=1) / 10

    def note(self, challenge: "Challenge", members: Mask) -> None:
        """Learn from a challenge, of which `members` were already in the elite."""
        lost, split = challenge.overturned, challenge.layout.split
        if lost.any():
            nearest = self.novelty(challenge.points[lost]).min()
            self.trust = min(self.trust, max(nearest / 2, NARROWEST_TRUST))
            self.wariness = min(2 * self.wariness, MOST_WARINESS)
            moves = (challenge.winners - challenge.points)[lost, split:]
            moves = np.vstack([self.corrections, moves])
            main = np.abs(moves).argmax(axis=1)
            kept = [moves[main == j][-CORRECTIONS_KEPT:] for j in np.unique(main)]
            self.corrections = np.vstack(kept)
        else:
            self.trust = min(1.1 * self.trust, self.widest)
            self.wariness = max(0.85 * self.wariness, 1)
        if (lost & members).any():  # its relatives may be as false
            near = cdist(self.upheld, challenge.points[lost & members], "chebyshev").min(axis=1)
            self.upheld = self.upheld[near > 2 * self.trust]
        self.upheld = np.vstack([self.upheld, challenge.points[~lost]])[-UPHELD_KEPT:]


class Challenge(Stateful):
    """Two sub-swarms for each answer, one starting from it and one anywhere; then refinement."""

    def __init__(
        self,
        layout: Layout,
        points: Floats,
        values: Floats,
        record: Record,
        solver: Solver,
    ) -> None:
        self.layout, self.points, self.values = layout, points, values
        self.solver, rng = solver, solver.rng
        self.overturned = np.zeros(len(points), dtype=bool)
        self.winners = points.copy()
        self.owners = np.tile(np.arange(len(points)), 2)
        starts = points[self.owners]
        starts[len(points) :, layout.split :] = rng.random((len(points), layout.n_answers))
        self.work: Swarms | Local = Swarms(
            layout,
            layout.snap(starts),
            values[self.owners],
            record.evaluations,
            record.corrections,
            rng,
        )

    def ask(self) -> Floats:
        return self.work.ask()

    def tell(self, values: Floats) -> None:
        work = self.work
        work.tell(values)
        if len(work.ask()):
            return
        if not isinstance(work, Swarms):
            self._decide(work.points, work.values)
            return
        moved = (work.best != self.points[self.owners]).any(axis=1)
        self.owners = self.owners[moved]
        reach = np.full(len(self.owners), 0.05)
        self.work = self.solver.start(work.best[moved], reach, self.values[self.owners])

    def _decide(self, rivals: Floats, values: Floats) -> None:
        follower, held = self.layout.follower, self.values[self.owners]
        changes = follower.changes(values, held)
        wins = np.flatnonzero(follower.overturns(rivals, values, self.points[self.owners], held))
        for row in wins[np.argsort(-changes[wins].sum(axis=1), kind="stable")]:  # the best is last
            self.overturned[self.owners[row]] = True
            self.winners[self.owners[row]] = rivals[row]
