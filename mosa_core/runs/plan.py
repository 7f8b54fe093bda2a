"""What a run is asked to do."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.bilevel.catalogue import BILEVEL
from mosa_core.problems.catalogue import CASES, CATALOGUE
from mosa_core.problems.problem import Problem
from mosa_core.runs.snapshot import Frame, ranged_problem
from mosa_core.runs.source import Source
from mosa_core.search.driver import Search
from mosa_core.search.registry import algorithm_for
from mosa_core.search.result import Result


@dataclass(frozen=True)
class Entrant:
    """One algorithm in a race, with the arguments that `optimize` would take for it.

    A race is shown and stored under its entrants' names, so here "auto" never switches algorithm.
    """

    algorithm: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    confirm: bool | None = None
    short_list: int = 12


@dataclass(frozen=True, eq=False)
class Plan:
    """A race in which every entrant gets the same problem, weights, budget and seed."""

    problem: Problem
    weights: Weights
    entrants: tuple[Entrant, ...]
    budget: int
    seed: int
    controls: Mapping[str, Any] = field(default_factory=dict)  # lets a page restore its set-up
    source: Source | None = None  # `problem` as plain data, unless it exists only in Python
    start: Result | None = None  # of another run, for every entrant to go on from

    @property
    def title(self) -> str:
        built_in = self.source is not None and self.source.kind == "catalogue"
        entry = (CASES | CATALOGUE | BILEVEL).get(self.problem.name) if built_in else None
        return self.problem.name if entry is None else entry.title

    def searches(self, earlier: Frame | None = None) -> list[Search]:
        """A fresh search for each entrant, with what `earlier` has left of the budget.

        Bad input raises MosaError here.
        """
        if not self.entrants:
            raise MosaError("Choose at least one algorithm to run.")
        if earlier is None:
            return [self._search(e, self.problem, self.budget, self.start) for e in self.entrants]
        ranged = ranged_problem(self.problem, [earlier]) or self.problem
        searches = []
        for entrant, result in zip(self.entrants, (each.result for each in earlier), strict=True):
            left = self.budget - result.samples_used
            if len(result.designs):
                searches.append(self._search(entrant, self.problem, left, result))
            else:  # no second pilot may give it other ranges than its rivals have
                searches.append(self._search(entrant, ranged, left, self.start))
        return searches

    def _search(
        self, entrant: Entrant, problem: Problem, budget: int, start: Result | None
    ) -> Search:
        return Search(
            problem,
            self.weights,
            algorithm_for(problem, entrant.algorithm)[0],
            budget,
            self.seed,
            settings=entrant.settings,
            confirm=entrant.confirm,
            short_list=entrant.short_list,
            start=start,
        )
