"""All that one participant's phone is told. It holds no view or vote but their own."""

from typing import Any

from mosa_core.presentation.decision.tables import direction
from mosa_core.presentation.decision.wording import figure_words
from mosa_core.presentation.weight_wording import range_words
from mosa_core.presentation.wording import number, with_unit
from mosa_core.workshops.group.trade_offs import TradeOff
from mosa_core.workshops.model import LONGEST_NAME, Person, Replies, Stage, Workshop
from mosa_core.workshops.round_summary import RoundSummary, outcome_of, summary_of
from mosa_core.workshops.screens import wording
from mosa_core.workshops.views import most_questions, question_after, weights_of

_FITS = ("Does not suit your weights", "Suits some of your weights", "Suits your weights")


def phone_state(workshop: Workshop, person: Person | None, searching: bool) -> dict[str, Any]:
    state = {"title": workshop.title, "banner": wording.SIMULATED_BANNER * workshop.simulated}
    if person is None:
        closed = workshop.locked or workshop.ended
        return state | {"screen": "closed" if closed else "name", "longest": LONGEST_NAME}
    mine = {"name": person.name, "round": len(workshop.rounds)}
    return state | mine | _screen(workshop, person, searching)


def _screen(workshop: Workshop, person: Person, searching: bool) -> dict[str, Any]:
    summary = summary_of(workshop)
    if workshop.ended:
        last = outcome_of(workshop)
        decision = [] if last is None else [f"{wording.outcome_headline(last)}."]
        return _waiting("The workshop has ended", [*decision, "Thank you for taking part."])
    if summary is None:
        return _answering(workshop, person)
    if searching and workshop.round.stage is Stage.REVEALED:
        return _waiting("The search is running", _own_lines(summary, person))
    return BY_STAGE[workshop.round.stage](summary, person)


def _views(summary: RoundSummary, person: Person) -> dict[str, Any]:
    return _waiting("Look at the screen", _own_lines(summary, person))


def _result(summary: RoundSummary, person: Person) -> dict[str, Any]:
    lines = [*_own_lines(summary, person)[1:], "The short list:"]
    return _waiting(wording.compromise_headline(summary), lines, _options(summary, person))


def _voting(summary: RoundSummary, person: Person) -> dict[str, Any]:
    vote = summary.round.votes.get(person.id)
    return {"screen": "vote", "options": _options(summary, person), "vote": vote}


def _counted(summary: RoundSummary, person: Person) -> dict[str, Any]:
    chosen = [] if summary.winner is None else [_options(summary, person)[summary.winner]]
    return _waiting(wording.vote_headline(summary), [wording.vote_sentence(summary)], chosen)


def _waiting(headline: str, lines: list[str], options: list[Any] | None = None) -> dict[str, Any]:
    return {"screen": "wait", "headline": headline, "lines": lines, "options": options or []}


def _answering(workshop: Workshop, person: Person) -> dict[str, Any]:
    objectives = workshop.objectives
    view = workshop.views_at(len(workshop.rounds)).get(person.id)
    sent = person.id in workshop.round.views
    replies = view if sent and isinstance(view, Replies) else Replies(replies=())
    question = question_after(replies, objectives)
    return {
        "screen": "answer",
        "story": workshop.description,
        "aims": [{"name": each.name, "range": range_words(each)} for each in objectives],
        "view": view and view.model_dump(mode="json", exclude={"leads"}),
        "sent": sent,
        "means": view and wording.weights_words(workshop, weights_of(view, len(objectives))),
        "replies": replies.replies,
        "question": question and _question(workshop, question),
        "most": most_questions(len(objectives)),
    }


def _question(workshop: Workshop, question: TradeOff) -> list[list[str]]:
    """For each of the two objectives: its name, its direction, and its value in A and in B."""
    aims = [workshop.objectives[h] for h in question.objectives]
    return [
        [aim.name, direction(aim), *(with_unit(number(value, 12), aim) for value in values)]
        for aim, *values in zip(aims, question.a, question.b, strict=True)
    ]


def _own_lines(summary: RoundSummary, person: Person) -> list[str]:
    respondent = next((each for each in summary.respondents if each.person == person), None)
    if respondent is None:
        return ["This round closed without your answer. You can still vote."]
    lines = [f"Your weights: {wording.weights_words(summary.workshop, respondent.weights)}."]
    return lines + [f"On the screen you are {respondent.label}."] * (
        not summary.workshop.names_shown
    )


def _options(summary: RoundSummary, person: Person) -> list[dict[str, Any]]:
    pool, own = summary.pool, [each.person == person for each in summary.respondents]
    return [
        {
            "row": row,
            "name": pool.names[row],
            "figures": [
                [each.name, with_unit(figure_words(pool, row, h), each)]
                for h, each in enumerate(pool.objectives)
            ],
            "fit": next((_FITS[level] for level in summary.suitability.fits[place, own]), ""),
            "sets": wording.settings_sentence(summary, place),
        }
        for place, row in enumerate(summary.round.short_list)
    ]


BY_STAGE = {
    Stage.REVEALED: _views,
    Stage.RESULT: _result,
    Stage.VOTING: _voting,
    Stage.COUNTED: _counted,
}
