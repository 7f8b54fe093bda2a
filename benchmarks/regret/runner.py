"""Runs whatever the cache lacks, seed by seed, so that a partial result covers every case."""

import sys
import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol

from benchmarks.deadlines import map_in_processes
from benchmarks.regret.cases import AnyContest, Case
from benchmarks.regret.methods import Family, Method, methods_for
from mosa_core.search.driver import optimize
from mosa_core.search.result import Result

SECONDS_A_RUN = 3_600  # a deadline, far beyond what the slowest peer takes


class Store(Protocol):
    """Where what was measured of each run is kept."""

    def get(self, method: Method, case: Any, seed: int, /) -> Any: ...
    def add(self, method: Method, case: Any, seed: int, measured: Any, /) -> None: ...


@dataclass(frozen=True)
class Job(Generic[AnyContest]):
    """One run, and the cases that judge it: several, if the method never sees the weights."""

    method: Method
    cases: tuple[AnyContest, ...]
    seed: int

    def __str__(self) -> str:
        return f"{self.method}; {self.cases[-1]}; seed {self.seed}"


Measure = Callable[[Job], list[Any]]  # a value for each of the job's cases


def plan(
    cases: Sequence[AnyContest], families: Collection[Family], seeds: Sequence[int]
) -> list[Job[AnyContest]]:
    shared: dict[tuple[Method, object], list[AnyContest]] = {}
    for case in cases:
        for method in methods_for(case):
            if method.family in families:
                seen = case if method.family.sees_weights else (case.name, case.budget)
                shared.setdefault((method, seen), []).append(case)
    return [
        Job(method, tuple(judges), seed) for seed in seeds for (method, _), judges in shared.items()
    ]


def is_cached(job: Job, cache: Store) -> bool:
    return all(cache.get(job.method, case, job.seed) is not None for case in job.cases)


def search(job: Job) -> Result:
    case, family = job.cases[0], job.method.family
    weights = case.weights if family.sees_weights else None
    return optimize(
        case.problem, weights, family.algorithm, case.budget, job.seed, settings=job.method.settings
    )


def regrets_of(job: Job[Case]) -> list[float]:
    """The run's regret under each of its cases."""
    result = search(job)
    return [judge.scorer.regret(result) for judge in job.cases]


def run(jobs: Sequence[Job], cache: Store, workers: int, measure: Measure = regrets_of) -> None:
    started = time.monotonic()
    measured = (
        map(measure, jobs)
        if workers == 1
        else map_in_processes(measure, jobs, workers, SECONDS_A_RUN)
    )
    for done, (job, values) in enumerate(zip(jobs, measured, strict=True), 1):
        for case, value in zip(job.cases, values, strict=True):
            cache.add(job.method, case, job.seed, value)
        if done == len(jobs) or jobs[done].seed != job.seed:
            minutes = (time.monotonic() - started) / 60
            progress = f"{done:,} of {len(jobs):,} runs, {minutes:.1f} min"
            print(f"Seed {job.seed} done: {progress}", file=sys.stderr, flush=True)
