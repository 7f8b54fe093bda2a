"""What a run is asked to do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.bilevel.catalogue import BILEVEL
from mosa_core.problems.catalogue import CASES, CATALOGUE
from mosa_core.problems.problem import Problem
from mosa_core.runs.snapshot import Frame, ranged_problem
from mosa_core.runs.source import Source
from mosa_core.search.driver import Search
from mosa_core.search.journal.journal import Journal
from mosa_core.search.known import Known, Replications
from mosa_core.search.protocol import Algorithm
from mosa_core.search.registry import algorithm_for
from mosa_core.search.request import with_past
from mosa_core.search.result import Result


@dataclass(frozen=True)
class AlgorithmConfig:
    """One algorithm of a run, with the arguments that `optimize` would take for it.

    A run is shown and stored under its algorithms' names, so here "auto" never switches algorithm.
    """

    algorithm: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    confirm: bool | None = None
    short_list: int = 12


@dataclass(frozen=True, eq=False)
class Plan:
    """A run in which every algorithm gets the same problem, weights, budget and seed."""

    problem: Problem
    weights: Weights
    configs: tuple[AlgorithmConfig, ...]
    budget: int
    seed: int
    controls: Mapping[str, Any] = field(default_factory=dict)  # lets a page restore its set-up
    source: Source | None = None  # `problem` as plain data, unless it exists only in Python
    start: Result | None = None  # of another run, for every algorithm to continue from
    known: Known | None = None  # what the user has given
    # For each algorithm that `learns`, the replications of the run that this one continues from.
    carried: tuple[Replications | None, ...] = ()

    @property
    def title(self) -> str:
        built_in = self.source is not None and self.source.kind == "catalogue"
        entry = (CASES | CATALOGUE | BILEVEL).get(self.problem.name) if built_in else None
        return self.problem.name if entry is None else entry.title

    def algorithm_of(self, config: AlgorithmConfig) -> tuple[str, type[Algorithm]]:
        past = 0 if self.known is None else len(self.known.past)
        return algorithm_for(self.problem, config.algorithm, self.budget + past)

    def carried_by(self, index: int) -> Replications | None:
        return self.carried[index] if self.carried else None

    def known_to(self, index: int) -> Known:
        known, carried = self.known or Known.nothing(self.problem), self.carried_by(index)
        return known if carried is None else with_past(known, carried)

    def searches(
        self, earlier: Frame | None = None, journals: Sequence[Journal | None] = ()
    ) -> list[Search]:
        """A fresh search for each algorithm, with what `earlier` has left of the budget.

        Bad input raises MosaError here.
        """
        if not self.configs:
            raise MosaError("Choose at least one algorithm to run.")
        return [
            self._search(index, earlier, journals[index] if journals else None)
            for index in range(len(self.configs))
        ]

    def _search(self, index: int, earlier: Frame | None, journal: Journal | None) -> Search:
        config, known = self.configs[index], self.known_to(index)
        problem, budget, start = self.problem, self.budget, self.start
        if earlier is not None:
            result = earlier[index].result
            budget -= result.samples_used
            if self.carried_by(index) is None and result.samples_used >= len(known.first):
                known = replace(known, first=known.first[:0])  # they have been tried
            if len(result.designs) and self.carried_by(index) is None:
                start = result
            else:  # no second pilot may give it other ranges than its rivals have
                problem = ranged_problem(problem, [earlier]) or problem
        return Search(
            problem,
            self.weights,
            self.algorithm_of(config)[0],
            budget,
            self.seed,
            settings=config.settings,
            confirm=config.confirm,
            short_list=config.short_list,
            start=start,
            known=known,
            journal=journal,
        )
