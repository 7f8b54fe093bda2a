"""What a participant can do. Each is known by a secret token, and changes only their own part."""

import hashlib
import unicodedata

from mosa_core.errors import MosaError
from mosa_core.runs.store.entries import tidy_name
from mosa_core.workshops.model import (
    LONGEST_NAME,
    MOST_PEOPLE,
    Person,
    Replies,
    Stage,
    View,
    Workshop,
)

_JOINERS = "\u200c\u200d"  # several scripts need them; other invisible characters only mislead


class NotJoined(MosaError):
    """The token is nobody's."""


class Closed(MosaError):
    """It is not the time for that."""


def person_with(workshop: Workshop, token: str) -> Person | None:
    wanted = _hashed(token)
    return next((each for each in workshop.people if each.token_hash == wanted), None)


def join(workshop: Workshop, token: str, name: str) -> Workshop:
    """Joining again changes nothing, so a phone can repeat a request that got no reply."""
    if person_with(workshop, token):
        return workshop
    if workshop.ended or workshop.locked:
        raise Closed("This workshop takes no more people. Ask the facilitator.")
    if len(workshop.people) >= MOST_PEOPLE:
        raise Closed(f"This workshop is full: it takes {MOST_PEOPLE} people.")
    name = visible(name)
    if not _plain(name) or len(name) > LONGEST_NAME:
        raise MosaError(f"Give a name of 1 to {LONGEST_NAME} characters.")
    if _plain(name) in {_plain(each.name) for each in workshop.people}:
        raise MosaError("Someone here has that name already. Add an initial.")
    return with_person(workshop, name, _hashed(token))


def with_person(workshop: Workshop, name: str, token_hash: str) -> Workshop:
    person = Person(id=workshop.joined + 1, name=name, token_hash=token_hash)
    return workshop.but(people=(*workshop.people, person), joined=person.id)


def give_view(workshop: Workshop, token: str, number: int, view: View) -> Workshop:
    """`view` has been through `views.checked`. Taking back every reply takes back the view."""
    person = _in_time(workshop, token, number, Stage.ANSWERING, "round")
    views = workshop.round.views | {person.id: view}
    if isinstance(view, Replies) and not view.replies:
        del views[person.id]
    return workshop.with_round(views=views)


def cast_vote(workshop: Workshop, token: str, number: int, rows: tuple[int, ...]) -> Workshop:
    person = _in_time(workshop, token, number, Stage.VOTING, "vote")
    if not set(rows) <= set(workshop.round.short_list):
        raise MosaError("Choose only from the short list.")
    return workshop.with_round(votes=workshop.round.votes | {person.id: tuple(sorted(set(rows)))})


def visible(text: str) -> str:
    """One line, without characters that hide or that reverse what follows."""
    shown = (c for c in text if unicodedata.category(c) != "Cf" or c in _JOINERS)
    return tidy_name(unicodedata.normalize("NFC", tidy_name("".join(shown))))


def _in_time(workshop: Workshop, token: str, number: int, stage: Stage, what: str) -> Person:
    person = person_with(workshop, token)
    if person is None:
        raise NotJoined("Join the workshop first.")
    if workshop.ended or number != len(workshop.rounds) or workshop.round.stage is not stage:
        raise Closed(f"The {what} is not open, so this was not counted.")
    return person


def _plain(name: str) -> str:
    folded = unicodedata.normalize("NFKC", name).casefold()
    return "".join(each for each in folded if each not in _JOINERS).strip()


def _hashed(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
