"""Answers to "A or B?", and what they leave of a weight set."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.preferences.statements import Statement
from mosa_core.preferences.weights import Weights

MAX_ANSWERS = 80  # two statements each still leave room in a weight set for the intervals
# "About equal" allows a gap of this share of the pair's largest difference in one utility.
ABOUT_EQUAL = 0.05
TIE = 1e-9


class Reply(StrEnum):
    FIRST = "first"
    SECOND = "second"
    EQUAL = "equal"
    SKIP = "skip"


@dataclass(frozen=True)
class Answer:
    """A reply about two rows. It keeps the utilities that were judged, which may later change."""

    first: int
    second: int
    reply: Reply
    lead: tuple[float, ...]  # the first's utilities minus the second's

    @classmethod
    def about(cls, utilities: Floats, first: int, second: int, reply: Reply) -> "Answer":
        lead = utilities[first] - utilities[second]
        return cls(int(first), int(second), Reply(reply), tuple(lead.tolist()))

    def statements(self) -> list[Statement]:
        if self.reply is Reply.SKIP:
            return []
        if self.reply is Reply.EQUAL:
            gap = ABOUT_EQUAL * max(map(abs, self.lead))
            return [Statement(self.lead, ">=", -gap), Statement(self.lead, "<=", gap)]
        return [Statement(self.lead, ">=" if self.reply is Reply.FIRST else "<=")]


@dataclass(frozen=True)
class Contradiction:
    """An answer that no weights fit. Taking back any one part of this would resolve it."""

    answer: int  # its position among the answers
    earlier: tuple[int, ...]  # the positions of those that it clashes with
    with_start: bool  # whether the starting weight set is part of the clash


@dataclass(frozen=True)
class Narrowed:
    weights: Weights
    contradictions: tuple[Contradiction, ...]


def narrow(start: Weights, answers: Sequence[Answer]) -> Narrowed:
    """Cut `start` by each answer in turn. One that would leave nothing is set aside.

    >>> import numpy as np
    >>> utilities = np.array([[1.0, 0.0], [0.0, 1.0]])
    >>> said = [Answer.about(utilities, 0, 1, reply) for reply in ("first", "second")]
    >>> narrow(Weights.unrestricted(2), said)  # doctest: +NORMALIZE_WHITESPACE
    Narrowed(weights=<Weights within 0.5:1, 0:0.5>,
             contradictions=(Contradiction(answer=1, earlier=(0,), with_start=False),))
    """
    if len(answers) > MAX_ANSWERS:
        raise MosaError(f"A decision takes up to {MAX_ANSWERS} answers. Take some back.")
    weights, contradictions = start, []
    used: list[int] = []
    # What the first `counted` of those leave without `start`. Only an explanation needs it.
    unbounded, counted = Weights.unrestricted(start.n_objectives), 0
    for position, answer in enumerate(answers):
        if _fits(weights, answer):
            weights = weights.with_statements(answer.statements())
            used.append(position)
        else:
            unbounded, counted = _cut(unbounded, answers, used[counted:]), len(used)
            with_start = _fits(unbounded, answer)
            base = start if with_start else Weights.unrestricted(start.n_objectives)
            suspects = _in_the_way(weights if with_start else unbounded, answers, used, answer)
            if _fits(_cut(base, answers, suspects), answer):  # rounding has hidden one
                suspects = used
            earlier = _needed(base, answers, suspects, answer)
            contradictions.append(Contradiction(position, earlier, with_start))
    return Narrowed(weights, tuple(contradictions))


def _fits(weights: Weights, answer: Answer) -> bool:
    """A preference needs weights for which it is strict: a tie does not explain it."""
    leads = weights.vertices @ answer.lead
    size = max(map(abs, answer.lead))
    if answer.reply is Reply.FIRST:
        return bool(leads.max() > TIE * size)
    if answer.reply is Reply.SECOND:
        return bool(leads.min() < -TIE * size)
    if answer.reply is Reply.EQUAL:
        return bool(leads.min() <= ABOUT_EQUAL * size and leads.max() >= -ABOUT_EQUAL * size)
    return True


def _cut(weights: Weights, answers: Sequence[Answer], positions: list[int]) -> Weights:
    return weights.with_statements([s for each in positions for s in answers[each].statements()])


def _in_the_way(
    weights: Weights, answers: Sequence[Answer], used: list[int], answer: Answer
) -> list[int]:
    """The answers that meet at the vertex where `answer` comes nearest to fitting.

    By the duality of linear programmes, the others play no part in ruling it out.
    """
    leads = weights.vertices @ answer.lead
    misses = {Reply.FIRST: -leads, Reply.SECOND: leads}.get(answer.reply, abs(leads))
    nearest = weights.vertices[misses.argmin()]
    return [
        each
        for each in used
        if any(abs(nearest @ s.coefficients - s.bound) <= TIE for s in answers[each].statements())
    ]


def _needed(
    base: Weights, answers: Sequence[Answer], suspects: list[int], answer: Answer
) -> tuple[int, ...]:
    """The suspect that first rules `answer` out is needed. Keep it, and search those before it."""
    needed: list[int] = []
    while _fits(base, answer):
        weights = base
        for each in suspects:
            weights = _cut(weights, answers, [each])
            if not _fits(weights, answer):
                break
        needed.append(each)
        base, suspects = _cut(base, answers, [each]), suspects[: suspects.index(each)]
    return tuple(sorted(needed))
