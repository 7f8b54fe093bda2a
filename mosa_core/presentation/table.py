"""Designs as tables for people to read."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mosa_core.arrays import Floats
from mosa_core.presentation.caveats import failure_words, shows_failures
from mosa_core.presentation.margins import margins, output_margins
from mosa_core.presentation.wording import estimate, number, titled
from mosa_core.problems.parts import Variable
from mosa_core.problems.problem import Problem, further_outputs, shown_values
from mosa_core.runs.snapshot import Snapshot
from mosa_core.search.result import Result

NEAREST_MISSES = 5

Column = tuple[str, object]


def preferred_table(snapshot: Snapshot, true_values: bool = False) -> pd.DataFrame:
    """A row a preferred design, numbered as in the export, with the recommended one first.

    If no design is feasible, the rows are the nearest misses.
    """
    result = snapshot.result
    rows = _rows_to_show(result)
    halves = margins(result)[rows]
    columns: list[Column] = [("Design", rows + 1)]
    for index, objective in enumerate(result.problem.objectives):
        name = titled(objective)
        columns.append((name, list(map(estimate, result.means[rows, index], halves[:, index]))))
        if true_values and snapshot.truth is not None:
            columns.append((f"true {name}", list(map(number, snapshot.truth[rows, index]))))
    outputs = result.outputs[rows].T, output_margins(result)[rows].T
    for output, means, spreads in zip(further_outputs(result.problem), *outputs, strict=True):
        columns.append((titled(output), list(map(estimate, means, spreads))))
    if result.estimated:
        columns.append(("Figures", ["estimated"] * len(rows)))
    else:
        columns.append(("Replications", result.replications[rows]))
    if shows_failures(result):
        columns.append(("Failed", list(map(failure_words, result.failure_share[rows]))))
    return _table(columns + _design_columns(result.problem, result.designs[rows]))


def failure_table(result: Result) -> pd.DataFrame:
    """The first designs whose replications failed, each with its reason."""
    designs = np.array([failure.design for failure in result.failures])
    reasons = [failure.reason for failure in result.failures]
    return _table([("What went wrong", reasons), *_design_columns(result.problem, designs)])


def _rows_to_show(result: Result) -> np.ndarray:
    if not result.feasible.any():
        return np.arange(min(len(result.designs), NEAREST_MISSES))
    pick = result.recommend(result.weights.centre)
    return np.array([pick, *(row for row in np.flatnonzero(result.preferred) if row != pick)])


def _design_columns(problem: Problem, designs: Floats) -> list[Column]:
    pairs = zip(problem.variables, designs.T, strict=True)
    return [(titled(variable), _readable(variable, values)) for variable, values in pairs]


def _table(columns: Sequence[Column]) -> pd.DataFrame:
    table: dict[str, object] = {}
    for name, cells in columns:
        while name in table:  # a variable may itself be called "Design"
            name += " "
        table[name] = cells
    return pd.DataFrame(table)


def _readable(variable: Variable, values: Floats) -> np.ndarray:
    """To about a ten-thousandth of the variable's range; the export keeps every digit."""
    if variable.integer or variable.choices:
        return shown_values(variable, values)
    if variable.low == variable.high:
        return values
    return values.round(4 - math.floor(math.log10(variable.high - variable.low))) + 0.0
