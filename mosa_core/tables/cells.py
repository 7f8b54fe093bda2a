"""What one cell holds: tidy text, nothing, or a number as people write it."""

import math
import re
import unicodedata
from typing import NamedTuple

from mosa_core.tables.table import Cell

_CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[£¤¥€₩₪₫₱₴₹₺₽฿]|(?:EUR|USD|GBP|CHF|JPY|CNY|SEK|NOK|DKK|PLN|CZK|CAD|AUD|INR)"
    r"|kr\.?|zł|Kč|Fr\.)"
)
_NUMBER = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<before>{_CURRENCY}|%)? ?(?P<inner>[-+]?)"
    r"(?P<digits>[0-9](?:[0-9.,]|[ '](?=[0-9]{3}))*|[.,][0-9]+)(?P<power>[eE][-+]?[0-9]{1,3})?"
    rf"(?:(?<=[.,])-|(?P<late>-)(?= |$))? ?"  # "12,-" is a round price, and "12-" is negative
    rf"(?P<after>[kM]?{_CURRENCY}(?:/\w+)?|[%‰]|°[CF]?|[^\W\d_]{{1,12}}[23]?(?:/\w+)?)?"
)
# Thousands come in threes, or in twos and a last three as in India.
_GROUPED = (
    r"(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[ '{0}][0-9]{{3}})+"
    r"|[1-9][0-9]?(?:[{0}][0-9]{{2}})+[{0}][0-9]{{3}})"
    r"(?:[{1}][0-9]*)?"
)
_WITH_POINT = re.compile(_GROUPED.format(",", "."))
_WITH_COMMA = re.compile(_GROUPED.format(".", ","))
_LOOKALIKES = str.maketrans("\u2212\u2013\u2019", "--'")
_MISSING = re.compile(
    r"|[-\u2013\u2014?.]+|n/?a|n\.a\.?|nan|null|none|nil|tb[acd]|unknown|missing|[-+]?inf(inity)?"
    r"|[-+]?∞|#[\w/]+[!?]?|#+",
    re.IGNORECASE,
)
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u2060\ufeff]"
)


class Number(NamedTuple):
    """The value if the decimal mark is a point, and if it is a comma. NaN where it cannot be."""

    with_point: float
    with_comma: float
    unit: str


def tidy(cell: Cell) -> str:
    """On one line, with single spaces, composed accents and nothing invisible."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty, or holds a stand-in such as n/a or #DIV/0!."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(tidy(cell)))


def is_currency(unit: str) -> bool:
    return bool(re.fullmatch(_CURRENCY, unit))


def as_number(cell: Cell) -> Number | None:
    """None if the cell is not a number, with at most a sign, a currency or a unit.

    >>> as_number("(1.234,50 €)")
    Number(with_point=nan, with_comma=-1234.5, unit='€')
    >>> as_number("1,250")
    Number(with_point=1250.0, with_comma=1.25, unit='')
    """
    if not isinstance(cell, str):
        return Number(cell, cell, "")
    if len(cell) > 60 or re.search("[0-9][²³¹⁰-⁹¼-¾]", cell):  # normalising would make 10² 102
        return None
    text = tidy(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    text = text.removeprefix("'")
    bracketed = text.startswith("(") and text.endswith(")")  # how accountants write a minus
    found = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text)
    if found is None:
        return None
    signs = "-" * bracketed + found["sign"] + found["inner"] + (found["late"] or "")
    if len(signs) > 1:
        return None
    digits, power = found["digits"], found["power"] or ""
    values = [
        float(signs + re.sub(f"[ '{thousands}]", "", digits).replace(",", ".") + power)
        if pattern.fullmatch(digits) and not (power and thousands in digits)
        else math.nan
        for pattern, thousands in ((_WITH_POINT, ","), (_WITH_COMMA, "."))
    ]
    if all(map(math.isnan, values)):
        return None
    unit = " ".join(filter(None, (found["after"], found["before"])))
    return Number(values[0], values[1], unit)
