"""The rows of an xlsx workbook."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.tables.archive import LAST_ROW, check_archive
from mosa_core.tables.cells import as_number
from mosa_core.tables.table import (
    MAX_CELL_CHARACTERS,
    MAX_CELLS,
    Cell,
    ReadingError,
    Row,
    cell_too_long,
    filled_rows,
    shown,
    some_of,
    too_large,
)

_LITERALS = re.compile(r'"[^"]*"|\\.')


def workbook_rows(data: bytes, sheet: str | None = None) -> tuple[list[Row], list[str]]:
    """The filled rows of `sheet`, or of the first with rows of numbers, and notes on the choice."""
    import openpyxl  # slow to import, and only workbooks need it

    try:
        check_archive(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            chosen = _choose(book.worksheets, sheet)
            rows = filled_rows(_rows(chosen))
    except MosaError:
        raise
    except Exception:  # a damaged archive can fail anywhere in the library, in any way
        raise MosaError(
            "This is not an xlsx workbook, or it is damaged. Save it again as xlsx or CSV."
        ) from None
    others = [shown(each.title) for each in book.worksheets if each is not chosen]
    note = f"Read the sheet {shown(chosen.title)}, and not {some_of(others)}."
    return rows, [note] if others and sheet is None else []


def _choose(sheets: list[Any], name: str | None) -> Any:
    if name is not None:
        for sheet in sheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        titles = some_of([shown(sheet.title) for sheet in sheets], 20)
        raise ReadingError(f"There is no sheet {shown(name)}. Choose from: {titles}.", "sheet")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    for sheet in visible[:50]:
        numbers = (sum(map(bool, map(as_number, row))) for _, row in islice(_rows(sheet), 100))
        if sum(count >= 2 for count in numbers) >= 2:
            return sheet
    return visible[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state too few rows
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        seen += len(row)
        if number > LAST_ROW or seen > 2 * MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")
        yield number, [_content(cell) for cell in row]


def _content(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str) and len(value) > MAX_CELL_CHARACTERS:
        raise cell_too_long()
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        return str(value).strip()
    style = cell.number_format or ""
    if "%" in style and "%" in _LITERALS.sub("", style):
        return f"{100 * value:.14e}%"  # as the sheet shows it; no separator can be mistaken here
    return float(value)
