"""What the facilitator can do, and when."""

from collections.abc import Callable

from mosa_core.workshops import simulated_participants
from mosa_core.workshops.candidates import Find
from mosa_core.workshops.model import MOST_ROUNDS, Round, Stage, Workshop
from mosa_core.workshops.participation import Closed
from mosa_core.workshops.round_summary import Standing, standing_of

SEARCHES = ("common", "cover")


def next_steps(workshop: Workshop) -> list[str]:
    """The names of the steps that can be taken now, the usual one first."""
    this, standing = workshop.round, standing_of(workshop)
    again = ["round"] * (len(workshop.rounds) < MOST_ROUNDS)
    if workshop.ended:
        return ["reopen"]
    if standing is None:
        number = len(workshop.rounds)  # earlier views count, so nobody has to answer again
        return ["reveal"] * bool(workshop.views_at(number)) + ["end"] * (number > 1)
    if this.stage is Stage.REVEALED:
        searches = ["cover", *["common"] * (standing.ground.common is not None)]
        compare = ["compare"] * bool(workshop.finds)
        return [*searches * (workshop.source is not None), *compare, *again, "end"]
    if this.stage is Stage.RESULT:
        return ["vote", "back", *again, "end"]
    if this.stage is Stage.VOTING:
        return ["count"]
    # Only an empty vote can be held again: two counts would show how a latecomer voted.
    return ["vote"] * (not this.votes) + ["end", *again]


def require_step(workshop: Workshop, step: str) -> None:
    if step not in next_steps(workshop):
        raise Closed("That step cannot be taken now: the workshop has moved on.")


def take_step(workshop: Workshop, step: str) -> Workshop:
    """Any step but a search, which takes time: see `Room`."""
    if step in _SWITCHES:
        return workshop.but(**_SWITCHES[step])
    require_step(workshop, step)
    return _STEPS[step](workshop)


def with_find(workshop: Workshop, find: Find) -> Workshop:
    """Keep what a search found, and show the result if the room still waits for it."""
    workshop = workshop.but(finds=(*workshop.finds, find))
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
    if standing_of(workshop) is None:
        return workshop.but(rounds=(*workshop.rounds[:-1], Round(views=workshop.round.views)))
    return _compare(workshop) if workshop.round.stage is Stage.RESULT else workshop


def revealed(workshop: Workshop) -> Standing:
    standing = standing_of(workshop)
    assert standing is not None
    return standing


def _reveal(workshop: Workshop) -> Workshop:
    workshop = workshop.with_round(stage=Stage.REVEALED)
    next_steps(workshop)  # a room whose views cannot be combined is told now, and stays open
    return workshop


def _compare(workshop: Workshop) -> Workshop:
    rows = revealed(workshop).fresh_short_list()
    return workshop.with_round(stage=Stage.RESULT, finds=len(workshop.finds), short_list=rows)


def _open_vote(workshop: Workshop) -> Workshop:
    return workshop.with_round(
        stage=Stage.VOTING, votes=simulated_participants.votes(revealed(workshop))
    )


def _new_round(workshop: Workshop) -> Workshop:
    return simulated_participants.answered(workshop.but(rounds=(*workshop.rounds, Round())))


_STEPS: dict[str, Callable[[Workshop], Workshop]] = {
    "reveal": _reveal,
    "compare": _compare,
    "back": lambda workshop: workshop.with_round(stage=Stage.REVEALED, finds=0, short_list=()),
    "vote": _open_vote,
    "count": lambda workshop: workshop.with_round(stage=Stage.COUNTED),
    "round": _new_round,
    "end": lambda workshop: workshop.but(ended=True),
    "reopen": lambda workshop: workshop.but(ended=False),
}
_SWITCHES = {
    "show-names": {"names_shown": True},
    "hide-names": {"names_shown": False},
    "lock": {"locked": True},
    "unlock": {"locked": False},
}
