"""The two kinds of line in a journal: rows of CSV, and notes that start with #.

Neither ever spans two lines, and a note has no comma or quote, so any reader of CSV can skip it.
"""

import csv
import math
import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote_plus, unquote_plus

import numpy as np

from mosa_core.problems.problem import Problem, column_names, shown_values
from mosa_core.search.history import Rows, headings
from mosa_core.search.known_rows import NO_FAILURE

# Where a spreadsheet may start a cell: it splits at semicolons or tabs in many countries.
_FORMULA_START = re.compile(r"(^|[;\t])(?=[\s\"]*[=+\-@])")
_ROWS_AT_ONCE = 5_000  # as separate cells, they take many times the room of their lines
_BARE = re.compile(r"\w([\w .()/%-]*[\w.)%])?")


class Row(NamedTuple):
    design: tuple[float, ...]
    values: tuple[float, ...]  # NaN where the cell is empty
    seed: int
    phase: str
    failure: str | None


def defused(cell: str) -> str:
    """One line, with an apostrophe before anything that could be read as a formula."""
    return _FORMULA_START.sub(r"\1'", " ".join(cell.splitlines()))


def note(kind: str, **fields: object) -> str:
    """Fields that are None, False or empty are left out.

    >>> note("call", rows=2, told=True, raised=False, verdict="No licence, sorry")
    '# call rows=2 told=True verdict=No+licence%2C+sorry\\n'
    """
    given = {key: str(value) for key, value in fields.items() if value is not False}
    parts = [
        f"{key}={quote_plus(text, ':', errors='surrogatepass')}"
        for key, text in given.items()
        if text and fields[key] is not None
    ]
    return " ".join(["#", kind, *parts]) + "\n"


def read_note(line: str) -> tuple[str, dict[str, str]]:
    kind, *parts = line[1:].rstrip(",").split() or [""]  # a spreadsheet pads it with commas
    pairs = (part.partition("=") for part in parts)
    return kind, {key: unquote_plus(text, errors="surrogatepass") for key, _, text in pairs}


def failure_cell(reason: str) -> str:
    """What a row shows of `reason`. It must not pass for the absence of a failure."""
    text = _shown(reason).strip()
    return f"Failed ({text})" if text.lower() in NO_FAILURE else text


class RowFormat:
    """Numbers are written in full, so they are read back bit for bit."""

    def __init__(self, problem: Problem) -> None:
        self._variables, self._n_values = problem.variables, len(column_names(problem))
        self.heading = ",".join(_quoted(_shown(name)) for name in headings(problem)) + "\n"
        self._labels = {
            j: [_shown(label) for label in variable.choices]
            for j, variable in enumerate(problem.variables)
            if variable.labelled
        }

    def rows(self, table: Rows) -> Iterator[Row]:
        designs, values = (map(tuple, each.tolist()) for each in (table.designs, table.values))
        return map(Row, designs, values, table.seeds.tolist(), table.phases, table.failures)

    def table(self, rows: list[Row]) -> Rows:
        designs, values, seeds, phases, failures = zip(*rows, strict=True) if rows else [()] * 5
        return Rows(
            np.array(designs, dtype=float).reshape(len(rows), len(self._variables)),
            np.array(values, dtype=float).reshape(len(rows), self._n_values),
            np.array(seeds, dtype=np.int64),
            np.array(phases, dtype=object),
            np.array(failures, dtype=object),
        )

    def lines(self, table: Rows) -> Iterator[str]:
        for first in range(0, len(table), _ROWS_AT_ONCE):
            yield from self._lines(table.take(slice(first, first + _ROWS_AT_ONCE)))

    def _lines(self, table: Rows) -> Iterator[str]:
        columns: list[list[str]] = []
        for j, (variable, held) in enumerate(zip(self._variables, table.designs.T, strict=True)):
            if variable.labelled:
                columns.append([_quoted(self._labels[j][int(index)]) for index in held])
            else:
                columns.append(list(map(repr, shown_values(variable, held).tolist())))
        for values in table.values.T.tolist():
            columns.append(["" if math.isnan(value) else repr(value) for value in values])
        columns.append(["" if seed < 0 else str(seed) for seed in table.seeds.tolist()])
        columns.append([_quoted(_shown(phase)) for phase in table.phases])
        columns.append(
            ["" if why is None else _quoted(failure_cell(why)) for why in table.failures]
        )
        return (",".join(cells) + "\n" for cells in zip(*columns, strict=True))

    def read(self, line: str) -> Row:
        """Raises ValueError, or csv.Error, if `line` is no row of this problem."""
        *cells, seed, phase, failure = next(csv.reader([line], strict=True))
        size = len(self._variables)
        design = tuple(
            float(self._labels[j].index(cell) if j in self._labels else cell)
            for j, cell in enumerate(cells[:size])
        )
        values = tuple(float(cell or "nan") for cell in cells[size:])
        valid = all(map(math.isfinite, design)) and (failure or any(cells[size:]))
        if len(values) != self._n_values or not valid or abs(int(seed or -1)) >= 2**53:
            raise ValueError
        return Row(design, values, int(seed or -1), phase, failure or None)


def _shown(text: str) -> str:
    if not text.isprintable():
        text = "".join(each if each.isprintable() else " " for each in text)
    return defused(text)


def _quoted(text: str) -> str:
    return text if _BARE.fullmatch(text) else '"' + text.replace('"', '""') + '"'
