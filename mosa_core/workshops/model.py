"""A workshop as one immutable value, which is also its stored form.

A record may gain a field that has a default. Any other change needs a step in `storage.STEPS`
or a new format in `store.records`, and a new fixture in the tests.
"""

from enum import StrEnum
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field

from mosa_core.preferences.answers import Reply
from mosa_core.problems.problem import Objective
from mosa_core.runs.store.records import ObjectiveRecord, Record
from mosa_core.runs.store.run_records import SourceRecord
from mosa_core.workshops.candidates import CandidateSet

MOST_PEOPLE = 60
MOST_ROUNDS = 12
LONGEST_NAME = 30
LONGEST_TITLE = 80


class Stage(StrEnum):
    ANSWERING = "answering"
    REVEALED = "revealed"
    RESULT = "result"
    VOTING = "voting"
    COUNTED = "counted"


class _Value(Record):
    # Not strict, so that stored lists become tuples again. An alias is a field's stored key.
    model_config = ConfigDict(strict=False, populate_by_name=True)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


class Intervals(_Value):
    kind: Literal["intervals"] = "intervals"
    percents: tuple[tuple[int, int], ...]


class Ranking(_Value):
    kind: Literal["ranking"] = "ranking"
    order: tuple[int, ...]  # the most important objective first


class Replies(_Value):
    kind: Literal["questions"] = "questions"
    replies: tuple[Reply, ...]
    leads: tuple[tuple[float, ...], ...] = ()  # what each question was: the server fills it in


View = Annotated[Intervals | Ranking | Replies, Field(discriminator="kind")]


class Person(_Value):
    id: int
    name: str
    token_hash: str  # empty for a simulated person

    @property
    def simulated(self) -> bool:
        return not self.token_hash


class Round(_Value):
    stage: Stage = Stage.ANSWERING
    views: dict[int, View] = Field(default_factory=dict)  # by person, as given in this round
    # How many of the workshop's candidate sets the short list was chosen from.
    n_candidate_sets: Annotated[int, Field(alias="finds")] = 0
    short_list: tuple[int, ...] = ()  # rows of their pool
    votes: dict[int, tuple[int, ...]] = Field(default_factory=dict)  # the rows approved of


class Workshop(_Value):
    id: str
    code: str
    title: str
    created: float  # seconds since 1970
    subject: str  # the name of the problem or table
    description: Annotated[str, Field(alias="story")]
    aims: tuple[ObjectiveRecord, ...]  # with the ranges that all weights refer to
    source: SourceRecord | None  # None if nothing can be searched
    budget: int
    tolerance: float  # the regret up to which a design is acceptable
    simulated: Annotated[bool, Field(alias="rehearsal")] = False  # it has simulated participants
    people: tuple[Person, ...] = ()
    joined: int = 0  # counts those removed too, so that no id is used twice
    rounds: tuple[Round, ...] = (Round(),)
    names_shown: bool = False
    locked: bool = False
    ended: bool = False
    revision: int = 0
    # Large, so each is stored once, in a row of its own.
    candidate_sets: tuple[CandidateSet, ...] = Field((), exclude=True)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return tuple(each.build() for each in self.aims)

    @property
    def round(self) -> Round:
        return self.rounds[-1]

    def with_round(self, **changes: Any) -> "Workshop":
        return self.but(rounds=(*self.rounds[:-1], self.round.but(**changes)))

    def views_at(self, number: int) -> dict[int, View]:
        """Each person's latest view up to round `number`, which counts from 1."""
        return {key: view for each in self.rounds[:number] for key, view in each.views.items()}
