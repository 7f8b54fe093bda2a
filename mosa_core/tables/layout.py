"""Which column names the alternatives, and which are objectives."""

import re
from collections import Counter
from dataclasses import dataclass

from mosa_core.errors import MosaError, unknown_name
from mosa_core.tables.cells import as_number, is_missing, tidy
from mosa_core.tables.structure import NAME_HEADING
from mosa_core.tables.table import Cell, Table, column_letters, shown, some_of

_LOOKED_AT = 500
_EARLIEST_SERIAL = 20_000  # days from 1900
_COUNTER = re.compile(
    r"(id|#|no|nr|index|row|seed|rep|replication|replicate|run|trial)\.?([ _](id|no\.?|#|number))?",
    re.IGNORECASE,
)
_DATE_HEADING = re.compile(r"date|datum|fecha|time ?stamp", re.IGNORECASE)
_DATE = re.compile(r"\d{1,4}[-./]\d{1,2}[-./]\d{1,4}\b")
_HEADING_WITH_UNIT = re.compile(r"(.+?) ?[(\[]([^()\[\]]{1,20})[)\]]")


@dataclass(frozen=True)
class Layout:
    """Columns by position, from 0."""

    names: int | None  # None: each row is an alternative, called by its number
    objectives: tuple[int, ...]
    maximize: tuple[int, ...] = ()
    decimal: str | None = None  # "." or ",", for numbers such as 1,250 that could be either


def propose_layout(table: Table) -> Layout:
    """The first text column names the rows, and the numeric ones are minimised.

    Whole numbers under a heading such as "id" or "replication" are not taken for an objective,
    and nor are dates that a spreadsheet has written as numbers.
    """
    filled = [column for column, cells in enumerate(table.columns) if any(c != "" for c in cells)]
    numeric = numeric_columns(table)
    texts = [column for column in filled if column not in numeric]
    counters = [column for column in numeric if _counts(table, column)]
    undated = [column for column in texts if not _DATE.match(tidy(table.columns[column][0]))]
    # A column of remarks or of dates names the rows only if nothing else does.
    names = next(iter(undated or texts), None)
    if filled[0] in numeric and (names is None or "" in table.columns[names] or not undated):
        names = filled[0] if _could_name(table, filled[0]) else names
    unfit = [names, *counters, *(column for column in numeric if not table.headings[column])]
    return Layout(names, tuple(column for column in numeric if column not in unfit))


def numeric_columns(table: Table) -> list[int]:
    """Those in which at least half the entries are numbers; the rest will have to be mended."""
    found, named = [], False
    for column, cells in enumerate(table.columns):
        entries = [cell for cell in _sample(cells) if not is_missing(cell)]
        units = Counter(number.unit for number in map(as_number, entries) if number)
        # Names such as "3M" and "7 Seas" look like numbers, but in units that all differ.
        alike = units.total() if named else max(units.values(), default=0)
        if entries and (2 * alike > len(entries) or (2 * alike == len(entries) and column)):
            found.append(column)
        else:
            named = named or bool(entries)
    return found


def find_column(table: Table, wanted: str) -> int:
    """By its heading, in any case and with or without its unit."""
    headings = [table.heading(column) for column in range(len(table.headings))]
    for simplify in (str, str.casefold, lambda text: split_unit(text)[0].casefold()):
        matches = [i for i, each in enumerate(headings) if simplify(each) == simplify(tidy(wanted))]
        if len(matches) == 1:
            return matches[0]
        if matches:
            letters = some_of([column_letters(column) for column in matches])
            raise MosaError(f"Columns {letters} are all called {shown(wanted)}. Rename them.")
    raise unknown_name("column", wanted, headings)


def split_unit(heading: str) -> tuple[str, str]:
    """A heading's name, and the unit that it has in brackets.

    >>> split_unit("Cost (k EUR)")
    ('Cost', 'k EUR')
    """
    found = _HEADING_WITH_UNIT.fullmatch(heading) if heading.endswith((")", "]")) else None
    return (found[1], found[2]) if found else (heading, "")


def _sample(cells: tuple[Cell, ...]) -> list[Cell]:
    filled = [cell for cell in cells if cell != ""]
    return filled[:: len(filled) // _LOOKED_AT + 1]


def _counts(table: Table, column: int) -> bool:
    if _DATE_HEADING.fullmatch(table.headings[column]):
        numbers = filter(None, map(as_number, _sample(table.columns[column])))
        return all(any(value > _EARLIEST_SERIAL for value in each[:2]) for each in numbers)
    whole = all(tidy(cell).isdigit() for cell in _sample(table.columns[column]))
    return whole and bool(_COUNTER.fullmatch(table.headings[column]))


def _could_name(table: Table, column: int) -> bool:
    heading = table.headings[column]
    return not heading or bool(NAME_HEADING.fullmatch(re.split("[ _]", heading)[-1]))
