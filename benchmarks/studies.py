"""The figures of docs/reproduction.md. It resumes where it was stopped.

python -m benchmarks.studies [STUDY ...] [--seeds N] [--workers N] [--cache FOLDER]
"""

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.command import positive, run_benchmark
from benchmarks.deadlines import deadline
from mosa_core.experiments import published
from mosa_core.experiments.algorithms import base_name, canonical
from mosa_core.experiments.comparison import BETTER, WORSE, Comparison
from mosa_core.experiments.executor import Executor, local_workers
from mosa_core.experiments.exports import plain_report
from mosa_core.experiments.grid import Grid
from mosa_core.experiments.journal import Journal
from mosa_core.experiments.presets import PRESETS
from mosa_core.experiments.runs import Runs

MAKELIN = PRESETS["makelin"].grid
READING_SEEDS = 5
SECONDS_A_GRID = 6 * 3_600  # a deadline; the largest takes minutes
# What each changes in the published settings: on ZDT and DTLZ, and on MOP.
_SWAPPED = (":replications=30:memory=20", ":replications=30:memory=5")
READINGS = {
    "every variable moves": ("", ""),
    "half of them move": (":move_share=0.5",) * 2,
    "one moves": (":move_share=0",) * 2,
    "m and M exchanged": _SWAPPED,
    "m and M exchanged, and one moves": tuple(f"{each}:move_share=0" for each in _SWAPPED),
}

Run = Callable[[Grid], Runs]


def readings(run: Run, most: int | None = None) -> None:
    mop = tuple(name for name in MAKELIN.problems if name.startswith("mop"))
    suites = tuple(name for name in MAKELIN.problems if name not in mop), mop
    for reading, changes in [*READINGS.items()][:most]:
        found: dict[str, Counter[str]] = {}
        for problems, change in zip(suites, changes, strict=True):
            algorithms = tuple(canonical(name + change) for name in MAKELIN.algorithms)
            runs = run(
                replace(MAKELIN, problems=problems, algorithms=algorithms, seeds=READING_SEEDS)
            )
            found |= {
                problem: _agreements(runs, problem, problem)[0] for problem in runs.grid.problems
            }
        print(f"{reading}: {_counts(sum(found.values(), Counter()))}")
        print("  matches:", ", ".join(f"{n} {c[published.MATCHES]}" for n, c in found.items()))


def makelin(run: Run) -> None:
    runs = run(MAKELIN)
    _report(runs, "gd", "hv_ratio", "regret")
    stand_in = run(replace(MAKELIN, problems=("dtlz7",)))
    rows = [(runs, name, name) for name in runs.grid.problems] + [(stand_in, "dtlz7", "dtlz6")]
    for source, ours, theirs in rows:
        counts, ratio = _agreements(source, ours, theirs)
        print(f"{ours} beside his {theirs}: {_counts(counts)}; ours over his {ratio:.2g}")
    gaps = [
        abs(covered - his.hv_ratio)
        for case, algorithm, _, his in published.comparable(runs)
        if his.hv_ratio and (covered := runs.median(case, algorithm, "hv_ratio")) is not None
    ]
    print(
        f"Where his hypervolume ratio is above 0 and ours is defined, ours is within 0.1 in "
        f"{sum(gap <= 0.1 for gap in gaps)} of {len(gaps)} cells."
    )


def mattila(run: Run) -> None:
    _report(run(PRESETS["mattila"].grid), *PRESETS["mattila"].indicators, "regret")


def drift(run: Run) -> None:
    _report(run(PRESETS["drift"].grid), *PRESETS["drift"].indicators)


STUDIES: dict[str, Callable[[Run], None]] = {
    study.__name__: study for study in (makelin, drift, readings, mattila)
}


def _report(runs: Runs, *indicators: str) -> None:
    comparisons = [Comparison(runs, name) for name in indicators]
    print(plain_report(comparisons))
    for comparison in comparisons:
        for rival in comparison.rivals:
            for verdict in (BETTER, WORSE):
                where = Counter(
                    case.problem
                    for (case, each), contest in comparison.tests.items()
                    if each == rival and contest.verdict == verdict
                )
                print(f"{comparison.indicator.name}: {rival} is {verdict} in {dict(where)}")


def _agreements(runs: Runs, ours: str, theirs: str) -> tuple[Counter[str], float]:
    """Of one problem's cells, and the ratio between the means of their median GDs."""
    pairs = [
        (
            float(np.median(runs.values(case, algorithm, "gd"))),
            published.medians()[case._replace(problem=theirs), base_name(algorithm)].gd,
        )
        for case in runs.grid.cases
        for algorithm in runs.grid.algorithms
        if case.problem == ours
    ]
    our_mean, his_mean = np.mean(pairs, axis=0).tolist()
    ratio = our_mean / his_mean if his_mean else np.nan
    return Counter(published.agreement(*pair) for pair in pairs), ratio


def _counts(found: Counter[str]) -> str:
    return ", ".join(f"{found[kind]} {kind}" for kind in published.AGREEMENTS)


def measure(options: argparse.Namespace) -> bool:
    options.cache.mkdir(parents=True, exist_ok=True)
    journal = Journal(options.cache / "studies.jsonl")

    def run(grid: Grid) -> Runs:
        seeds = min(grid.seeds, options.seeds or grid.seeds)
        if options.tiny:
            budget = grid.budget if grid is MAKELIN else 500  # his figures need his budget
            grid = replace(grid, problems=grid.problems[:1], noise=grid.noise[:1], budget=budget)
        executor = Executor(replace(grid, seeds=seeds, curves=False), journal, "Studies")
        with deadline(f"the runs on {', '.join(grid.problems)}", SECONDS_A_GRID):
            executor.run(local_workers(options.workers))
        for cell, reason in executor.runs().failures.items():
            raise SystemExit(f"{cell} failed: {reason}")
        return executor.runs()

    # Each reading starts workers of its own.
    studies = STUDIES | {"readings": partial(readings, most=1)} if options.tiny else STUDIES
    for name in options.studies or studies:
        print(f"\n== {name}\n")
        studies[name](run)
    return True  # it has no target


def _study(name: str) -> str:
    if name not in STUDIES:
        raise argparse.ArgumentTypeError(f"choose from: {', '.join(STUDIES)}")
    return name


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", type=_study, metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--seeds", type=positive, help="at most this many")
    parser.add_argument("--workers", type=positive)
    parser.add_argument("--cache", type=Path, default=Path(".benchmark-cache"))
    return run_benchmark(measure, parser, tiny={"seeds": 1, "workers": 1})


if __name__ == "__main__":
    raise SystemExit(main())
