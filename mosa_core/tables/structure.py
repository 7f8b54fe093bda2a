"""Finding the table among a file's rows: titles, headings, units, data and footnotes."""

import re
from collections import Counter
from itertools import zip_longest

from mosa_core.errors import MosaError
from mosa_core.tables.cells import as_number, is_missing, tidy
from mosa_core.tables.table import (
    Cell,
    Recogniser,
    Row,
    Table,
    column_letters,
    shown,
    some_of,
)

NAME_HEADING = re.compile(
    r"(alternative|option|design|name|candidate|variant|scenario|plan|model|id|no|nr|#)s?\.?",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(r"[#*†]|(source|note|quelle)s?\b|(\S+ ){4}", re.IGNORECASE)
_UNIT_ROW_NAME = re.compile(r"[(\[]?(|-|units?|text|einheit|unité)[)\]]?", re.IGNORECASE)
_LOOKED_AT = 200
_TITLE_ROWS = 20


def find_table(
    name: str,
    rows: list[Row],
    separator: str,
    notes: list[str],
    recognise: Recogniser | None = None,
) -> Table:
    """`rows` are those that hold anything. Each one that is not data is named in the notes."""
    if not rows:
        raise MosaError("The file is empty. Give it a row of headings, then the alternatives.")
    top, numeric = _outline(rows[:_LOOKED_AT], recognise)
    headings = [tidy(cell) for cell in rows[top][1]]
    notes = notes + _left_out(rows[:top], "above the headings")
    body, units = rows[top + 1 :], []
    if body and _holds_units(body[0][1], numeric):
        units = ["" if is_missing(cell) else tidy(cell).strip("()[]") for cell in body[0][1]]
        notes.append(f"Row {body[0][0]} was read as the units.")
        body = body[1:]

    repeats = [row for row in body if row[1] == rows[top][1]]
    remarks = _remarks(body)
    notes += _left_out(repeats, "as repeated headings") + _left_out(remarks, "as remarks")
    aside = {number for number, _ in repeats + remarks}
    body = [row for row in body if row[0] not in aside]
    if not body:
        raise MosaError("The table has headings but no rows. Add a row for each alternative.")
    if separator:
        _check_widths(body, len(headings), separator)

    columns = list(zip_longest(*(cells for _, cells in body), fillvalue=""))
    width = max(len(columns), len(headings))
    return Table(
        name=name,
        headings=tuple(headings + [""] * (width - len(headings))),
        units=tuple((units + [""] * width)[:width]),
        columns=tuple(columns + [("",) * len(body)] * (width - len(columns))),
        rows=tuple(number for number, _ in body),
        separator=separator,
        notes=tuple(notes),
    )


def _outline(rows: list[Row], recognise: Recogniser | None) -> tuple[int, list[int]]:
    """Which row has the headings, and which columns have numbers."""
    if recognise is not None:
        found = [recognise([tidy(cell) for cell in cells]) for _, cells in rows[:_TITLE_ROWS]]
        if any(found):
            top = found.index(max(found))
            any_number = any(as_number(cell) for _, cells in rows[top + 1 :] for cell in cells)
            return top, _numeric_columns(rows[top:]) if any_number else []
    numeric = _numeric_columns(rows)
    return _heading_row(rows, numeric), numeric


def _numeric_columns(rows: list[Row]) -> list[int]:
    places = [[i for i, cell in enumerate(cells) if as_number(cell)] for _, cells in rows]
    informative = [row for row in places if len(row) >= 2] or [row for row in places if row]
    if not informative:
        problem = "has only one row" if len(rows) == 1 else "has no numbers"
        raise MosaError(
            f"The table {problem}. It needs a row of headings, then a row for each alternative "
            "with a number for each objective. Separate cells by commas, semicolons or tabs."
        )
    counts = Counter(column for row in informative for column in row)
    return sorted(column for column, count in counts.items() if 2 * count >= max(counts.values()))


def _at(cells: list[Cell], columns: list[int]) -> list[Cell]:
    return [cells[column] if column < len(cells) else "" for column in columns]


def _labels(cells: list[Cell]) -> int:
    return len({cell for cell in cells if not is_missing(cell) and not as_number(cell)})


def _heading_row(rows: list[Row], numeric: list[int]) -> int:
    """Above the first full row of numbers, the row that names the most of their columns."""
    numbers = [sum(map(bool, map(as_number, _at(cells, numeric)))) for _, cells in rows]
    first = numbers.index(max(numbers))
    scores = []
    for index, (number, cells) in enumerate(rows[:first]):
        gaps_above = number - index  # a blank row ends the titles, so later blocks win a tie
        named = 0 if numbers[index] > len(numeric) / 2 and index else _labels(_at(cells, numeric))
        scores.append((named, gaps_above, _labels(cells), -index))
    if scores and 2 * max(scores)[0] >= len(numeric):
        return -max(scores)[-1]
    # Headings may be numbers themselves, such as years.
    for index, (_, cells) in enumerate(rows[: first + 1]):
        if NAME_HEADING.fullmatch(tidy(cells[0])) and "" not in _at(cells, numeric):
            return index
    if scores and max(scores)[0]:
        return -max(scores)[-1]
    raise MosaError(
        f"Row {rows[first][0]} holds numbers, and no row above it names their columns. Add a row "
        "of headings, such as Name, Cost, Time."
    )


def _holds_units(cells: list[Cell], numeric: list[int]) -> bool:
    """Text under the numbers' headings, in a row that has no name of its own."""
    others = (cell for column, cell in enumerate(cells) if column not in numeric)
    return (
        _labels(_at(cells, numeric)) > 0
        and not any(map(as_number, _at(cells, numeric)))
        and all(_UNIT_ROW_NAME.fullmatch(tidy(cell)) for cell in others)
    )


def _remarks(body: list[Row]) -> list[Row]:
    """Rows of one text: comments anywhere, and footnotes. A bare name is a row with gaps."""
    lone = {}
    for index, (_, cells) in enumerate(body):
        if len(cells) - cells.count("") == 1:
            text = tidy(next(cell for cell in cells if cell != ""))
            if not as_number(text):
                lone[index] = text
    found = {index for index, text in lone.items() if text.startswith("#")}
    end = len(body)
    while end - 1 in lone:
        end -= 1
    for index in range(max(end, 1), len(body)):
        if body[index][0] > body[index - 1][0] + 1 or _FOOTNOTE.match(lone[index]):
            found.update(range(index, len(body)))
            break
    return [body[index] for index in sorted(found)]


def _check_widths(body: list[Row], width: int, separator: str) -> None:
    for number, cells in body:
        if len(cells) > width and any(cells[width:]):
            column = next(i for i in range(width, len(cells)) if cells[i])
            raise MosaError(
                f"Cell {column_letters(column)}{number} (row {number}) holds "
                f"{shown(cells[column])}, beyond the last heading. If a name or a number in that "
                f'row contains {separator!r}, put it in "quotes"; otherwise add a heading.'
            )


def _left_out(rows: list[Row], why: str) -> list[str]:
    named = [
        f"row {number} ({shown(next(cell for cell in cells if cell != ''))})"
        for number, cells in rows
    ]
    return [f"Left out {why}: {some_of(named)}."] if rows else []
