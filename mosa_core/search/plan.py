"""What a run works on, and with which algorithm. It all follows from the run's arguments."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Problem, objective_ranges, with_ranges
from mosa_core.search.bilevel.driver_hooks import follower_shape, search_columns
from mosa_core.search.columns import Columns
from mosa_core.search.gaussian_process.algorithm import GaussianProcess
from mosa_core.search.known import Known, Replications
from mosa_core.search.protocol import Algorithm, Task, joined
from mosa_core.search.registry import find_algorithm
from mosa_core.search.settings import complete_settings
from mosa_core.search.shortlist import reserve_for
from mosa_core.search.space import Space
from mosa_core.search.warm_start import Start, StartFromPast


@dataclass(kw_only=True)
class Plan:
    """The probe may change its algorithm, and the pilot fills in its ranges."""

    problem: Problem
    weights: Weights
    budget: int
    seed: int
    short_list: int
    name: str  # of the algorithm
    kind: type[Algorithm]
    settings: Mapping[str, Any]
    confirm: bool
    may_switch: bool  # to another algorithm, if the probe finds no noise
    space: Space
    start: Start | None
    known: Known
    rng: np.random.Generator  # for the algorithm, which gets a copy
    noiseless: bool = False  # whether the probe found that replications agree
    columns: Columns = field(init=False)

    def __post_init__(self) -> None:
        self.columns = search_columns(self.problem)
        self._start_from_past()

    @property
    def n_variables(self) -> int:
        """Those that are not fixed."""
        return len(self.space.levels)

    @property
    def scaled(self) -> bool:
        """Whether `columns` can turn values into losses, which takes every objective's range."""
        return self.kind.bilevel or not np.isnan(objective_ranges(self.problem)[1]).any()

    @property
    def reserve(self) -> int:
        """The replications that are kept back for the confirmation."""
        if not self.confirm:
            return 0
        if self.start is None:
            return reserve_for(self.budget)
        return self.start.reserve(self.budget, self.short_list)

    def no_points(self) -> Floats:
        return np.empty((0, self.n_variables))

    def add_past(self, more: Replications) -> None:
        self.known = replace(self.known, past=Replications.joined([self.known.past, more]))
        self._start_from_past()

    def set_ranges(self, ranges: Floats) -> None:
        self.problem = with_ranges(self.problem, ranges.tolist())
        self.columns = Columns(self.problem)
        self._start_from_past()

    def switch_to(self, algorithm: str, settings: Mapping[str, Any]) -> None:
        self.name, self.kind = find_algorithm(algorithm)
        self.settings = complete_settings(self.kind.settings, settings, len(self.problem.variables))
        self.confirm = self.kind.confirms

    def new_algorithm(self, left: int) -> Algorithm:
        """For what is `left` of the budget, less the reserve. It may refuse with MosaError."""
        task = self.task(left - self.reserve, self.columns, self.weights, self.known.past)
        settings = {key: self.space.free(value) for key, value in self.settings.items()}
        return self.kind(task, settings, deepcopy(self.rng))

    def task(self, budget: int, columns: Columns, weights: Weights, past: Replications) -> Task:
        space = self.space
        return Task(
            space.levels,
            weights,
            budget,
            self.reserve,
            space.unordered,
            columns.n_constraints,
            columns.n_carried,
            starts=self.start.points if self.start else self.no_points(),
            short_list=self.short_list,
            follower=follower_shape(self.problem),
            bands=columns.bands(),
            affine=columns.affine(),
            past=(space.encode(past.designs, clip=False), columns.losses(past.values), past.blocks),
        )

    def _start_from_past(self) -> None:
        """An algorithm that cannot learn from replications is given their best designs."""
        if type(self.start) is Start or self.kind.learns or self.kind.bilevel or not self.scaled:
            return
        if self.n_variables and np.isfinite(self.known.past.values[:, 0]).any():
            task = self.task(0, self.columns, self.weights, self.known.past)
            model = GaussianProcess(task, {"batch": 0}, np.random.default_rng(self.seed))
            model.prepare(self.space.snap)
            found = joined([model.estimates(), model.measured(self.space.snap).estimates])
            self.start = StartFromPast(found, self.columns, self.space, self.weights)
