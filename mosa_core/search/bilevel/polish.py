"""Refinement for the leader: every point that it tries is first answered by the follower."""

from dataclasses import replace

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.elite import Elite
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.proposals import Proposer
from mosa_core.search.bilevel.refinement import Refinement
from mosa_core.search.bilevel.solver import Solver
from mosa_core.search.state import Stateful


class Polish(Stateful):
    """Takes a few members to the front, and the ends of the front outwards.

    Random steps are slow to follow a curved limit or a narrow valley. A model is not.
    """

    def __init__(
        self,
        layout: Layout,
        elite: Elite,
        targets: Ints,  # for each member to take: the objective to improve, or -1 for all of them
        proposer: Proposer,
        solver: Solver,
    ) -> None:
        self.layout, self.solver, rng = layout, solver, solver.rng
        self.mixing = elite.mixing()
        front = np.flatnonzero(elite.ranks == 0)
        values = self._mixed(elite.leader[front])
        anywhere = rng.choice(len(front), len(targets))
        picks = np.where(targets < 0, anywhere, values.argmin(axis=0)[targets])
        reference = values[picks]
        others = targets[:, None] != np.arange(layout.leader.n_objectives)
        ignored = (targets[:, None] >= 0) & others
        reference[:, : layout.leader.n_objectives] += c.IGNORED_REFERENCE * ignored
        columns = layout.leader.columns[: values.shape[1]]
        smooth = _worth_moving(layout, proposer.freedom)
        party = replace(layout.leader, columns=columns, smooth=smooth, carried=0)
        own = np.zeros((len(party.columns), len(party.smooth), len(party.smooth)))
        reach = np.full(len(targets), c.POLISH_REACH)
        self.outer = Refinement(party, elite.points[front[picks]], reach, own, rng, reference)
        self.outer.most_iterations = c.POLISH_ITERATIONS
        self.outer.most_misfit = c.POLISH_MISFIT
        self.reactions = np.tile(proposer.reactions[smooth], (len(targets), 1, 1))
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
        values[~inner.converged | (inner.party.excess(inner.values) > 0)] = np.nan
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
            points = guesses.reshape(points.shape).clip(0, 1)
            reach = np.abs(moves).max(axis=2).ravel() / c.GUESS_ACCURACY
        self.inner = self.solver.start(points, reach)

    def _learn_reactions(self) -> None:
        """How the answer followed each of the leader's variables, for better guesses."""
        outer, ours = self.outer, np.count_nonzero(self.outer.party.smooth < self.layout.split)
        answered = self.inner.points.reshape(outer.asked.shape)[:, :ours]
        moves = answered - outer.points[outer.rows, None]
        self.reactions[outer.rows, :ours] = moves / outer.stencil.first[:, :ours, None]

    def _mixed(self, values: Floats) -> Floats:
        leader = self.layout.leader
        return np.hstack([values[:, : leader.n_objectives] @ self.mixing, values[:, leader.limits]])


def _worth_moving(layout: Layout, freedom: Floats) -> Ints:
    """The leader's own variables, and as many of the follower's as its best answers have room."""
    ours, theirs = layout.leader.smooth, layout.follower.smooth
    room = max(layout.follower.n_objectives - 1, int(freedom[theirs].sum() + 0.5))
    freest = theirs[np.argsort(-freedom[theirs], kind="stable")[:room]]
    return np.r_[ours[ours < layout.split], np.sort(freest)]
