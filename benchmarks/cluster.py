"""How much faster two Dask workers are than one, on an experiment and on a slow simulator.

python -m benchmarks.cluster [--seeds N] [--budget N] [--rounds N] [--sleep]

The scheduler and the workers are real, on loopback, and the machine needs two idle cores. Times
are by the wall clock, from connecting to the last answer, on workers that have served a request
before. A figure is the median of the ratios between neighbouring runs.
"""

import argparse
import statistics
import time
from collections.abc import Callable

from benchmarks.command import positive, run_benchmark
from benchmarks.deadlines import deadline
from benchmarks.loopback import LoopbackCluster
from benchmarks.workers import LEAST_SPEED_UP, SECONDS_A_REPLICATION, allowed_seconds, slow_problem
from mosa_core import in_parallel, optimize, run_experiment
from mosa_core.problems.simulators.cluster import on_cluster
from mosa_core.problems.simulators.pooled import Pooled

SLOW = 5 * SECONDS_A_REPLICATION

Work = Callable[[str], str]  # from the scheduler's address to the figures, as CSV


def _experiment(seeds: int, budget: int | None) -> Work:
    def work(address: str) -> str:
        experiment = run_experiment(
            ["zdt1", "mop3"], ["sa", "sa-ipi"], seeds, budget=budget, scheduler=address
        )
        return "" if experiment.failures else str(experiment.to_frame().to_csv())

    return work


def _search(budget: int, sleep: bool) -> Work:
    pooled = in_parallel(slow_problem(SLOW, sleep), 1)

    def work(address: str) -> str:
        problem = on_cluster(pooled, address, print)
        result = optimize(problem, budget=budget, seed=1)
        assert isinstance(problem.simulate, Pooled)
        problem.simulate.close()
        return "" if result.samples_failed else str(result.to_frame().to_csv())

    return work


def _timed(
    works: dict[str, Work], workers: int, options: argparse.Namespace
) -> dict[str, tuple[float, str]]:
    """On the only cluster that is up, since even an idle one takes a tenth of a core."""
    found, seconds = {}, allowed_seconds(max(options.seeds, options.budget * SLOW))
    with LoopbackCluster(workers) as cluster:
        with deadline(f"the first request to {workers} Dask worker(s)"):
            _experiment(2, options.run_budget)(cluster.address)
        for name, work in works.items():
            start = time.perf_counter()
            with deadline(f"{name.lower()} on {workers} Dask worker(s)", seconds):
                figures = work(cluster.address)
            found[name] = time.perf_counter() - start, figures
    return found


def measure(options: argparse.Namespace) -> bool:
    optimize(slow_problem(0, sleep=False), budget=options.budget, seed=1)  # compiles the search
    works = {
        "An experiment": _experiment(options.seeds, options.run_budget),
        f"A {1000 * SLOW:g} ms simulator": _search(options.budget, options.sleep),
    }
    rounds = [(_timed(works, 1, options), _timed(works, 2, options)) for _ in range(options.rounds)]
    all_met = all_same = True
    for name in works:
        ratios, same = [], True
        for one, two in rounds:
            (alone, first), (shared, second) = one[name], two[name]
            ratios.append(alone / shared)
            same &= bool(first) and first == second
            print(f"one worker {alone:.2f} s, two workers {shared:.2f} s")
        ratio = statistics.median(ratios)
        all_met &= ratio >= LEAST_SPEED_UP
        all_same &= same
        print(
            f"{name}: two workers are {ratio:.2f} times as fast as one; at least "
            f"{LEAST_SPEED_UP}: {'met' if ratio >= LEAST_SPEED_UP else 'MISSED'}. "
            + ("The figures are the same." if same else "MISSED: figures differ, or work failed.")
        )
    if not all_same:
        raise SystemExit(1)
    return all_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=positive, default=40, help="of the experiment")
    parser.add_argument("--budget", type=positive, default=600, help="of the search")
    parser.add_argument("--rounds", type=positive, default=7)
    parser.add_argument("--sleep", action="store_true", help="the simulator waits, using no core")
    parser.set_defaults(run_budget=None)  # of the experiment's runs, which have a default
    tiny = {"seeds": 1, "budget": 10, "rounds": 1, "run_budget": 200}
    return run_benchmark(measure, parser, tiny)


if __name__ == "__main__":
    raise SystemExit(main())
