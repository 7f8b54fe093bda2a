"""Our own time and memory on ZDT1, as ratios to pymoo's NSGA-II and to a tenth of the budget.

python -m benchmarks.speed [--rounds N]

Both sides call the same simulator. Runs are warm, interleaved and timed in CPU time, and a figure
is the median of the ratios between neighbouring runs.
"""

import argparse
import gc
import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize

from benchmarks.command import positive, run_benchmark
from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.problems.catalogue import get_problem
from mosa_core.problems.published import study_intervals
from mosa_core.search.driver import Search, optimize

BUDGET = 50_000
POPULATION = 100
# Each algorithm, the replications a design that its peer gets, and the most of its peer's time.
TARGETS = (("sa-ipi", 20, 0.5), ("sa-ipi-adaptive", 5, 1.5))
MOST_TIME_GROWTH = 12.0  # "about ten times", with room for the scatter of timings
MOST_MEMORY_GROWTH = 2.0

PROBLEM = get_problem("zdt1")
WEIGHTS = Weights.from_intervals(study_intervals(2, 2))


class _SampleMeans(PymooProblem):
    """The noisy problem as pymoo sees it: a whole generation in one call to the simulator."""

    def __init__(self, replications: int, seed: int) -> None:
        super().__init__(n_var=len(PROBLEM.variables), n_obj=2, xl=0.0, xu=1.0)
        self.replications = replications
        self.rng = np.random.default_rng(seed)

    def _evaluate(self, designs: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        assert PROBLEM.simulate is not None
        values = PROBLEM.simulate(designs.repeat(self.replications, axis=0), self.rng)
        out["F"] = np.asarray(values).reshape(len(designs), self.replications, -1).mean(axis=1)


def _nsga2(replications: int, budget: int, seed: int) -> None:
    stop = ("n_eval", budget // replications)
    minimize(_SampleMeans(replications, seed), NSGA2(pop_size=POPULATION), stop, seed=seed)


def _seconds(run: Callable[[int], object], seed: int) -> float:
    gc.collect()
    start = time.process_time()
    run(seed)
    return time.process_time() - start


def _snapshot_kilobytes(algorithm: str, budget: int) -> float:
    """The most memory that a snapshot holds, over 20 taken through a run."""
    search, sizes = Search(PROBLEM, WEIGHTS, algorithm, budget, 0), []
    for part in range(1, 21):
        while not search.done and search.samples_used < budget * part / 20:
            search.step()
        tracemalloc.start()
        snapshot = search.result()
        sizes.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
        del snapshot
    return max(sizes) / 1000


def _report(what: str, pairs: list[tuple[float, float]], unit: str, most: float) -> bool:
    ratio = statistics.median(first / second for first, second in pairs)
    first, second = map(statistics.median, zip(*pairs, strict=True))
    verdict = "met" if ratio <= most else "MISSED"
    figures = f"{first:.3g} / {second:.3g} {unit}"
    print(f"  {what:<42}{figures:<20}{ratio:6.2f}   at most {most:<5g}{verdict}", flush=True)
    return ratio <= most


def _compare(algorithm: str, replications: int, most: float, rounds: int, budget: int) -> bool:
    ours = partial(optimize, PROBLEM, WEIGHTS, algorithm, budget)
    longer = partial(optimize, PROBLEM, WEIGHTS, algorithm, 10 * budget)
    peer = partial(_nsga2, replications, budget)
    ours(0)
    peer(0)
    against_peer, growth = [], []
    for first in range(0, 10 * rounds, 10):
        seeds = range(first, first + 10)
        pairs = [(_seconds(ours, seed), _seconds(peer, seed)) for seed in seeds[:2]]
        # Ten short runs surround the long one, so that a busy machine slows both alike.
        short = [own for own, _ in pairs] + [_seconds(ours, seed) for seed in seeds[2:5]]
        tenfold = _seconds(longer, first)
        short += [_seconds(ours, seed) for seed in seeds[5:]]
        against_peer += pairs
        growth.append((tenfold, statistics.mean(short)))
    memory = [(_snapshot_kilobytes(algorithm, 10 * budget), _snapshot_kilobytes(algorithm, budget))]
    print(f"{algorithm}, {budget:,} replications")
    verdicts = [
        _report(f"time against NSGA-II at {replications} a design", against_peer, "s", most),
        _report("time with ten times the budget", growth, "s", MOST_TIME_GROWTH),
        _report("snapshot memory with ten times the budget", memory, "kB", MOST_MEMORY_GROWTH),
    ]
    return all(verdicts)


def measure(options: argparse.Namespace) -> bool:
    verdicts = [_compare(*target, options.rounds, options.budget) for target in TARGETS]
    return all(verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=positive, default=5)
    parser.set_defaults(budget=BUDGET)
    return run_benchmark(measure, parser, tiny={"rounds": 1, "budget": 200})


if __name__ == "__main__":
    raise SystemExit(main())
