"""From a table with its layout to alternatives: rows of the same name are replications."""

import unicodedata
from collections import Counter

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.arrays import Floats, Ints
from mosa_core.errors import MosaError
from mosa_core.problems.problem import MAX_OBJECTIVES, MIN_OBJECTIVES, Objective
from mosa_core.tables.cells import tidy
from mosa_core.tables.layout import Layout, split_unit
from mosa_core.tables.summaries import end_of_data
from mosa_core.tables.table import Table, shown, some_of
from mosa_core.tables.values import read_numbers


def table_alternatives(table: Table, layout: Layout) -> tuple[Alternatives, list[str]]:
    """The alternatives in order of first mention, and notes on all that was left out or assumed.

    >>> from mosa_core.tables.reading import read_table
    >>> table = read_table(b"Name,Cost,Time\\nA,1,8\\nB,5,2\\nA,3,8")
    >>> table_alternatives(table, Layout(0, (1, 2)))[0].means.tolist()
    [[2.0, 8.0], [5.0, 2.0]]
    """
    _check(table, layout)
    labels = _labels(table, layout)
    notes = [*table.notes, *_unused(table, layout)]
    end = end_of_data(table, layout, labels, notes)
    values, units = read_numbers(table.first(end), layout.objectives, layout.decimal)
    index: dict[str, int] = {}
    groups = np.array([index.setdefault(label, len(index)) for label in labels[:end]])
    names, counts = list(index), np.bincount(groups)
    firsts = np.unique(groups, return_index=True)[1]
    notes += _near_twins(table, names, firsts)

    # From each one's first row, so that identical replications have no scatter at all.
    offsets = values - values[firsts][groups]
    shifts = _sums(groups, offsets) / counts[:, None]
    means, residuals = values[firsts] + shifts, offsets - shifts[groups]
    squares = _sums(groups, residuals**2)
    stderr = np.sqrt(squares / np.where(counts > 1, counts * (counts - 1.0), np.nan)[:, None])
    objectives = _objectives(table, layout, means, units, notes)
    best, worst = np.array([(each.best, each.worst) for each in objectives], dtype=float).T
    nothing = np.empty((len(names), 0))
    alternatives = Alternatives(
        title=table.name,
        names=names,
        objectives=objectives,
        means=means,
        stderr=stderr,
        utilities=(worst - means) / (worst - best),
        replications=counts,
        confirmed=np.ones(len(names), dtype=bool),
        correlation=_correlation(residuals / (best - worst), len(values) - len(names)),
        outputs=nothing,
        output_stderr=nothing,
        designs=nothing,
    )
    return alternatives, notes


def _check(table: Table, layout: Layout) -> None:
    found = [shown(table.heading(column)) for column in layout.objectives]
    if not MIN_OBJECTIVES <= len(found) <= MAX_OBJECTIVES:
        remedy = "Choose among them."
        if len(found) < MIN_OBJECTIVES:
            remedy = "Give each objective a column of numbers, with a heading."
        raise MosaError(
            f"A decision takes {MIN_OBJECTIVES} to {MAX_OBJECTIVES} objectives, and this has "
            f"{len(found)}{': ' * bool(found)}{some_of(found, 12)}. {remedy}"
        )
    if layout.names in layout.objectives:
        heading = shown(table.heading(layout.names))
        raise MosaError(f"The column {heading} cannot be both the names and an objective.")
    for heading, uses in Counter(map(table.heading, layout.objectives)).items():
        if uses > 1:
            raise MosaError(f"{uses} objectives are called {shown(heading)}. Rename or drop one.")


def _labels(table: Table, layout: Layout) -> list[str]:
    if layout.names is None:
        return [f"Row {row}" for row in table.rows]
    labels = [tidy(cell) for cell in table.columns[layout.names]]
    if "" in labels:
        raise MosaError(
            f"{table.cell(layout.names, labels.index(''))} is empty. Give every row the name of "
            "its alternative, also where cells are merged, or remove the row."
        )
    return labels


def _unused(table: Table, layout: Layout) -> list[str]:
    unused = [
        shown(table.heading(column))
        for column, cells in enumerate(table.columns)
        if column not in (layout.names, *layout.objectives)
        and (table.headings[column] or cells.count("") < len(cells))
    ]
    return [f"Columns not used: {some_of(unused, 12)}."] if unused else []


def _near_twins(table: Table, names: list[str], firsts: Ints) -> list[str]:
    seen: dict[str, str] = {}
    twins = []
    for name, index in zip(names, firsts, strict=True):
        other = seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if other != name:
            twins.append(f"{shown(name)} in row {table.rows[index]} and {shown(other)}")
    if not twins:
        return []
    return [
        f"Names that differ only in case or punctuation were kept apart: {some_of(twins)}. "
        "Spell them alike if they are the same alternative."
    ]


def _sums(groups: Ints, values: Floats) -> Floats:
    return np.column_stack([np.bincount(groups, column) for column in values.T])


def _objectives(
    table: Table, layout: Layout, means: Floats, units: list[str], notes: list[str]
) -> list[Objective]:
    split = [split_unit(table.heading(column)) for column in layout.objectives]
    if len({name for name, _ in split}) < len(split):  # "Cost (2025)" and "Cost (2026)"
        split = [(table.heading(column), "") for column in layout.objectives]
    objectives = []
    for column, (name, unit), typed, values in zip(
        layout.objectives, split, units, means.T, strict=True
    ):
        maximize = column in layout.maximize
        best, worst = sorted((float(values.min()), float(values.max())), reverse=maximize)
        if abs(worst - best) <= max(1e-13 * abs(best), 1e-90):
            worst = best + (-1 if maximize else 1) * max(abs(best), 1.0)
            if len(values) > 1:
                notes.append(f"{shown(name)} is the same for all, so it cannot decide anything.")
        unit = unit or table.units[column] or typed
        objectives.append(Objective(name, maximize=maximize, best=best, worst=worst, unit=unit))
    return objectives


def _correlation(residuals: Floats, freedom: int) -> Floats:
    """One for all alternatives. From a handful of replications it would be mostly chance."""
    size = residuals.shape[1]
    if freedom <= 2 * size:
        return np.eye(size)
    lengths = np.linalg.norm(residuals, axis=0)
    directions = residuals / np.where(lengths > 0, lengths, 1)
    correlation = directions.T @ directions
    np.fill_diagonal(correlation, 1)
    return correlation
