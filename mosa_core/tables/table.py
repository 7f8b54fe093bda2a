"""A table as it was found in a file, and the limits on its size."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from mosa_core.errors import MosaError

MAX_MEGABYTES = 50
MAX_ROWS = 500_000
MAX_COLUMNS = 500
MAX_CELLS = 6_000_000
MAX_CELL_CHARACTERS = 131_072  # the csv module's own limit
ROOM_FOR_TITLES = 100  # rows: headings, titles and footnotes do not count against the limits

Cell = str | float  # a workbook's numbers are never turned into text and back
Row = tuple[int, list[Cell]]  # with its number in the file, from 1
Recogniser = Callable[[Sequence[str]], int]  # how many cells of a row are headings that it expects


class ReadingError(MosaError):
    """A file that can be read in several ways. `option` names the argument that settles it."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True)
class Table:
    """The cells below the headings, by column, with the places that they had in the file."""

    name: str
    headings: tuple[str, ...]  # "" where a column has none
    units: tuple[str, ...]  # from a row of units, or ""
    columns: tuple[tuple[Cell, ...], ...] = field(repr=False)
    rows: tuple[int, ...] = field(repr=False)
    separator: str  # "" for a workbook
    notes: tuple[str, ...] = ()  # what was left out or assumed on the way

    def heading(self, column: int) -> str:
        return self.headings[column] or f"Column {column_letters(column)}"

    def first(self, count: int) -> "Table":
        columns = tuple(cells[:count] for cells in self.columns)
        return replace(self, columns=columns, rows=self.rows[:count])

    def cell(self, column: int, index: int) -> str:
        """Such as "Cell B7 (row 7, column 'Cost')"."""
        row, heading = self.rows[index], shown(self.heading(column))
        return f"Cell {column_letters(column)}{row} (row {row}, column {heading})"


def column_letters(column: int) -> str:
    """From 0, as a spreadsheet has them.

    >>> column_letters(0), column_letters(26)
    ('A', 'AA')
    """
    higher, last = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + last)


def shown(cell: Cell) -> str:
    """A cell as a message quotes it."""
    text = cell if isinstance(cell, str) else f"{cell:.12g}"
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def some_of(parts: Sequence[str], most: int = 5) -> str:
    rest = f" and {len(parts) - most:,} more" if len(parts) > most else ""
    return ", ".join(parts[:most]) + rest


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    """The rows that hold anything. It stops reading as soon as a limit is passed."""
    kept: list[Row] = []
    widest = 0
    for number, cells in rows:
        if cells.count("") == len(cells):
            continue
        if len(cells) > MAX_COLUMNS and set(islice(cells, MAX_COLUMNS, None)) == {""}:
            del cells[MAX_COLUMNS:]
        kept.append((number, cells))
        widest = max(widest, len(cells))
        check_size(len(kept), widest)
    return kept


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise too_large(f"{MAX_COLUMNS} columns")
    if rows - ROOM_FOR_TITLES > MAX_ROWS:
        raise too_large(f"{MAX_ROWS:,} rows")
    if (rows - ROOM_FOR_TITLES) * columns > MAX_CELLS:
        raise too_large(f"{MAX_CELLS:,} cells")


def cell_too_long() -> MosaError:
    return MosaError(
        f"A cell takes up to {MAX_CELL_CHARACTERS:,} characters, and one here has more. Shorten it."
    )


def too_large(limit: str) -> MosaError:
    return MosaError(
        f"A table takes up to {limit}, and this one has more. Remove the rows and columns that "
        "the decision does not need."
    )
