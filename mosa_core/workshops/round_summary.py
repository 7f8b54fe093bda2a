"""The views, short list and votes of one round. It never uses unrevealed answers."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.preferences.weights import Weights
from mosa_core.workshops.candidates import CandidateSet, competing_rows, pool_of
from mosa_core.workshops.group.compromise import Suitability, short_list, suitability
from mosa_core.workshops.group.consensus import Consensus, consensus_of
from mosa_core.workshops.model import Person, Round, Stage, View, Workshop
from mosa_core.workshops.views import weights_of


@dataclass(frozen=True, eq=False)
class Respondent:
    person: Person
    label: str  # the name, or a number if names are hidden
    view: View
    weights: Weights
    earlier: Weights | None  # in the round before
    kept: bool  # carried over, since they did not answer in this round


@dataclass(frozen=True, eq=False)
class RoundSummary:
    workshop: Workshop
    number: int
    respondents: tuple[Respondent, ...]

    @property
    def round(self) -> Round:
        return self.workshop.rounds[self.number - 1]

    @property
    def views(self) -> tuple[Weights, ...]:
        return tuple(each.weights for each in self.respondents)

    @property
    def consensus(self) -> Consensus:
        return _consensus(self.views)

    @property
    def candidate_sets(self) -> tuple[CandidateSet, ...]:
        return self.workshop.candidate_sets[: self.round.n_candidate_sets]

    @property
    def pool(self) -> Alternatives:
        return pool_of(self.candidate_sets)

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
        return _all_covered(self.candidate_sets, self.views)

    def fresh_short_list(self) -> tuple[int, ...]:
        """From all that the workshop has found by now."""
        pool = pool_of(self.workshop.candidate_sets)
        rows = competing_rows(pool)
        return tuple(
            rows[short_list(pool.utilities[rows], self.views, self.consensus.cover)].tolist()
        )


def summary_of(workshop: Workshop, number: int | None = None) -> RoundSummary | None:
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
    respondents = (
        Respondent(
            person,
            _label(person, place, workshop.names_shown),
            views[person.id],
            weights[person.id],
            weights_of(before[person.id], size) if person.id in before else None,
            person.id not in this.views,
        )
        for place, person in enumerate(people, start=1)
    )
    return RoundSummary(workshop, number, tuple(respondents))


def summaries_of(workshop: Workshop) -> list[RoundSummary]:
    numbers = range(1, len(workshop.rounds) + 1)
    return list(filter(None, (summary_of(workshop, each) for each in numbers)))


def outcome_of(workshop: Workshop) -> RoundSummary | None:
    """The round that the workshop ends on: the latest with a short list."""
    return next((each for each in summaries_of(workshop)[::-1] if each.round.short_list), None)


def _label(person: Person, place: int, named: bool) -> str:
    return person.name if named else f"{'Simulated' if person.simulated else 'Person'} {place}"


@lru_cache(maxsize=32)
def _consensus(views: tuple[Weights, ...]) -> Consensus:
    return consensus_of(views)


@lru_cache(maxsize=32)
def _all_covered(candidate_sets: tuple[CandidateSet, ...], views: tuple[Weights, ...]) -> bool:
    best = pool_of(candidate_sets).confirmed.any()
    searched = [each.weights for each in candidate_sets if each.arrays["confirmed"].any() == best]
    return all(any(each.covers(view) for each in searched) for view in views)


@lru_cache(maxsize=32)
def _suitability(
    pool: Alternatives, listed: tuple[int, ...], views: tuple[Weights, ...], tolerance: float
) -> Suitability:
    rows = np.union1d(competing_rows(pool), listed)
    return suitability(pool.utilities[rows], rows.searchsorted(listed).tolist(), views, tolerance)
