"""Past results and designs to try first, from a user's table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem, column_names, further_outputs
from mosa_core.search.known import Known
from mosa_core.search.known_rows import Cells, bookkeeping_names, known_from_cells, match_columns
from mosa_core.tables.cells import is_missing, tidy
from mosa_core.tables.layout import split_unit
from mosa_core.tables.reading import read_table
from mosa_core.tables.summaries import closing_summaries
from mosa_core.tables.table import ReadingError, Table, shown, some_of
from mosa_core.tables.values import read_numbers


def read_known_table(
    data: bytes,
    problem: Problem,
    name: str = "table",
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Table:
    """As `read_table`, but the problem's names find the headings, so it needs no numbers."""
    names = [*(variable.name for variable in problem.variables), *column_names(problem)]

    def recognise(cells: Sequence[str]) -> int:
        return sum(bool(match_columns([cell], names)) for cell in cells if cell)

    return read_table(data, name, sheet=sheet, encoding=encoding, recognise=recognise)


def known_from_table(
    table: Table, problem: Problem, decimal: str | None = None, notes: list[str] | None = None
) -> Known:
    """Rows keep their order. `notes` gains a sentence for all that was left out or assumed.

    >>> from mosa_core import Objective, Variable
    >>> problem = Problem([Variable("speed", 0, 9)], [Objective("cost"), Objective("time")])
    >>> known = known_from_table(read_table(b"Speed;Cost (EUR);Time\\n1,5;20;3\\n4;;"), problem)
    >>> known.past.values.tolist(), known.first.tolist()
    ([[20.0, 3.0]], [[4.0]])
    """
    table = _without_totals(table, problem)
    cells = _TableCells(table, problem, decimal)
    known = known_from_cells(cells, problem)
    if notes is not None:
        # A journal's own notes are no news.
        found = [each for each in table.notes if "'# mosa-journal" not in each]
        notes += [*found, *cells.notes, *_unused(table, problem)]
    return known


def known_from_file(data: bytes, problem: Problem, notes: list[str]) -> Known:
    """For callers that offer no choice of sheet, encoding or decimal mark."""
    try:
        return known_from_table(read_known_table(data, problem), problem, notes=notes)
    except ReadingError as error:
        remedy = "Here, save that table alone as an xlsx workbook, which leaves no doubt."
        raise MosaError(f"{error} {remedy}") from None


def known_summary(known: Known) -> str:
    """Such as "12 past results and 1 design to try first"."""
    past, first = len(known.past), len(known.first)
    parts = [f"{past:,} past result{'s' * (past > 1)}"] * bool(past)
    parts += [f"{first:,} design{'s' * (first > 1)} to try first"] * bool(first)
    return " and ".join(parts)


def _without_totals(table: Table, problem: Problem) -> Table:
    """A closing row called "Average" would pass for a result. A choice may have that name."""
    if match_columns(table.headings[:1], [variable.name for variable in problem.variables]):
        return table
    count = len(closing_summaries([tidy(cell) for cell in table.columns[0]]))
    if not count:
        return table
    rows = some_of([f"row {row}" for row in table.rows[-count:]])
    note = f"Left out as a summary of the rows above: {rows}."
    return replace(table.first(len(table.rows) - count), notes=(*table.notes, note))


def _unused(table: Table, problem: Problem) -> list[str]:
    names = [*(variable.name for variable in problem.variables), *column_names(problem)]
    used = match_columns(table.headings, names + bookkeeping_names(problem)).values()
    unused = [shown(each) for i, each in enumerate(table.headings) if each and i not in used]
    return [f"Columns not used: {some_of(unused, 12)}."] if unused else []


class _TableCells(Cells):
    def __init__(self, table: Table, problem: Problem, decimal: str | None) -> None:
        self.table, self.decimal = table, decimal
        self.headings, self.n_rows = table.headings, len(table.rows)
        self.units = {each.name: each.unit for each in problem.variables}
        self.units |= {each.name: each.unit for each in problem.objectives}
        self.units |= {each.name: each.unit for each in further_outputs(problem)}
        self.notes: list[str] = []

    def texts(self, column: int) -> list[str]:
        return [tidy(cell) for cell in self.table.columns[column]]

    def numbers(self, columns: Sequence[int], names: Sequence[str]) -> Floats:
        filled, gaps = list(self.table.columns), []
        for column in columns:
            missing = set(filter(is_missing, set(filled[column])))
            gaps.append([cell in missing for cell in filled[column]])
            filled[column] = tuple(0.0 if cell in missing else cell for cell in filled[column])
        table = replace(self.table, columns=tuple(filled))
        values, typed = read_numbers(table, columns, self.decimal)
        for column, name, unit in zip(columns, names, typed, strict=True):
            self._check_unit(column, name, unit)
        return np.where(np.transpose(gaps), np.nan, values)

    def row(self, index: int) -> str:
        return f"Row {self.table.rows[index]}"

    def cell(self, column: int, index: int) -> str:
        return self.table.cell(column, index)

    def _check_unit(self, column: int, name: str, typed: str) -> None:
        heading, own = self.headings[column], self.units[name]
        if typed == "%" and not any(mark in f"{own} {name}" for mark in ("%", "cent")):
            raise MosaError(
                f"The column {shown(heading)} holds percentages, but the unit of {name!r} is not "
                "%, so 5% could mean 5 or 0.05. Write plain numbers."
            )
        bracketed = "" if heading.casefold() == name.casefold() else split_unit(heading)[1]
        unit = bracketed or self.table.units[column] or typed
        if unit and own and unit.casefold() != tidy(own).casefold():
            self.notes.append(
                f"The column {shown(heading)} is in {unit}, and the problem has {own}. Its "
                "numbers were taken as they are."
            )
