"""Simulated participants, so that one person can try a workshop alone.

Each favours one objective. They start far apart, and draw closer with every round.
"""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.answers import Reply
from mosa_core.problems.problem import Objective
from mosa_core.workshops.group.compromise import Fit
from mosa_core.workshops.model import Intervals, Ranking, Replies, View, Workshop
from mosa_core.workshops.participation import with_person
from mosa_core.workshops.round_summary import RoundSummary
from mosa_core.workshops.views import checked, question_after

NAMES = tuple(f"Simulated {letter}" for letter in "ABCDE")
_BIASES = (0.5, 0.4, 0.3, 0.2, 0.1)  # the extra weight of each one's favourite, at first
_BIAS_DECAY = 0.3  # what a round leaves of it
_MARGIN = 12  # percent either way


def with_simulated_people(workshop: Workshop) -> Workshop:
    for name in NAMES:
        workshop = with_person(workshop, name, "")
    return answered(workshop.but(simulated=True))


def answered(workshop: Workshop) -> Workshop:
    """With the views of its simulated people, if it has any, for the latest round."""
    objectives, number = workshop.objectives, len(workshop.rounds)
    views = {
        person.id: _view(NAMES.index(person.name), number, objectives)
        for person in workshop.people
        if person.simulated
    }
    return workshop.with_round(views=workshop.round.views | views)


def votes(summary: RoundSummary) -> dict[int, tuple[int, ...]]:
    """Each approves of what is acceptable to them, and of what they regret least."""
    rows, found = np.array(summary.round.short_list), summary.suitability
    approved = (found.fits == Fit.YES) | (found.regrets == found.regrets.min(axis=0))
    return {
        respondent.person.id: tuple(sorted(rows[own].tolist()))
        for respondent, own in zip(summary.respondents, approved.T, strict=True)
        if respondent.person.simulated
    }


def _view(index: int, number: int, objectives: tuple[Objective, ...]) -> View:
    size = len(objectives)
    bias = _BIASES[index] * _BIAS_DECAY ** (number - 1)
    weights = (1 - bias) / size + bias * np.eye(size)[index % size]
    if number == 1 and index == 3:
        return Ranking(order=tuple(np.argsort(-weights, kind="stable").tolist()))
    if number == 1 and index == 4:
        return _replies(weights, objectives)
    ends = (100 * weights[:, None] + [-_MARGIN, _MARGIN]).round().clip(0, 100).astype(int)
    return Intervals(percents=ends.tolist())


def _replies(weights: Floats, objectives: tuple[Objective, ...]) -> View:
    view: View = Replies(replies=())
    while isinstance(view, Replies) and (question := question_after(view, objectives)):
        reply = Reply.FIRST if weights @ question.lead >= 0 else Reply.SECOND
        view = checked(Replies(replies=(*view.replies, reply)), objectives)
    return view
