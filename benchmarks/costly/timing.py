"""The search's own processor time. It is never cached, since a ratio needs one machine."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.costly.methods import BOTORCH, OURS, is_installed
from benchmarks.costly.runs import Run, runs_of
from benchmarks.costly.studies import SEEDS
from benchmarks.regret.methods import Method
from benchmarks.regret.runner import Job
from benchmarks.simulations.studies import Study
from mosa_core.search.driver import optimize

COMPARED_AT = 100
BATCHES_AT = 500
WARM_UP = 20  # replications of a run that is not timed, which pays for imports and compiling
MOST_COMPARED = 3  # models, since BoTorch takes up to a minute for each


@dataclass(frozen=True)
class Timing:
    """Seconds, for the models of one half."""

    ours: float | None  # over the compared runs; None without BoTorch
    botorch: float | None
    longest_batch: float


def timing_of(names: Sequence[str], batches_at: int = BATCHES_AT) -> Timing:
    longest = max(_longest_batch(Study(name, batches_at)) for name in names)
    if not is_installed(BOTORCH):
        return Timing(None, None, longest)
    ours, theirs = (
        sum(_seconds(method, name) for name in names[:MOST_COMPARED]) for method in (OURS, BOTORCH)
    )
    return Timing(ours, theirs, longest)


def _seconds(method: Method, name: str) -> float:
    _run(method, name, WARM_UP)
    return _run(method, name, COMPARED_AT).seconds


def _run(method: Method, name: str, budget: int) -> Run:
    return runs_of(Job(method, (Study(name, budget),), SEEDS[0]))[0]


def _longest_batch(study: Study) -> float:
    """Setting up counts with the first batch, and building the result as one of its own."""
    _run(OURS, study.name, WARM_UP)
    times = [time.process_time()]
    optimize(
        study.problem,
        study.weights,
        budget=study.budget,
        seed=SEEDS[0],
        progress=lambda _: times.append(time.process_time()),
    )
    return float(np.diff([*times, time.process_time()]).max())
