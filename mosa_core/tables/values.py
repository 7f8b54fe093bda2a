"""A column of cells as numbers, with one decimal mark and one unit."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.tables.cells import Number, as_number, is_currency, is_missing
from mosa_core.tables.table import Cell, ReadingError, Table, shown

LARGEST = 1e90
DECIMAL_MARKS = (".", ",")
_COULD_BE_THOUSANDS = re.compile(r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$", re.MULTILINE)


class Gap(MosaError):
    """A cell of an objective that holds no number."""


@dataclass(frozen=True)
class _Readings:
    by_mark: dict[str, Floats]  # NaN where a cell cannot be read with that decimal mark
    marks: set[str]  # those that some cell can only be read with
    unit: str


def read_numbers(
    table: Table, columns: Sequence[int], decimal: str | None = None
) -> tuple[Floats, list[str]]:
    """The values (rows, columns) and each column's unit. An ambiguous cell raises MosaError."""
    readings = [_read(table, column) for column in columns]
    in_file = set().union(*(each.marks for each in readings))
    values = []
    for column, each in zip(columns, readings, strict=True):
        point, comma = each.by_mark["."], each.by_mark[","]
        chosen = np.where(np.isnan(point), comma, point)
        ambiguous = (point < comma) | (point > comma)
        if ambiguous.any():
            marks = {decimal} if decimal else each.marks or in_file or _usual(table, column)
            if len(marks) != 1:
                index = int(ambiguous.argmax())
                raise ReadingError(
                    f"{table.cell(column, index)} holds {shown(table.columns[column][index])}, "
                    f"which could be {point[index]:.12g} or {comma[index]:.12g}. Say which is the "
                    "decimal mark, or save the numbers without thousands separators.",
                    "decimal",
                )
            chosen[ambiguous] = each.by_mark[next(iter(marks))][ambiguous]
        if np.abs(chosen).max() > LARGEST:
            place = table.cell(column, int(np.abs(chosen).argmax()))
            raise MosaError(f"{place} is beyond {LARGEST:g}. Use a larger unit.")
        values.append(chosen)
    return np.column_stack(values), [each.unit for each in readings]


def _usual(table: Table, column: int) -> set[str]:
    """The mark to assume when no cell tells, if there is a safe one."""
    all_pointed = all("." in cell for cell in table.columns[column] if isinstance(cell, str))
    return {"."} if table.separator == "," or (all_pointed and table.separator != ";") else set()


def _read(table: Table, column: int) -> _Readings:
    cells = table.columns[column]
    if plain := _read_plain(cells):
        return plain
    parsed = {cell: as_number(cell) for cell in dict.fromkeys(cells)}
    numbers = {cell: number for cell, number in parsed.items() if number is not None}
    if len(numbers) < len(parsed):
        raise _not_numbers(table, column, [i for i, cell in enumerate(cells) if not parsed[cell]])
    point, comma = np.array([numbers[cell][:2] for cell in cells]).T
    # A workbook's percentages arrive as text in a form of our own, which tells nothing.
    typed = [number for cell, number in numbers.items() if not re.search(r"e.\d+%$", str(cell))]
    marks = {"." for number in typed if math.isnan(number.with_comma)}
    marks |= {"," for number in typed if math.isnan(number.with_point)}
    return _Readings({".": point, ",": comma}, marks, _one_unit(table, column, numbers))


def _read_plain(cells: Sequence[Cell]) -> _Readings | None:
    """The same for bare numbers with one kind of mark, many times faster."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    if not texts:
        return _Readings(dict.fromkeys(DECIMAL_MARKS, np.array(cells, dtype=float)), set(), "")
    joined = "\n".join(texts)
    marks = {mark for mark in DECIMAL_MARKS if mark in joined}
    if len(texts) < len(cells) or len(marks) > 1 or re.search(r"[^-+0-9.,eE\n]", joined):
        return None
    if marks and not re.search("[.,]", _COULD_BE_THOUSANDS.sub("", joined)):
        return None
    try:
        values = np.array(joined.replace(",", ".").split("\n"), dtype=float)
    except ValueError:
        return None
    if len(values) != len(cells):
        return None
    return _Readings(dict.fromkeys(DECIMAL_MARKS, values), marks, "")


def _one_unit(table: Table, column: int, numbers: dict[Cell, Number]) -> str:
    """A bare number may stand among prices, but beside 5% or 2 k it could mean anything."""
    units = Counter(number.unit for number in numbers.values() if any(number[:2]))
    if any(map(is_currency, units)):
        del units[""]
    usual = units.most_common(1)[0][0] if units else ""
    for cell, number in numbers.items():
        same = number.unit.casefold().removesuffix("s") == usual.casefold().removesuffix("s")
        same = number.unit == usual or (same and len(usual) > 2 and usual[1:].islower())
        if number.unit in units and any(number[:2]) and not same:
            place = table.cell(column, table.columns[column].index(cell))
            others = f"are in {shown(usual)}" if usual else "have no unit"
            raise MosaError(
                f"{place} holds {shown(cell)}, but other cells there {others}. Write the whole "
                "column in one unit."
            )
    return usual


def _not_numbers(table: Table, column: int, indices: list[int]) -> Gap:
    cell = table.columns[column][indices[0]]
    fault = "is empty" if cell == "" else f"holds {shown(cell)}, which is not a number"
    more = f" That column lacks {len(indices):,} numbers in all." if len(indices) > 1 else ""
    verb = "Fill it in" if is_missing(cell) else "Write a plain number"
    return Gap(
        f"{table.cell(column, indices[0])} {fault}.{more} {verb}, remove the row, or leave the "
        "column out."
    )
