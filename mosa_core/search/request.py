"""The checked arguments of a search, and the plan that they make with any replications so far."""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Problem, with_ranges
from mosa_core.search import arguments
from mosa_core.search.journal.contents import Ranges
from mosa_core.search.known import Known, Replications
from mosa_core.search.plan import Plan
from mosa_core.search.protocol import Algorithm
from mosa_core.search.registry import algorithm_for, is_automatic
from mosa_core.search.result import Result
from mosa_core.search.settings import complete_settings
from mosa_core.search.space import Space
from mosa_core.search.warm_start import Start, entropy


@dataclass(frozen=True, kw_only=True)
class Request:
    problem: Problem  # with the ranges of `start`
    weights: Weights
    algorithm: str | type[Algorithm]
    budget: int
    settings: Mapping[str, Any] | None
    confirm: bool | None
    short_list: int
    start: Result | None
    known: Known

    def plan(
        self, seed: int, spent: Replications, ranges: Ranges | None
    ) -> tuple[Plan, list[np.random.Generator]]:
        """With five more streams. What is `spent` counts towards the budget, and had `ranges`."""
        known = with_past(self.known, spent)
        problem = self.problem if ranges is None else _filled(self.problem, ranges)
        name, kind = algorithm_for(problem, self.algorithm, self.budget + len(self.known.past))
        # Whoever asks for anything about the short list wants the algorithm that makes one.
        usual = self.confirm is None and self.short_list == arguments.USUAL_SHORT_LIST
        rng, *streams = np.random.default_rng(_entropy(seed, self.start, known.past)).spawn(6)
        left = max(self.budget - len(spent), 0)
        plan = Plan(
            problem=problem,
            weights=self.weights,
            budget=left,
            seed=seed,
            short_list=self.short_list,
            name=name,
            kind=kind,
            confirm=arguments.checked_confirm(self.confirm, kind.confirms) and not kind.bilevel,
            settings=complete_settings(kind.settings, self.settings, len(problem.variables)),
            may_switch=is_automatic(self.algorithm) and usual,
            space=(space := Space(problem)),
            start=None if self.start is None else Start(self.start, problem, space, self.weights),
            known=Known(Replications.joined([known.past]), known.first[: None if left else 0]),
            rng=rng,
        )
        return plan, streams


def with_past(known: Known, more: Replications) -> Known:
    """A design to try first is dropped if it is among `more`. Blocks stay seeds."""
    if not len(more):
        return known
    tried = [
        np.isclose(more.designs, each, rtol=1e-9, atol=0).all(axis=1).any() for each in known.first
    ]
    parts = (known.past, more)
    blocks = np.concatenate([each.blocks for each in parts])
    past = Replications(
        np.vstack([each.designs for each in parts]),
        np.vstack([each.values for each in parts]),
        np.where(blocks < 0, -1 - np.arange(len(blocks)), blocks),
    )
    return Known(past, known.first[~np.array(tried, dtype=bool)])


def _entropy(seed: int, start: Result | None, past: Replications) -> int | list[int]:
    """A past that came from this very seed must not be paid for again, number for number."""
    usual = entropy(seed, start)
    if not len(past):
        return usual
    mark = zlib.crc32(np.nan_to_num(past.values + 0.0).tobytes())
    return [*(usual if isinstance(usual, list) else [usual, 0]), mark, 2]


def _filled(problem: Problem, ranges: Ranges) -> Problem:
    pairs = [
        (best if each.best is None else each.best, worst if each.worst is None else each.worst)
        for each, (best, worst) in zip(problem.objectives, ranges, strict=True)
    ]
    with suppress(MosaError):  # an end that the user has since given may not fit the other
        return with_ranges(problem, pairs)
    return problem
