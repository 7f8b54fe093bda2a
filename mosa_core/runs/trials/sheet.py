"""The columns of a study's sheet, and the rows of one that has been filled in."""

import re
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem, column_names, shown_values
from mosa_core.runs.trials.study import MAX_NOTE, MAX_TRIALS, Entry, Study
from mosa_core.search.known_rows import bookkeeping_names, match_columns
from mosa_core.tables.cells import is_missing, tidy
from mosa_core.tables.known import known_from_table
from mosa_core.tables.table import Cell, Table, some_of

MAX_MEGABYTES = 5

_FAILED = re.compile(r"fail(ed|ure)?[.!]?", re.IGNORECASE)  # written in place of a result
_NUMBER = re.compile(r"(?:trial|no\.?|#)? ?([0-9]{1,9})(?:[.,]0*)?", re.IGNORECASE)


@dataclass(frozen=True)
class SheetRow:
    place: int  # in the file, from 1
    number: int | None  # of the trial that it claims to be
    entry: Entry


def own_headings(problem: Problem) -> list[str]:
    """For a trial's number, failure and note. They give way to the problem's own names."""
    names = _names(problem)
    headings = []
    for usual in ("Trial", "Failure", "Note"):
        spellings = (usual + f" {n}" * (n > 1) for n in count(1))
        headings.append(next(each for each in spellings if not match_columns([each], names)))
    return headings


def sheet_rows(
    table: Table, study: Study, decimal: str | None = None
) -> tuple[list[SheetRow], list[str]]:
    """The rows, and notes on the reading. Any ambiguous cell raises MosaError."""
    if len(table.rows) > MAX_TRIALS:
        raise MosaError(
            f"A study takes up to {MAX_TRIALS} trials, and this sheet has {len(table.rows):,} rows."
        )
    problem, sheet = study.problem, _Sheet(table)
    number, failure, note = own_headings(problem)
    names = _names(problem)
    places = match_columns(table.headings, names)
    if missing := [name for name in column_names(problem) if name not in places]:
        raise MosaError(
            f"This sheet has no column {', '.join(map(repr, missing))}, so it seems to belong to "
            "another study. Download this study's sheet, and fill that in."
        )
    sheet.reserved = set(places.values())
    numbers = [_trial_number(text) for text in sheet.take(number, "Trial number", "Run")]
    notes = sheet.take(note, "Notes", "Comment", "Comments")
    sheet.rename(bookkeeping_names(problem)[2], failure, "Failed")
    results = np.array([sheet.texts(places[name]) for name in column_names(problem)]).T
    said_failed = np.vectorize(lambda text: bool(_FAILED.fullmatch(text)))(results)
    gaps = np.vectorize(lambda text: is_missing(str(text)))(results) | said_failed
    # The reader wants all of a row's results or none, but here some may come days before others.
    for name, empty in zip(column_names(problem), gaps.T, strict=True):
        sheet.fill(places[name], {int(row): 0.0 for row in np.flatnonzero(empty)})
    _fill_in_settings(sheet, study, places, numbers)

    remarks: list[str] = []
    past = known_from_table(sheet.table(), problem, decimal, remarks).past
    failed = np.isnan(past.values).all(axis=1) | said_failed.any(axis=1)
    values = np.where(gaps | np.isnan(past.values), None, past.values)  # type: ignore[call-overload]
    entries = [
        Entry(settings=tuple(design), values=tuple(own), failed=bad, note=text[:MAX_NOTE])
        for design, own, bad, text in zip(
            past.designs.tolist(), values.tolist(), failed.tolist(), notes, strict=True
        )
    ]
    if absent := [v.name for v in problem.variables if v.name not in places and v.low < v.high]:
        remarks.append(f"Taken as planned, since they have no column: {some_of(absent)}.")
    if any(len(text) > MAX_NOTE for text in notes):
        remarks.append(f"Notes were cut to {MAX_NOTE} characters.")
    return [*map(SheetRow, table.rows, numbers, entries)], remarks


def _names(problem: Problem) -> list[str]:
    return [*(each.name for each in problem.variables), *column_names(problem)]


def _trial_number(text: str) -> int | None:
    return int(found[1]) if (found := _NUMBER.fullmatch(text)) else None


def _fill_in_settings(
    sheet: "_Sheet", study: Study, places: dict[str, int], numbers: list[int | None]
) -> None:
    """A numbered row that does not give a setting was run as planned."""
    known = {row: n for row, n in enumerate(numbers) if n and n <= len(study.trials)}
    designs = study.designs([study.trial(number) for number in known.values()])
    for variable, held in zip(study.problem.variables, designs.T, strict=True):
        if variable.name not in places and len(known) < len(numbers):
            continue  # the reader asks for that column
        column = places[variable.name] if variable.name in places else sheet.add(variable.name)
        planned = shown_values(variable, held) if variable.labelled else held
        texts, cells = sheet.texts(column), zip(known, planned.tolist(), strict=True)
        sheet.fill(column, {row: cell for row, cell in cells if not texts[row]})


class _Sheet:
    """A table that is being prepared for the reader. Every cell keeps its place."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._headings = list(table.headings)
        self._columns = [list(cells) for cells in table.columns]
        self.reserved: set[int] = set()  # the columns of the problem's own names

    def texts(self, column: int) -> list[str]:
        return [tidy(cell) for cell in self._columns[column]]

    def rename(self, heading: str, *spellings: str) -> int | None:
        free = ["" if at in self.reserved else each for at, each in enumerate(self._headings)]
        found = match_columns(free, spellings)
        column = next((found[each] for each in spellings if each in found), None)
        if column is not None:
            self._headings[column] = heading
        return column

    def take(self, *spellings: str) -> list[str]:
        """The texts under one of these headings, which the reader then passes over."""
        column = self.rename("", *spellings)
        return [""] * len(self._table.rows) if column is None else self.texts(column)

    def add(self, heading: str) -> int:
        self._headings.append(heading)
        self._columns.append([""] * len(self._table.rows))
        return len(self._columns) - 1

    def fill(self, column: int, cells: dict[int, Cell]) -> None:
        for row, cell in cells.items():
            self._columns[column][row] = cell

    def table(self) -> Table:
        units = self._table.units + ("",) * (len(self._columns) - len(self._table.units))
        columns = tuple(map(tuple, self._columns))
        return replace(self._table, headings=tuple(self._headings), units=units, columns=columns)
