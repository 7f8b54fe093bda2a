"""The facilitator's steps: each one's button, when it is offered, and what it does."""

from collections.abc import Callable
from dataclasses import dataclass

from mosa_core.workshops import simulated_participants
from mosa_core.workshops.candidates import CandidateSet
from mosa_core.workshops.model import MOST_ROUNDS, Round, Stage, Workshop
from mosa_core.workshops.participation import Closed
from mosa_core.workshops.round_summary import RoundSummary, summary_of


@dataclass(frozen=True)
class Step:
    label: str  # on its button
    apply: Callable[[Workshop], Workshop] | None = None  # None if it takes time: `Room` does those
    allowed: Callable[[Workshop], bool] = lambda workshop: True  # in a stage that offers it


@dataclass(frozen=True)
class StageGuide:
    steps: tuple[str, ...]  # the usual one first
    advice: str  # for the facilitator


def revealed(workshop: Workshop) -> RoundSummary:
    summary = summary_of(workshop)
    assert summary is not None
    return summary


def _reveal(workshop: Workshop) -> Workshop:
    workshop = workshop.with_round(stage=Stage.REVEALED)
    next_steps(workshop)  # a room whose views cannot be combined is told now, and stays open
    return workshop


def _compare(workshop: Workshop) -> Workshop:
    rows, count = revealed(workshop).fresh_short_list(), len(workshop.candidate_sets)
    return workshop.with_round(stage=Stage.RESULT, n_candidate_sets=count, short_list=rows)


def _open_vote(workshop: Workshop) -> Workshop:
    votes = simulated_participants.votes(revealed(workshop))
    return workshop.with_round(stage=Stage.VOTING, votes=votes)


def _new_round(workshop: Workshop) -> Workshop:
    return simulated_participants.answered(workshop.but(rounds=(*workshop.rounds, Round())))


STEPS = {
    # Earlier views count, so nobody has to answer again.
    "reveal": Step(
        "Close the round and reveal", _reveal, lambda w: bool(w.views_at(len(w.rounds)))
    ),
    "cover": Step("Search for everyone", allowed=lambda w: w.source is not None),
    "common": Step(
        "Search the common ground",
        allowed=lambda w: revealed(w).consensus.common is not None and w.source is not None,
    ),
    "stop": Step("Stop the search"),
    "compare": Step("Compare what we have", _compare, lambda w: bool(w.candidate_sets)),
    # Only an empty vote can be held again: two counts would show how a latecomer voted.
    "vote": Step("Open the vote", _open_vote, lambda w: not w.round.votes),
    "back": Step(
        "Back to the views",
        lambda w: w.with_round(stage=Stage.REVEALED, n_candidate_sets=0, short_list=()),
    ),
    "count": Step("Close the vote", lambda w: w.with_round(stage=Stage.COUNTED)),
    "round": Step("Another round", _new_round, lambda w: len(w.rounds) < MOST_ROUNDS),
    "end": Step(
        "End the workshop",
        lambda w: w.but(ended=True),
        lambda w: len(w.rounds) > 1 or w.round.stage is not Stage.ANSWERING,
    ),
    "reopen": Step("Reopen the workshop", lambda w: w.but(ended=False)),
}
SEARCHES = ("common", "cover")
# These can be taken at any time.
SWITCHES = {
    "show-names": Step("Show names", lambda w: w.but(names_shown=True)),
    "hide-names": Step("Hide names", lambda w: w.but(names_shown=False)),
    "lock": Step("Close joining", lambda w: w.but(locked=True)),
    "unlock": Step("Open joining", lambda w: w.but(locked=False)),
}
STAGES = {
    Stage.ANSWERING: StageGuide(
        ("reveal", "end"), "Answers stay hidden, from you too, until you reveal them."
    ),
    Stage.REVEALED: StageGuide(
        ("cover", "common", "compare", "round", "end"),
        "Ask those furthest apart for their reasons, then go on.",
    ),
    Stage.RESULT: StageGuide(
        ("vote", "back", "round", "end"), "Each phone shows how the short list suits its owner."
    ),
    Stage.VOTING: StageGuide(("count",), "The totals stay hidden until you close the vote."),
    Stage.COUNTED: StageGuide(("vote", "end", "round"), "The minutes are ready."),
}


def next_steps(workshop: Workshop) -> list[str]:
    """The names of the steps that can be taken now, the usual one first."""
    if workshop.ended:
        return ["reopen"]
    return [name for name in STAGES[workshop.round.stage].steps if STEPS[name].allowed(workshop)]


def names_switch(workshop: Workshop) -> str:
    return "hide-names" if workshop.names_shown else "show-names"


def joining_switch(workshop: Workshop) -> str:
    return "unlock" if workshop.locked else "lock"


def step_named(name: str) -> Step:
    return SWITCHES.get(name) or STEPS[name]


def advice(workshop: Workshop, searching: bool) -> str:
    if workshop.ended:
        return "It has ended. Download the minutes, and delete it once you no longer need it."
    if searching:
        return "The room is watching the search."
    if "common" in next_steps(workshop):
        return "Search for everyone to find each person's best, or only where all agree."
    return STAGES[workshop.round.stage].advice


def require_step(workshop: Workshop, name: str) -> None:
    if name not in SWITCHES and name not in next_steps(workshop):
        raise Closed("That step cannot be taken now: the workshop has moved on.")


def take_step(workshop: Workshop, name: str) -> Workshop:
    """Any step but a search, which takes time: see `Room`."""
    require_step(workshop, name)
    apply = step_named(name).apply
    assert apply is not None
    return apply(workshop)


def with_candidates(workshop: Workshop, found: CandidateSet) -> Workshop:
    """Keep what a search found, and show the result if the room still waits for it."""
    workshop = workshop.but(candidate_sets=(*workshop.candidate_sets, found))
    return _compare(workshop) if "compare" in next_steps(workshop) else workshop


def without_person(workshop: Workshop, person: int) -> Workshop:
    """With their name, and their views and votes of every round."""
    rounds = (
        each.but(
            views={key: view for key, view in each.views.items() if key != person},
            votes={key: vote for key, vote in each.votes.items() if key != person},
        )
        for each in workshop.rounds
    )
    people = tuple(each for each in workshop.people if each.id != person)
    workshop = workshop.but(people=people, rounds=tuple(rounds))
    if summary_of(workshop) is None:
        return workshop.but(rounds=(*workshop.rounds[:-1], Round(views=workshop.round.views)))
    return _compare(workshop) if workshop.round.stage is Stage.RESULT else workshop
