"""Single runs, measured against the truth and kept on disk."""

import inspect
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import mosa_core.search.bilevel
from benchmarks.bilevel import nested
from benchmarks.regret.cache import Journal, digest, rounded, source_digest
from mosa_core.analysis import indicators
from mosa_core.analysis.hypervolume import hypervolume
from mosa_core.arrays import Floats
from mosa_core.problems.bilevel.known import KnownBilevelProblem
from mosa_core.problems.problem import column_names, mean_constraints, to_losses, variable_bounds
from mosa_core.search.driver import Search

SLACK = 1e-9  # optima lie on their constraints


@dataclass(frozen=True)
class Measures:
    points: float
    gd: float
    sp: float
    hv_ratio: float
    distance: float  # of the worst answer from the follower's Pareto set
    infeasible: float
    leader_evaluations: float
    follower_evaluations: float
    seconds: float  # of processor time

    @property
    def evaluations(self) -> float:
        return self.leader_evaluations + self.follower_evaluations


def medians(runs: Iterable[Measures]) -> Measures:
    table = [[getattr(run, each.name) for each in fields(Measures)] for run in runs]
    return Measures(*np.median(table, axis=0).tolist())


def measured(
    problem: KnownBilevelProblem, designs: Floats, leader: int, follower: int, seconds: float
) -> Measures:
    if len(designs) < 2:
        return Measures(len(designs), np.inf, np.inf, 0, np.inf, 0, leader, follower, seconds)
    assert problem.simulate is not None
    values = np.asarray(problem.simulate(designs, np.random.default_rng(0)))
    columns = dict(zip(column_names(problem), values.T, strict=True))
    broken = np.zeros(len(designs), dtype=bool)
    for each in mean_constraints(problem):
        broken |= columns[each.name] < (-np.inf if each.at_least is None else each.at_least) - SLACK
        broken |= columns[each.name] > (np.inf if each.at_most is None else each.at_most) + SLACK
    found, front = values[:, :2], problem.front()
    return Measures(
        len(designs),
        indicators.generational_distance(found, front),
        indicators.zhang_sp(found, front),
        _volume(to_losses(problem, found), to_losses(problem, front)),
        float(problem.follower_distance(designs).max()),
        int(broken.sum()),
        leader,
        follower,
        seconds,
    )


def _volume(found: Floats, front: Floats) -> float:
    """In the box that the front spans, with no floor, so that a false answer counts in full."""
    corner = front.max(axis=0)
    return hypervolume(found, corner) / hypervolume(front, corner)


class Runs:
    """An entry stays valid until the code behind it, or its problem, changes.

    A `fixed_budget` replaces that of each of our runs.
    """

    def __init__(self, journal: Journal, fixed_budget: int | None = None) -> None:
        self._journal, self._fixed_budget = journal, fixed_budget

    def ours(self, problem: KnownBilevelProblem, budget: int | None, seed: int) -> Measures:
        return Measures(**self._ours(problem, budget, seed)["measures"])

    def front(self, problem: KnownBilevelProblem, seed: int) -> Floats:
        """The leader's objectives in a run with the default budget."""
        return np.array(self._ours(problem, None, seed)["front"])

    def nested(
        self, problem: KnownBilevelProblem, size: tuple[int, int], budget: int, seed: int
    ) -> Measures:
        """After the first of the leader's generations that reaches `budget`."""
        key = digest(inspect.getsource(nested), _identity(problem), size, budget, seed)
        if key not in self._journal.values:
            started = time.process_time()
            for stage in nested.Nested(problem, *size, seed).stages():
                counts = stage.leader_evaluations, stage.follower_evaluations
                if sum(counts) >= budget:
                    break
            measures = measured(problem, stage.designs, *counts, time.process_time() - started)
            self._journal.write(key, asdict(measures), run=f"nested; {problem.name}; seed {seed}")
        return Measures(**self._journal.values[key])

    def _ours(self, problem: KnownBilevelProblem, budget: int | None, seed: int) -> dict[str, Any]:
        budget = self._fixed_budget or budget
        key = digest(_our_source(), _identity(problem), budget, seed)
        if key not in self._journal.values:
            started = time.process_time()
            search = Search(problem, budget=budget, seed=seed)
            while not search.done:
                search.step()
            result, seconds = search.result(), time.process_time() - started
            counts = result.samples_used - result.follower_samples, result.follower_samples
            measures = measured(problem, result.designs, *counts, seconds)
            entry = {"measures": asdict(measures), "front": result.means.tolist()}
            self._journal.write(key, entry, run=f"ours; {problem.name}; seed {seed}")
        return dict(self._journal.values[key])


@cache
def _our_source() -> str:
    return source_digest(Path(mosa_core.search.bilevel.__file__).parent)


def _identity(problem: KnownBilevelProblem) -> tuple[str, list[float]]:
    assert problem.simulate is not None
    rng = np.random.default_rng(0)
    probes = rng.uniform(*variable_bounds(problem), (4, len(problem.variables)))
    return problem.name, rounded(np.asarray(problem.simulate(probes, rng)))
