"""Verification: a global search for an answer that the follower would like better.

Refinement only proves an answer best in its neighbourhood, and the leader's search seeks out
exactly those false answers that favour it.
"""

import numpy as np
from scipy.spatial.distance import cdist

from mosa_core.arrays import Floats, Mask
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.solver import Local, Solver
from mosa_core.search.bilevel.swarms import Swarms
from mosa_core.search.state import Stateful


class VerificationHistory(Stateful):
    """What verification has shown. The more answers it refutes, the more it tests, and harder."""

    def __init__(self, layout: Layout, evaluations: int) -> None:
        self.verified = np.empty((0, len(layout.levels)))
        self.corrections = np.empty((0, layout.n_answers))
        self.least_evaluations = evaluations
        self.effort = c.FIRST_EFFORT
        # Refinement cannot move a discrete variable, so then no answer stands for another.
        self.widest = c.WIDEST_TRUST if len(layout.follower.smooth) == layout.n_answers else 0.0
        self.trust_radius = self.widest

    @property
    def evaluations(self) -> int:
        """For each sub-swarm."""
        return round(self.least_evaluations * self.effort)

    def novelty(self, points: Floats) -> Floats:
        """The distance to the nearest design that was verified."""
        if not len(self.verified):
            return np.ones(len(points))
        return cdist(points, self.verified, "chebyshev").min(axis=1)

    def priority(self, points: Floats) -> Floats:
        """What to verify first: the unverified, then those with few verified neighbours."""
        if not len(self.verified):
            return np.ones(len(points))
        nearest = np.sort(cdist(points, self.verified, "chebyshev"), axis=1)[:, : c.SUPPORTING]
        return nearest[:, 0] + nearest.mean(axis=1) / c.SUPPORT_DIVISOR

    def note(self, verification: "Verification", members: Mask) -> None:
        """Learn from a verification, in which `members` were already in the elite."""
        points, refuted, split = (
            verification.points,
            verification.refuted,
            verification.layout.split,
        )
        if refuted.any():
            nearest = self.novelty(points[refuted]).min()
            narrower = max(nearest / c.TRUST_CUT, c.NARROWEST_TRUST)
            self.trust_radius = min(self.trust_radius, narrower)
            self.effort = min(c.EFFORT_GROWTH * self.effort, c.MOST_EFFORT)
            moves = (verification.corrected - points)[refuted, split:]
            moves = np.vstack([self.corrections, moves])
            main = np.abs(moves).argmax(axis=1)
            kept = [moves[main == j][-c.CORRECTIONS_KEPT :] for j in np.unique(main)]
            self.corrections = np.vstack(kept)
        else:
            self.trust_radius = min(c.TRUST_GROWTH * self.trust_radius, self.widest)
            self.effort = max(c.EFFORT_DECAY * self.effort, 1)
        if (refuted & members).any():  # its neighbours may be as false
            near = cdist(self.verified, points[refuted & members], "chebyshev").min(axis=1)
            self.verified = self.verified[near > c.FORGET_RADII * self.trust_radius]
        self.verified = np.vstack([self.verified, points[~refuted]])[-c.VERIFIED_KEPT :]


class Verification(Stateful):
    """Two sub-swarms for each answer, one starting from it and one anywhere; then refinement."""

    def __init__(
        self,
        layout: Layout,
        points: Floats,
        values: Floats,
        history: VerificationHistory,
        solver: Solver,
    ) -> None:
        self.layout, self.points, self.values = layout, points, values
        self.solver, rng = solver, solver.rng
        self.refuted = np.zeros(len(points), dtype=bool)
        self.corrected = points.copy()
        self.owners = np.tile(np.arange(len(points)), 2)
        starts = points[self.owners]
        starts[len(points) :, layout.split :] = rng.random((len(points), layout.n_answers))
        self.work: Swarms | Local = Swarms(
            layout,
            layout.snap(starts),
            values[self.owners],
            history.evaluations,
            history.corrections,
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
        reach = np.full(len(self.owners), c.UNKNOWN_REACH)
        self.work = self.solver.start(work.best[moved], reach, self.values[self.owners])

    def _decide(self, others: Floats, values: Floats) -> None:
        follower, own_values = self.layout.follower, self.values[self.owners]
        changes = follower.changes(values, own_values)
        own_points = self.points[self.owners]
        wins = np.flatnonzero(follower.refutes(others, values, own_points, own_values))
        for row in wins[np.argsort(-changes[wins].sum(axis=1), kind="stable")]:  # the best is last
            self.refuted[self.owners[row]] = True
            self.corrected[self.owners[row]] = others[row]
