"""The rows of CSV and TSV text, whichever separator it has."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.tables.cells import as_number
from mosa_core.tables.table import (
    MAX_CELL_CHARACTERS,
    MAX_ROWS,
    ROOM_FOR_TITLES,
    Cell,
    Recogniser,
    Row,
    check_size,
    filled_rows,
)

SEPARATORS = "\t;|,"  # the comma comes last, because it also turns up inside numbers
_TITLE_LINES = 20
_DECLARED = re.compile(r'\A\s*?"?sep=(.)"?[,;]*(?=\n)', re.IGNORECASE)
# Code fences, and the rule under the headings of a Markdown table.
_DECORATION = re.compile(r"^(?:```\w*|\|?(?: ?:?-{3,}:? ?\|)+(?: ?:?-{3,}:?)?) *$", re.MULTILINE)


def delimited_rows(text: str, recognise: Recogniser | None = None) -> tuple[list[Row], str]:
    """The rows that hold anything, and the separator."""
    text = _plain_lines(text)
    declared = _DECLARED.match(text)
    usable = declared and declared[1] in SEPARATORS
    separator = declared[1] if declared and usable else _separator(text, recognise)
    text = text[declared.end() :] if declared else text
    if text.count("\n") > MAX_ROWS:  # counting the rows is many times quicker than keeping them
        with suppress(csv.Error):
            filled = filter(str.strip, map("".join, filter(None, _reader(text, separator))))
            check_size(sum(map(bool, islice(filled, MAX_ROWS + ROOM_FOR_TITLES + 1))), 1)
    return filled_rows(_rows(text, separator)), separator


def _plain_lines(text: str) -> str:
    """A pattern takes a second to search the largest file, so each is spared where it can be."""
    text = text.replace("\r\n", "\n")
    if "\r" in text:
        text = re.sub("(?<!\r)\r+\n", "\n", text).replace("\r", "\n")
    text = text.replace("\0", "").rstrip("\x1a")
    return _DECORATION.sub("", text) if "```" in text or "---" in text else text


def _separator(text: str, recognise: Recogniser | None) -> str:
    """The one that brings out the expected headings, or else about as many numbers as any."""
    lines = [line[:5000] for line in text[:500_000].split("\n") if line.strip()][:200]
    if recognise is not None:
        found = {
            each: max(map(recognise, csv.reader(lines[:_TITLE_LINES], delimiter=each)), default=0)
            for each in SEPARATORS
        }
        if max(found.values()) > 1:
            return max(found, key=found.__getitem__)
    scores = {}
    for separator in SEPARATORS:
        rows = (next(csv.reader([line], delimiter=separator)) for line in lines)
        scores[separator] = sum(_numbers(cells) for cells in rows if len(cells) > 1)
    most = max(scores.values())
    return next((each for each in SEPARATORS if scores[each] > 0.6 * most), ",")


def _numbers(cells: list[str]) -> int:
    """How many of the cells are numbers, counting no further than two."""
    return len(list(islice(filter(None, map(as_number, cells[:50])), 2)))


def _reader(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = _reader(text, separator)
    between = re.escape(separator)
    swallowed_row = re.compile(rf"{between} ?[-+]?[\d.,]+ ?{between}[^\n]*\d[^\n]*\n")
    number, line = 0, 0
    try:
        for number, fields in enumerate(reader, start=1):
            runs_on, line = reader.line_num > line + 1, reader.line_num
            if runs_on and any(swallowed_row.search(field[:2000]) for field in fields):
                raise _open_quote(number)
            if any(fields):
                cells: list[Cell] = [*map(str.strip, fields)]
                yield number, cells
    except csv.Error:
        raise _open_quote(number + 1) from None


def _open_quote(row: int) -> MosaError:
    return MosaError(
        f'Row {row} has a quotation mark (") that is never closed, or a cell of more than '
        f"{MAX_CELL_CHARACTERS:,} characters. Close the quotation, remove the mark, or shorten it."
    )
