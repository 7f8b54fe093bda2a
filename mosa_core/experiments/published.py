"""The medians of Mäkelin's 2013 study, and how near ours come.

The figures in makelin-2013.csv are from the result tables of Harri Mäkelin, "Multi-objective
Simulation-Optimization Using Simulated Annealing With Incomplete Preference Information",
Aalto University, 2013.
"""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from mosa_core.experiments.grid import Case
from mosa_core.experiments.presets import PRESETS
from mosa_core.experiments.runs import Runs

CREDIT = (
    "Published medians: Harri Mäkelin (2013), Multi-objective Simulation-Optimization Using "
    "Simulated Annealing With Incomplete Preference Information, Aalto University."
)
FACTOR, SLACK = 2.0, 0.02
RULE = f"A median GD matches if it is within a factor of {FACTOR:g} of his, or within {SLACK}."
AGREEMENTS = MATCHES, LOWER, HIGHER = "matches", "lower", "higher"


@dataclass(frozen=True)
class Published:
    gd: float
    hv_ratio: float | None


@cache
def medians() -> dict[tuple[Case, str], Published]:
    """By case and algorithm."""
    text = files(__package__).joinpath("makelin-2013.csv").read_text("utf-8")
    (noise,) = PRESETS["makelin"].grid.noise
    return {
        (Case(row["problem"], row["weight_set"], noise), row["algorithm"]): Published(
            float(row["gd"]), float(row["hv_ratio"]) if row["hv_ratio"] else None
        )
        for row in csv.DictReader(text.splitlines())
    }


def agreement(ours: float, theirs: float) -> str:
    """Of two median GDs.

    >>> agreement(0.019, 0.0), agreement(0.9, 0.4), agreement(0.1, 0.4)
    ('matches', 'higher', 'lower')
    """
    if ours > max(FACTOR * theirs, theirs + SLACK):
        return HIGHER
    return LOWER if theirs > max(FACTOR * ours, ours + SLACK) else MATCHES


def comparable(runs: Runs) -> Iterator[tuple[Case, str, float, Published]]:
    """Our median GD beside his figures, wherever the runs were made as his were."""
    grid, his = runs.grid, PRESETS["makelin"].grid
    if (grid.budget, grid.scaling, grid.published) != (his.budget, his.scaling, his.published):
        return
    for case in grid.cases:
        for algorithm in grid.algorithms:
            theirs, ours = medians().get((case, algorithm)), runs.median(case, algorithm, "gd")
            if theirs is not None and ours is not None:
                yield case, algorithm, ours, theirs


def agreement_sentence(runs: Runs) -> str:
    """Empty if nothing is comparable."""
    found = [agreement(ours, theirs.gd) for _, _, ours, theirs in comparable(runs)]
    if not found:
        return ""
    return (
        f"Our median GD matches Mäkelin's in {found.count(MATCHES)} of {len(found)} cells. It is "
        f"lower, and so better, in {found.count(LOWER)}, and higher in {found.count(HIGHER)}."
    )
