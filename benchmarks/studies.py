"""The figures of docs/reproduction.md. It resumes where it was stopped.

python -m benchmarks.studies [STUDY ...] [--seeds N] [--workers N] [--cache FOLDER]
"""

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from mosa_core.experiments import published
from mosa_core.experiments.algorithms import base_name, canonical
from mosa_core.experiments.comparison import BETTER, WORSE, Comparison
from mosa_core.experiments.executor import Sitting, local_workers
from mosa_core.experiments.exports import plain_report
from mosa_core.experiments.grid import Grid
from mosa_core.experiments.journal import Journal
from mosa_core.experiments.presets import PRESETS
from mosa_core.experiments.runs import Runs

HIS = PRESETS["makelin"].grid
READING_SEEDS = 5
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


def readings(run: Run) -> None:
    mop = tuple(name for name in HIS.problems if name.startswith("mop"))
    suites = tuple(name for name in HIS.problems if name not in mop), mop
    for reading, changes in READINGS.items():
        found: dict[str, Counter[str]] = {}
        for problems, change in zip(suites, changes, strict=True):
            algorithms = tuple(canonical(name + change) for name in HIS.algorithms)
            runs = run(replace(HIS, problems=problems, algorithms=algorithms, seeds=READING_SEEDS))
            found |= {problem: _agreements(runs, problem, problem)[0] for problem in problems}
        print(f"{reading}: {_counts(sum(found.values(), Counter()))}")
        print("  matches:", ", ".join(f"{n} {c[published.MATCHES]}" for n, c in found.items()))


def makelin(run: Run) -> None:
    runs = run(HIS)
    _report(runs, "gd", "hv_ratio", "regret")
    stand_in = run(replace(HIS, problems=("dtlz7",)))
    rows = [(runs, name, name) for name in HIS.problems] + [(stand_in, "dtlz7", "dtlz6")]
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


STUDIES = {study.__name__: study for study in (makelin, drift, readings, mattila)}


def _report(runs: Runs, *indicators: str) -> None:
    comparisons = [Comparison(runs, name) for name in indicators]
    print(plain_report(comparisons))
    for comparison in comparisons:
        for rival in comparison.rivals:
            for verdict in (BETTER, WORSE):
                where = Counter(
                    case.problem
                    for (case, each), contest in comparison.contests.items()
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--seeds", type=int, help="at most this many")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--cache", type=Path, default=Path(".benchmark-cache"))
    options = parser.parse_args()
    if not set(options.studies) <= set(STUDIES):
        parser.error(f"choose from: {', '.join(STUDIES)}")
    if options.seeds is not None and options.seeds < 1:
        parser.error("--seeds must be 1 or more")
    options.cache.mkdir(parents=True, exist_ok=True)
    journal = Journal(options.cache / "studies.jsonl")

    def run(grid: Grid) -> Runs:
        seeds = min(grid.seeds, options.seeds or grid.seeds)
        sitting = Sitting(replace(grid, seeds=seeds, curves=False), journal, "Studies")
        sitting.run(local_workers(options.workers))
        for cell, reason in sitting.runs().failures.items():
            raise SystemExit(f"{cell} failed: {reason}")
        return sitting.runs()

    for name in options.studies or STUDIES:
        print(f"\n== {name}\n")
        STUDIES[name](run)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
