"""bilevel-sa against the published figures and a plain nested NSGA-II. Exits 1 on a missed target.

Seeds start at 101. The search was developed on lower ones.
"""

import argparse
import sys
from collections.abc import Iterable, Sequence

import numpy as np

from benchmarks.bilevel.extra_problems import EXTRA_PROBLEMS, extra_problem
from benchmarks.bilevel.measure import Measures, Runs, medians
from benchmarks.command import run_benchmark
from benchmarks.regret.cache import Journal
from benchmarks.regret.options import CACHE
from mosa_core.problems.bilevel.catalogue import built_in
from mosa_core.search.bilevel.driver_hooks import bilevel_budget

FIRST_SEED, SEEDS, EXTRA_SEEDS = 101, 11, 3
# GD and SP in Zhang, Chen, Zheng and Chen (2016).
PUBLISHED = {
    "tp1": (0.00103, 0.01321),
    "tp2": (0.00995, 0.01328),
    "ds1": (0.00021, 0.00125),
    "ds2": (0.00029, 0.00235),
    "ds3": (0.00053, 0.00371),
    "ds4": (0.00019, 0.00150),
}
PROBLEMS = [*PUBLISHED, "watershed"]
# Pollution, and the most total benefit within it if the users did as the agency pleased.
WATERSHED_BOUNDS: dict[float, float] = {
    **{np.inf: 59.1088, 16800: 59.0826, 16500: 57.6463, 16000: 53.3420, 15000: 41.4023},
    **{14000: 25.0212, 13000: 4.1988, 10000: -84.9164, 6000: -264.9224, 4300: -363.1617},
}
LEAST_TOP_BENEFIT = 59.05
ADVANTAGE = 3
# The follower's population and generations. On the two small problems it gets the best of several.
NESTED_SIZES = {"tp1": [(40, 10), (40, 40), (100, 25)], "tp2": [(40, 10), (40, 40), (100, 25)]}
USUAL_NESTED_SIZE = (40, 40)
SMALLER_BUDGETS = {"tp1": [100_000], "tp2": [25_000, 50_000, 100_000]}


def good_enough(name: str, found: Measures) -> bool:
    return (
        found.gd <= PUBLISHED.get(name, [np.inf])[0]
        and 100 <= found.points <= 200
        and 0.98 <= found.hv_ratio <= 1.001
        and found.distance <= 0.01
        and not found.infeasible
    )


def quality(runs: Runs, names: Sequence[str], seeds: range) -> list[str]:
    _heading(
        *("Problem", "GD", "published", "SP", "published", "HV ratio", "range", "Distance"),
        *("worst", "Leader", "Follower", "Seconds", "Seeds that pass"),
    )
    missed = []
    for name in names:
        problem = extra_problem(name) if name in EXTRA_PROBLEMS else built_in(name)
        each = [runs.ours(problem, None, seed) for seed in seeds]
        middle, ratios = medians(each), [run.hv_ratio for run in each]
        gd, sp = (f"{value:.5f}" for value in PUBLISHED[name]) if name in PUBLISHED else ("", "")
        _row(
            *(name, f"{middle.gd:.5f}", gd, f"{middle.sp:.5f}", sp, f"{middle.hv_ratio:.4f}"),
            f"{min(ratios):.3f} to {max(ratios):.3f}",
            *(f"{middle.distance:.0e}", f"{max(run.distance for run in each):.0e}"),
            *(f"{middle.leader_evaluations:,.0f}", f"{middle.follower_evaluations:,.0f}"),
            f"{middle.seconds:.0f}",
            f"{sum(good_enough(name, run) for run in each)} of {len(each)}",
        )
        if name not in EXTRA_PROBLEMS and not good_enough(name, middle):
            missed.append(f"the quality on {name}")
    return missed


def watershed(runs: Runs, seeds: range) -> list[str]:
    fronts = [runs.front(built_in("watershed"), seed) for seed in seeds]
    tops = [front[:, 0].max() for front in fronts]
    excess = max(
        front[front[:, 1] <= cap, 0].max(initial=-np.inf) - bound
        for front in fronts
        for cap, bound in WATERSHED_BOUNDS.items()
    )
    print(
        f"\nWatershed: the highest total benefit is {np.median(tops):.4f} (least of the seeds "
        f"{min(tops):.4f}). The most that any design exceeds an upper bound by is {excess:+.5f}."
    )
    checks = {"top": np.median(tops) >= LEAST_TOP_BENEFIT, "bounds": excess <= 5e-5}  # 4 decimals
    return [f"the watershed's {what}" for what, held in checks.items() if not held]


def effort(runs: Runs, names: Sequence[str], seeds: range) -> list[str]:
    """The least budget tried at which ours passes, and the nested search at three times that."""
    _heading(
        *("Problem", "Search", "Leader", "Follower", "GD", "HV ratio", "Distance", "Passes"),
    )
    missed = []
    for name in names:
        problem = built_in(name)
        smaller = SMALLER_BUDGETS.get(name, [bilevel_budget(problem) // 4])
        for budget in (*smaller, None):
            ours = medians(runs.ours(problem, budget, seed) for seed in seeds)
            if good_enough(name, ours):
                break
        rows = {"bilevel-sa": ours}
        allowed = ADVANTAGE * round(ours.evaluations, -3)
        for size in NESTED_SIZES.get(name, [USUAL_NESTED_SIZE]):
            each = (runs.nested(problem, size, int(allowed), seed) for seed in seeds)
            rows["nested, {} by {}".format(*size)] = medians(each)
        for search, found in rows.items():
            _row(
                *(name, search, f"{found.leader_evaluations:,.0f}"),
                *(f"{found.follower_evaluations:,.0f}", f"{found.gd:.5f}", f"{found.hv_ratio:.3f}"),
                *(f"{found.distance:.2g}", "yes" if good_enough(name, found) else "no"),
            )
        passes = [search for search, found in rows.items() if good_enough(name, found)]
        if name in NESTED_SIZES and passes != ["bilevel-sa"]:
            missed.append(f"a third of the evaluations on {name}")
    return missed


def _heading(*cells: str) -> None:
    print()
    _row(*cells)
    _row(*["---"] * len(cells))


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _among(chosen: Iterable[str], known: Iterable[str]) -> list[str]:
    return [name for name in known if name in chosen]


def measure(options: argparse.Namespace) -> bool:
    journal = Journal(options.cache / "bilevel.jsonl", "run_values")
    if options.fresh:
        journal.values.clear()
    runs, seeds = Runs(journal, options.budget), range(FIRST_SEED, FIRST_SEED + options.seeds)
    missed = []
    if names := _among(options.problems, PROBLEMS):
        missed += quality(runs, names, seeds)
        missed += watershed(runs, seeds) if "watershed" in names else []
        missed += effort(runs, names, seeds)
    if names := _among(options.problems, EXTRA_PROBLEMS):
        quality(runs, names, seeds[:EXTRA_SEEDS])
    print(f"\nMissed: {'; '.join(missed)}." if missed else "\nEvery target is met.")
    return not missed


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.bilevel", description=__doc__)
    add, everything = parser.add_argument, [*PROBLEMS, *EXTRA_PROBLEMS]
    add("--problems", nargs="+", choices=everything, default=everything)
    add("--seeds", type=int, choices=range(1, 100), default=SEEDS, metavar="N")
    add("--fresh", action="store_true", help="run everything again, even if it is cached")
    parser.set_defaults(budget=None, cache=CACHE)
    tiny = {"problems": ["tp2", "watershed", "buyer"], "seeds": 1, "budget": 5_000}
    return run_benchmark(measure, parser, tiny, arguments)


if __name__ == "__main__":
    sys.exit(main())
