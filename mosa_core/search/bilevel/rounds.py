"""One round after another: propose, let the follower answer, verify, and admit to the elite."""

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.search.bilevel.bundle import Bundle
from mosa_core.search.bilevel.candidates import Candidates
from mosa_core.search.bilevel.constraint_repair import Inward
from mosa_core.search.bilevel.elite import Elite
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.polish import Polish
from mosa_core.search.bilevel.proposals import Breeder
from mosa_core.search.bilevel.solver import Local, Solver
from mosa_core.search.bilevel.swarms import Swarms
from mosa_core.search.bilevel.verification import Challenge, Record
from mosa_core.search.columns import ROUNDING
from mosa_core.search.state import Stateful

SCREENED = 8  # guesses that the leader looks at for each one that the follower is asked about
BLIND_SHARE = 0.3  # of those asked about, which are taken unseen: a wrong guess can mislead
FRESH_SHARE = 0.03
RETRIED_SHARE = 0.15
CHECKED_FIRST, CHECKED_SHARE = 6, 0.2  # rounds in which a settled answer gets a second opinion


class Look(Stateful):
    """One evaluation of the leader's model at each of some designs."""

    def __init__(self, points: Floats, n_values: int) -> None:
        self.waiting = points
        self.values = np.empty((0, n_values))

    def ask(self) -> Floats:
        return self.waiting

    def tell(self, values: Floats) -> None:
        self.waiting, self.values = self.waiting[:0], values


Work = Look | Swarms | Local | Challenge | Polish


class Rounds(Stateful):
    """Each stage is a piece of `work`. When it asks for nothing more, the method that `then`
    names reads it and sets the next: a name, because state has to be plain data."""

    def __init__(self, layout: Layout, evaluations: int, rng: np.random.Generator) -> None:
        self.layout, self.rng = layout, rng
        self.elite = Elite(layout)
        self.breeder = Breeder(layout, rng)
        self.record = Record(layout, evaluations)
        self.solver = Solver(layout.follower, rng)
        self.inward = Inward(len(layout.levels), len(layout.leader.columns[layout.leader.limits]))
        self.later = self._orphans(self.elite.points, self.elite.points)  # for the next round
        self.work: Work = self._look(self.elite.points)
        self.ends = np.full(layout.leader.aims, -np.inf)  # as they were when last polished
        self.begun = self.polished = 0
        self.then = ""  # empty between rounds

    def propose(self, points: Floats) -> None:
        """Have the next round try these designs too."""
        self.later = self.later.plus(self._orphans(points, points))

    def advance(self) -> None:
        """Go on until there is something to ask, or the round is over."""
        while self.then and not len(self.work.ask()):
            getattr(self, self.then)()

    def begin(self, count: int, audits: int, progress: float) -> None:
        """A round with `count` new designs, in which `audits` members are challenged again."""
        self.count, self.audits = count, audits
        self.begun += 1
        self.newcomers = self.rng.binomial(count, FRESH_SHARE * (1 - progress) ** 2)
        elite = self.elite
        if not count or not len(elite.points):
            self.newcomers, self.count = count, 0
            self.candidates = self.later.take(np.arange(0))
            self.work, self.then = self._look(elite.points[:0]), "_screened"
            return
        guesses, parents, jumped = self.breeder.offspring(elite, SCREENED * count, progress)
        limits = elite.leader[parents][:, self.layout.leader.limits]
        self.candidates = Candidates(guesses, elite.points[parents], jumped, limits)
        self.work, self.then = self._look(guesses[round(BLIND_SHARE * count) :]), "_screened"

    def polish(self, count: int) -> None:
        """A round that polishes `count` members, for the next round to admit."""
        aims = self.layout.leader.aims
        turns = (self.polished + np.arange(count)) % (2 * aims)  # ends and others take turns
        self.polished += count
        ends = self.elite.aims[self.elite.ranks == 0].min(axis=0, initial=np.inf)
        # An end that has hardly moved since it was last polished seldom gets another turn.
        spans = np.ptp(self.elite.aims, axis=0)
        due = (np.abs(ends - self.ends) > 1e-5 * spans) | (self.rng.random(aims) < RETRIED_SHARE)
        turns = np.where(np.isin(turns, np.flatnonzero(due)), turns, -1)
        targets = np.r_[np.unique(turns[turns >= 0]), np.full(count, -1)][:count]
        self.ends[targets[targets >= 0]] = ends[targets[targets >= 0]]
        self.work = Polish(self.layout, self.elite, targets, self.breeder, self.solver)
        self.then = "_polished"

    def _polished(self) -> None:
        assert isinstance(self.work, Polish)
        self.propose(self.work.passed)
        self.then = ""

    def _screened(self) -> None:
        blind = round(BLIND_SHARE * self.count)
        promising = blind + np.flatnonzero(self.elite.would_take(self._seen()))
        self.candidates = self.candidates.take(np.r_[:blind, promising][: self.count])
        starts = self.layout.snap(self.rng.random((self.newcomers, len(self.layout.levels))))
        evaluations = self.record.evaluations
        self.work = Swarms(
            self.layout, starts, None, evaluations, self.record.corrections, self.rng
        )
        self.then = "_annealed"

    def _annealed(self) -> None:
        assert isinstance(self.work, Swarms)
        fresh = self._orphans(self.work.best, self.work.best)
        self.candidates = all_ = self.candidates.plus(self.later).plus(fresh)
        self.later = self.later.take(np.arange(0))
        reach = np.abs(all_.guesses - all_.origins).max(axis=1)
        reach[reach == 0] = 0.05
        self.answers = self.solver.start(all_.guesses, reach)
        self.answers.rough = len(self.elite.points) > 0
        self.work, self.then = self.answers, "_roughly_answered"

    def _roughly_answered(self) -> None:
        candidates, points = self.candidates, self.answers.points
        self.breeder.learn(candidates.origins, candidates.guesses, points, candidates.jumped)
        self.work, self.then = self._look(points), "_roughly_seen"

    def _roughly_seen(self) -> None:
        seen, follower = self._seen(), self.answers.values.copy()
        follower[~self.answers.settled, self.layout.follower.aims :] = 0  # it may yet be mended
        self._return_to_limits(seen)
        self._keep(self.elite.would_take(seen, follower))
        self.work, self.then = self.answers, "_answered"

    def _answered(self) -> None:
        checking = self.begun <= CHECKED_FIRST or self.rng.random() < CHECKED_SHARE
        self.checked, self.work = self.solver.second_opinion(self.answers, checking)
        self.then = "_checked"

    def _checked(self) -> None:
        assert isinstance(self.work, Bundle)
        was_kinked = self.solver.kinked
        self.solver.adopt(self.answers, self.checked, self.work)
        if self.solver.kinked and not was_kinked:  # no answer so far can be trusted
            points = np.vstack([self.elite.points, self.answers.points])
            self.propose(points)
            self.elite.expel(np.arange(len(self.elite.points)))
            self.record.upheld, self.then = points[:0], ""
            return
        self._keep(self.answers.settled.copy())
        self.work, self.then = self._look(self.answers.points), "_settled_seen"

    def _settled_seen(self) -> None:
        elite, answers, record = self.elite, self.answers, self.record
        taken = elite.would_take(self._seen(), answers.values)
        self.leader = self._seen()[taken]
        self._keep(taken)
        self.doubted = np.flatnonzero(record.novelty(answers.points) > record.trust)
        novelty = record.novelty(elite.points)
        wanted = max(self.audits, min(self.count // 2, (novelty > record.trust).sum()))
        doubt = record.doubt(elite.points)
        self.audited = np.lexsort((self.rng.random(len(doubt)), -doubt))[:wanted]
        points = np.vstack([answers.points[self.doubted], elite.points[self.audited]])
        values = np.vstack([answers.values[self.doubted], elite.follower[self.audited]])
        self.work = Challenge(self.layout, points, values, record, self.solver)
        self.then = "_challenged"

    def _challenged(self) -> None:
        challenge, answers = self.work, self.answers
        assert isinstance(challenge, Challenge)
        lost = challenge.overturned
        members = np.arange(len(lost)) >= len(self.doubted)
        self.record.note(challenge, members)
        self.propose(challenge.winners[lost])
        self.elite.expel(self.audited[lost[members]])
        sound = np.delete(np.arange(len(answers.points)), self.doubted[lost[~members]])
        self.elite.admit(answers.points[sound], self.leader[sound], answers.values[sound])
        self.breeder.remember((answers.points - self.candidates.origins)[sound])
        self.then = ""

    def _return_to_limits(self, seen: Floats) -> None:
        """A design that gains but breaks a leader's constraint is tried again, on the limit."""
        candidates, points = self.candidates, self.answers.points
        limits = seen[:, self.layout.leader.limits]
        self.inward.remember(points, points - candidates.origins, limits - candidates.limits)
        broken = np.flatnonzero(self.layout.leader.excess(seen) > 0)
        if not len(broken):
            return
        wished = seen[broken]
        wished[:, self.layout.leader.limits] = 0
        # A second try must have come much nearer, or it would go on for ever.
        before = candidates.limits[broken].max(axis=1)
        nearer = ~(before > ROUNDING) | (limits[broken].max(axis=1) < before / 2)
        rows = broken[self.elite.would_take(wished) & nearer]
        moves = self.inward.moves(points[rows], limits[rows], self.rng)
        guesses, single = self.layout.snap(points[rows] + moves), np.full(len(rows), -1)
        again = Candidates(guesses, points[rows], single, limits[rows])
        shortest = np.argsort(np.abs(moves).max(axis=1), kind="stable")
        moved = (guesses != points[rows]).any(axis=1)
        self.later = self.later.plus(again.take(shortest[moved[shortest]][: self.count // 2]))

    def _keep(self, rows: Mask) -> None:
        self.candidates = self.candidates.take(rows)
        self.answers.keep(rows)

    def _look(self, points: Floats) -> Look:
        return Look(points, len(self.layout.leader.columns))

    def _seen(self) -> Floats:
        assert isinstance(self.work, Look)
        return self.work.values

    def _orphans(self, guesses: Floats, origins: Floats) -> Candidates:
        return Candidates.orphans(guesses, origins, self.inward.changes.shape[1])
