"""Where the room stands in one round. Nothing here is worked out from unrevealed answers."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.preferences.weights import Weights
from mosa_core.workshops.candidates import Find, contenders, pool_of
from mosa_core.workshops.group.compromise import Suitability, short_list, suitability
from mosa_core.workshops.group.consensus import Ground, ground_of
from mosa_core.workshops.model import Person, Round, Stage, View, Workshop
from mosa_core.workshops.views import weights_of


@dataclass(frozen=True, eq=False)
class Voice:
    person: Person
    label: str  # the name, or a number if names are hidden
    view: View
    weights: Weights
    earlier: Weights | None  # in the round before
    kept: bool  # carried over, since they did not answer in this round


@dataclass(frozen=True, eq=False)
class Standing:
    workshop: Workshop
    number: int
    voices: tuple[Voice, ...]

    @property
    def round(self) -> Round:
        return self.workshop.rounds[self.number - 1]

    @property
    def views(self) -> tuple[Weights, ...]:
        return tuple(each.weights for each in self.voices)

    @property
    def ground(self) -> Ground:
        return _ground(self.views)

    @property
    def finds(self) -> tuple[Find, ...]:
        return self.workshop.finds[: self.round.finds]

    @property
    def pool(self) -> Alternatives:
        return pool_of(self.finds)

    @cached_property
    def suitability(self) -> Suitability:
        return _suitability(self.pool, self.round.short_list, self.views, self.workshop.tolerance)

    @property
    def approvals(self) -> list[int]:
        votes = self.round.votes.values()
        return [sum(row in vote for vote in votes) for row in self.round.short_list]

    @property
    def winner(self) -> int | None:
        """The place with most approvals; of those tied, the one with least worst regret."""
        if self.round.stage is not Stage.COUNTED or not any(self.approvals):
            return None
        return int(np.lexsort((self.suitability.regrets.max(axis=1), -np.array(self.approvals)))[0])

    @property
    def searched_for_all(self) -> bool:
        """False if someone's best design may lie where no search has looked."""
        return _all_covered(self.finds, self.views)

    def fresh_short_list(self) -> tuple[int, ...]:
        """From all that the workshop has found by now."""
        pool = pool_of(self.workshop.finds)
        rows = contenders(pool)
        return tuple(rows[short_list(pool.utilities[rows], self.views, self.ground.cover)].tolist())


def standing_of(workshop: Workshop, number: int | None = None) -> Standing | None:
    """Of the latest round by default. None before its views are revealed, or if it has none."""
    number = number or len(workshop.rounds)
    this, size = workshop.rounds[number - 1], len(workshop.aims)
    views, before = workshop.views_at(number), workshop.views_at(number - 1)
    if this.stage is Stage.ANSWERING or not views:
        return None
    weights = {key: weights_of(view, size) for key, view in views.items()}
    # In order of view: the order of joining would give away who is who.
    people = sorted(
        (each for each in workshop.people if each.id in views),
        key=lambda each: ((-weights[each.id].intervals.sum(axis=1)).tolist(), each.token_hash),
    )
    voices = (
        Voice(
            person,
            _label(person, place, workshop.names_shown),
            views[person.id],
            weights[person.id],
            weights_of(before[person.id], size) if person.id in before else None,
            person.id not in this.views,
        )
        for place, person in enumerate(people, start=1)
    )
    return Standing(workshop, number, tuple(voices))


def standings_of(workshop: Workshop) -> list[Standing]:
    numbers = range(1, len(workshop.rounds) + 1)
    return list(filter(None, (standing_of(workshop, each) for each in numbers)))


def outcome_of(workshop: Workshop) -> Standing | None:
    """The round that the workshop ends on: the latest with a short list."""
    return next((each for each in standings_of(workshop)[::-1] if each.round.short_list), None)


def _label(person: Person, place: int, named: bool) -> str:
    return person.name if named else f"{'Simulated' if person.simulated else 'Person'} {place}"


@lru_cache(maxsize=32)
def _ground(views: tuple[Weights, ...]) -> Ground:
    return ground_of(views)


@lru_cache(maxsize=32)
def _all_covered(finds: tuple[Find, ...], views: tuple[Weights, ...]) -> bool:
    best = pool_of(finds).confirmed.any()
    searched = [each.weights for each in finds if each.arrays["confirmed"].any() == best]
    return all(any(each.covers(view) for each in searched) for view in views)


@lru_cache(maxsize=32)
def _suitability(
    pool: Alternatives, listed: tuple[int, ...], views: tuple[Weights, ...], tolerance: float
) -> Suitability:
    rows = np.union1d(contenders(pool), listed)
    return suitability(pool.utilities[rows], rows.searchsorted(listed).tolist(), views, tolerance)
