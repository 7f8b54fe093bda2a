"""Refinement for the leader: every point that it tries is first answered by the follower."""

from dataclasses import replace

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.bilevel.elite import Elite
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.proposals import Breeder
from mosa_core.search.bilevel.refinement import Refinement
from mosa_core.search.bilevel.solver import Solver
from mosa_core.search.state import Stateful

MOST_ITERATIONS = 6
FIRST_REACH = 0.02
FAR = 1e3  # spans of the front; an objective whose reference is this poor never counts


class Polish(Stateful):
    """Takes a few members to the front, and the ends of the front outwards.

    Random steps are slow to follow a curved limit or a narrow valley. A model is not.
    """

    def __init__(
        self,
        layout: Layout,
        elite: Elite,
        aims: Ints,  # for each member to take: the objective to better, or -1 for all of them
        breeder: Breeder,
        solver: Solver,
    ) -> None:
        self.layout, self.solver, rng = layout, solver, solver.rng
        self.mixing = elite.mixing()
        front = np.flatnonzero(elite.ranks == 0)
        values = self._mixed(elite.leader[front])
        picks = np.where(aims < 0, rng.choice(len(front), len(aims)), values.argmin(axis=0)[aims])
        reference = values[picks]
        ignored = (aims[:, None] >= 0) & (aims[:, None] != np.arange(layout.leader.aims))
        reference[:, : layout.leader.aims] += FAR * ignored
        columns, smooth = (
            layout.leader.columns[: values.shape[1]],
            _worth_moving(layout, breeder.freedom),
        )
        party = replace(layout.leader, columns=columns, smooth=smooth, carried=0)
        own = np.zeros((len(party.columns), len(party.smooth), len(party.smooth)))
        reach = np.full(len(aims), FIRST_REACH)
        self.outer = Refinement(party, elite.points[front[picks]], reach, own, rng, reference)
        self.outer.most_iterations = MOST_ITERATIONS
        self.outer.most_misfit = 0.3
        self.reactions = np.tile(breeder.reactions[smooth], (len(aims), 1, 1))
        self.passed = self.outer.points[:0]  # every design on the way
        self._ask_follower()

    @property
    def following(self) -> bool:
        return bool(len(self.inner.ask()))

    def ask(self) -> Floats:
        return self.inner.ask() if self.following else self.inner.points

    def tell(self, values: Floats) -> None:
        inner, outer = self.inner, self.outer
        if self.following:
            inner.tell(values)
            return
        values = self._mixed(values)
        values[~inner.settled | (inner.party.excess(inner.values) > 0)] = np.nan
        before = outer.points.copy()
        if outer.phase == "trial":  # go on from the follower's answer, not from the guess
            outer.asked = inner.points.reshape(outer.asked.shape)
        elif outer.phase == "stencil":
            self._learn_reactions()
        outer.tell(values)
        self.passed = np.vstack([self.passed, outer.points[(outer.points != before).any(axis=1)]])
        self._ask_follower()

    def _ask_follower(self) -> None:
        outer = self.outer
        points, reach = outer.ask(), np.zeros(len(outer.ask()))
        if outer.phase != "start" and len(points):
            rows = outer.rows[outer.unsure] if outer.phase == "pairs" else outer.rows
            moves = outer.asked - outer.points[rows, None]
            guesses = (
                outer.points[rows, None] + moves[..., outer.party.smooth] @ self.reactions[rows]
            )
            points, reach = (
                guesses.reshape(points.shape).clip(0, 1),
                np.abs(moves).max(axis=2).ravel() / 10,
            )
        self.inner = self.solver.start(points, reach)

    def _learn_reactions(self) -> None:
        """How the answer followed each of the leader's variables, for better guesses."""
        outer, ours = self.outer, np.count_nonzero(self.outer.party.smooth < self.layout.split)
        answered = self.inner.points.reshape(outer.asked.shape)[:, :ours]
        moves = answered - outer.points[outer.rows, None]
        self.reactions[outer.rows, :ours] = moves / outer.stencil.first[:, :ours, None]

    def _mixed(self, values: Floats) -> Floats:
        leader = self.layout.leader
        return np.hstack([values[:, : leader.aims] @ self.mixing, values[:, leader.limits]])


def _worth_moving(layout: Layout, freedom: Floats) -> Ints:
    """The leader's own variables, and as many of the follower's as its best answers have room."""
    ours, theirs = layout.leader.smooth, layout.follower.smooth
    room = max(layout.follower.aims - 1, int(freedom[theirs].sum() + 0.5))
    freest = theirs[np.argsort(-freedom[theirs], kind="stable")[:room]]
    return np.r_[ours[ours < layout.split], np.sort(freest)]
