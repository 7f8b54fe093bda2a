"""How much faster two workers are than one, through `optimize`, with a 10 ms simulator.

python -m benchmarks.workers [--budget N] [--rounds N] [--sleep]

The simulator keeps a core busy, so the machine needs two idle cores. Times are by the wall clock,
and include starting the workers. A figure is the median of the ratios between neighbouring runs.
"""

import argparse
import statistics
import time

import numpy as np

from benchmarks.command import positive, run_benchmark
from benchmarks.deadlines import TIMEOUT_SECONDS, deadline
from mosa_core import Objective, Problem, Result, Variable, in_parallel, optimize
from mosa_core.arrays import Floats
from mosa_core.problems.simulators.pooled import Pooled

SECONDS_A_REPLICATION = 0.01
LEAST_SPEED_UP = 1.7


def slow_problem(seconds: float, sleep: bool) -> Problem:
    def simulate(designs: Floats, rng: np.random.Generator) -> Floats:
        if sleep:
            time.sleep(seconds * len(designs))
        else:
            end = time.process_time() + seconds * len(designs)
            while time.process_time() < end:
                pass
        distances = [((designs - centre) ** 2).mean(axis=1) for centre in (0.2, 0.8)]
        return rng.normal(np.column_stack(distances), 0.05)

    return Problem(
        [Variable(f"x{j}", 0, 1) for j in range(1, 6)],
        [Objective(name, best=0, worst=0.36) for name in ("f1", "f2")],
        simulate,
    )


def allowed_seconds(expected: float) -> float:
    """A deadline that only a hang would miss."""
    return TIMEOUT_SECONDS + 10 * expected


def _timed(problem: Problem, workers: int, budget: int, seed: int) -> tuple[float, Result]:
    start = time.perf_counter()
    shared = in_parallel(problem, workers)
    with deadline(
        f"a search on {workers} worker(s)", allowed_seconds(budget * SECONDS_A_REPLICATION)
    ):
        result = optimize(shared, budget=budget, seed=seed)
    seconds = time.perf_counter() - start
    assert isinstance(shared.simulate, Pooled)
    shared.simulate.close()
    return seconds, result


def measure(options: argparse.Namespace) -> bool:
    optimize(slow_problem(0, sleep=False), budget=options.budget, seed=0)  # compiles the search
    problem = slow_problem(SECONDS_A_REPLICATION, options.sleep)
    ratios, same = [], True
    for seed in range(options.rounds):
        (alone, first), (shared, second) = (
            _timed(problem, workers, options.budget, seed) for workers in (1, 2)
        )
        ratios.append(alone / shared)
        same &= first.to_frame().equals(second.to_frame()) and not first.samples_failed
        print(f"seed {seed}: one worker {alone:.2f} s, two workers {shared:.2f} s", flush=True)
    ratio = statistics.median(ratios)
    verdict = "met" if ratio >= LEAST_SPEED_UP else "MISSED"
    print(f"Two workers are {ratio:.2f} times as fast as one; at least {LEAST_SPEED_UP}: {verdict}")
    if not same:
        raise SystemExit("MISSED: results differ, or a replication failed.")
    print("The results are the same.")
    return ratio >= LEAST_SPEED_UP


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=positive, default=2000)
    parser.add_argument("--rounds", type=positive, default=3)
    parser.add_argument("--sleep", action="store_true", help="wait, as for a remote simulator")
    return run_benchmark(measure, parser, tiny={"budget": 20, "rounds": 1})


if __name__ == "__main__":
    raise SystemExit(main())
