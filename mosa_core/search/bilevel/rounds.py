"""One round after another: propose, let the follower answer, verify, and admit to the elite."""

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.bundle import Bundle
from mosa_core.search.bilevel.candidates import Candidates
from mosa_core.search.bilevel.constraint_repair import ConstraintRepair
from mosa_core.search.bilevel.elite import Elite
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.polish import Polish
from mosa_core.search.bilevel.proposals import Proposer
from mosa_core.search.bilevel.solver import Local, Solver
from mosa_core.search.bilevel.swarms import Swarms
from mosa_core.search.bilevel.verification import Verification, VerificationHistory
from mosa_core.search.columns import ROUNDING
from mosa_core.search.state import Stateful


class LeaderEvaluation(Stateful):
    """One evaluation of the leader's model at each of some designs."""

    def __init__(self, points: Floats, n_values: int) -> None:
        self.waiting = points
        self.values = np.empty((0, n_values))

    def ask(self) -> Floats:
        return self.waiting

    def tell(self, values: Floats) -> None:
        self.waiting, self.values = self.waiting[:0], values


Work = LeaderEvaluation | Swarms | Local | Verification | Polish


class Rounds(Stateful):
    """Each stage is a piece of `work`. When it asks for nothing more, the method that `next_stage`
    names reads it and sets the next: a name, because state has to be plain data."""

    def __init__(self, layout: Layout, evaluations: int, rng: np.random.Generator) -> None:
        self.layout, self.rng = layout, rng
        self.elite = Elite(layout)
        self.proposer = Proposer(layout, rng)
        self.history = VerificationHistory(layout, evaluations)
        self.solver = Solver(layout.follower, rng)
        n_limits = len(layout.leader.columns[layout.leader.limits])
        self.repair = ConstraintRepair(len(layout.levels), n_limits)
        self.queued = self._without_parents(self.elite.points)  # for the next round
        self.work: Work = self._evaluate(self.elite.points)
        self.ends = np.full(layout.leader.n_objectives, -np.inf)  # as they were when last polished
        self.begun = self.polished = 0
        self.next_stage = ""  # empty between rounds

    def propose(self, points: Floats) -> None:
        """Have the next round try these designs too."""
        self.queued = self.queued.plus(self._without_parents(points))

    def advance(self) -> None:
        """Go on until there is something to ask, or the round is over."""
        while self.next_stage and not len(self.work.ask()):
            getattr(self, self.next_stage)()

    def begin(self, count: int, n_rechecks: int, progress: float) -> None:
        """A round with `count` new designs, in which `n_rechecks` members are verified again."""
        self.count, self.n_rechecks = count, n_rechecks
        self.begun += 1
        fresh_share = c.FRESH_SHARE * (1 - progress) ** c.FRESH_DECAY_POWER
        self.n_fresh = self.rng.binomial(count, fresh_share)
        elite = self.elite
        if not count or not len(elite.points):
            self.n_fresh, self.count = count, 0
            self.candidates = self.queued.take(np.arange(0))
            self.work, self.next_stage = self._evaluate(elite.points[:0]), "_screened"
            return
        guesses, parents, jumped = self.proposer.offspring(elite, c.SCREENED * count, progress)
        limits = elite.leader[parents][:, self.layout.leader.limits]
        self.candidates = Candidates(guesses, elite.points[parents], jumped, limits)
        self.work = self._evaluate(guesses[round(c.UNSCREENED_SHARE * count) :])
        self.next_stage = "_screened"

    def polish(self, count: int) -> None:
        """A round that polishes `count` members, for the next round to admit."""
        n_objectives = self.layout.leader.n_objectives
        # Ends and others take turns.
        turns = (self.polished + np.arange(count)) % (2 * n_objectives)
        self.polished += count
        ends = self.elite.objectives[self.elite.ranks == 0].min(axis=0, initial=np.inf)
        # An end that has hardly moved since it was last polished seldom gets another turn.
        spans = np.ptp(self.elite.objectives, axis=0)
        due = np.abs(ends - self.ends) > c.LEAST_END_MOVE * spans
        due |= self.rng.random(n_objectives) < c.RETRIED_SHARE
        turns = np.where(np.isin(turns, np.flatnonzero(due)), turns, -1)
        targets = np.r_[np.unique(turns[turns >= 0]), np.full(count, -1)][:count]
        self.ends[targets[targets >= 0]] = ends[targets[targets >= 0]]
        self.work = Polish(self.layout, self.elite, targets, self.proposer, self.solver)
        self.next_stage = "_polished"

    def _polished(self) -> None:
        assert isinstance(self.work, Polish)
        self.propose(self.work.passed)
        self.next_stage = ""

    def _screened(self) -> None:
        unscreened = round(c.UNSCREENED_SHARE * self.count)
        promising = unscreened + np.flatnonzero(self.elite.would_take(self._leader_values()))
        self.candidates = self.candidates.take(np.r_[:unscreened, promising][: self.count])
        starts = self.layout.snap(self.rng.random((self.n_fresh, len(self.layout.levels))))
        evaluations = self.history.evaluations
        self.work = Swarms(
            self.layout, starts, None, evaluations, self.history.corrections, self.rng
        )
        self.next_stage = "_annealed"

    def _annealed(self) -> None:
        assert isinstance(self.work, Swarms)
        fresh = self._without_parents(self.work.best)
        self.candidates = all_ = self.candidates.plus(self.queued).plus(fresh)
        self.queued = self.queued.take(np.arange(0))
        reach = np.abs(all_.guesses - all_.origins).max(axis=1)
        reach[reach == 0] = c.UNKNOWN_REACH
        self.answers = self.solver.start(all_.guesses, reach)
        self.answers.coarse = len(self.elite.points) > 0
        self.work, self.next_stage = self.answers, "_coarsely_answered"

    def _coarsely_answered(self) -> None:
        candidates, points = self.candidates, self.answers.points
        self.proposer.learn(candidates.origins, candidates.guesses, points, candidates.jumped)
        self.work, self.next_stage = self._evaluate(points), "_coarsely_evaluated"

    def _coarsely_evaluated(self) -> None:
        leader, follower = self._leader_values(), self.answers.values.copy()
        # An answer that has not converged may yet become feasible.
        follower[~self.answers.converged, self.layout.follower.n_objectives :] = 0
        self._return_to_limits(leader)
        self._keep(self.elite.would_take(leader, follower))
        self.work, self.next_stage = self.answers, "_answered"

    def _answered(self) -> None:
        checking = self.begun <= c.CHECKED_FIRST or self.rng.random() < c.CHECKED_SHARE
        self.checked, self.work = self.solver.cross_check(self.answers, checking)
        self.next_stage = "_checked"

    def _checked(self) -> None:
        assert isinstance(self.work, Bundle)
        was_kinked = self.solver.kinked
        self.solver.adopt(self.answers, self.checked, self.work)
        if self.solver.kinked and not was_kinked:  # no answer so far can be trusted
            points = np.vstack([self.elite.points, self.answers.points])
            self.propose(points)
            self.elite.remove(np.arange(len(self.elite.points)))
            self.history.verified, self.next_stage = points[:0], ""
            return
        self._keep(self.answers.converged.copy())
        self.work, self.next_stage = self._evaluate(self.answers.points), "_converged_evaluated"

    def _converged_evaluated(self) -> None:
        elite, answers, history = self.elite, self.answers, self.history
        taken = elite.would_take(self._leader_values(), answers.values)
        self.leader = self._leader_values()[taken]
        self._keep(taken)
        self.untrusted = np.flatnonzero(history.novelty(answers.points) > history.trust_radius)
        novelty = history.novelty(elite.points)
        most = self.count // c.DESIGNS_A_RECHECK
        wanted = max(self.n_rechecks, min(most, (novelty > history.trust_radius).sum()))
        priority = history.priority(elite.points)
        self.rechecked = np.lexsort((self.rng.random(len(priority)), -priority))[:wanted]
        points = np.vstack([answers.points[self.untrusted], elite.points[self.rechecked]])
        values = np.vstack([answers.values[self.untrusted], elite.follower[self.rechecked]])
        self.work = Verification(self.layout, points, values, history, self.solver)
        self.next_stage = "_verified"

    def _verified(self) -> None:
        verification, answers = self.work, self.answers
        assert isinstance(verification, Verification)
        refuted = verification.refuted
        members = np.arange(len(refuted)) >= len(self.untrusted)
        self.history.note(verification, members)
        self.propose(verification.corrected[refuted])
        self.elite.remove(self.rechecked[refuted[members]])
        accepted = np.delete(np.arange(len(answers.points)), self.untrusted[refuted[~members]])
        self.elite.admit(answers.points[accepted], self.leader[accepted], answers.values[accepted])
        self.proposer.remember((answers.points - self.candidates.origins)[accepted])
        self.next_stage = ""

    def _return_to_limits(self, leader: Floats) -> None:
        """A design that gains but breaks a leader's constraint is tried again, on the limit."""
        candidates, points = self.candidates, self.answers.points
        limits = leader[:, self.layout.leader.limits]
        self.repair.remember(points, points - candidates.origins, limits - candidates.limits)
        broken = np.flatnonzero(self.layout.leader.excess(leader) > 0)
        if not len(broken):
            return
        relaxed = leader[broken]
        relaxed[:, self.layout.leader.limits] = 0
        # A second try must have come much nearer, or it would go on for ever.
        before = candidates.limits[broken].max(axis=1)
        nearer = ~(before > ROUNDING) | (limits[broken].max(axis=1) < before / c.LEAST_REPAIR_GAIN)
        rows = broken[self.elite.would_take(relaxed) & nearer]
        moves = self.repair.moves(points[rows], limits[rows], self.rng)
        guesses, single = self.layout.snap(points[rows] + moves), np.full(len(rows), -1)
        again = Candidates(guesses, points[rows], single, limits[rows])
        shortest = np.argsort(np.abs(moves).max(axis=1), kind="stable")
        moved = (guesses != points[rows]).any(axis=1)
        most = self.count // c.DESIGNS_A_REPAIR
        self.queued = self.queued.plus(again.take(shortest[moved[shortest]][:most]))

    def _keep(self, rows: Mask) -> None:
        self.candidates = self.candidates.take(rows)
        self.answers.keep(rows)

    def _evaluate(self, points: Floats) -> LeaderEvaluation:
        return LeaderEvaluation(points, len(self.layout.leader.columns))

    def _leader_values(self) -> Floats:
        assert isinstance(self.work, LeaderEvaluation)
        return self.work.values

    def _without_parents(self, points: Floats) -> Candidates:
        return Candidates.without_parents(points, self.repair.changes.shape[1])
