"""The one error that bad input raises, and checks that word it consistently."""

import difflib
import math
import numbers
from collections.abc import Iterable

_HUGE = "and this is far beyond that."  # Python refuses to print thousands of digits
_LONGEST_SHOWN = 100


class MosaError(ValueError):
    """Bad input, of any kind. The text says what to change. It is a `ValueError`.

    >>> from mosa_core import MosaError, Variable
    >>> try:
    ...     Variable("crews", 9, 1)
    ... except MosaError as error:
    ...     print(error)
    The lower bound of 'crews' (9) is above its upper bound (1). Swap them.
    """


def finite_number(
    value: object, what: str, low: float = -math.inf, high: float = math.inf
) -> float:
    """Return `value` as a float, or explain why `what` cannot take it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise MosaError(f"{what} must be a number, not {value!r}.")
    try:
        number = float(value)
    except OverflowError:
        number = -math.inf if value < 0 else math.inf
        if math.isfinite(low) and math.isfinite(high):
            raise MosaError(f"{what} must be from {low:,.12g} to {high:,.12g}, {_HUGE}") from None
    if not math.isfinite(number):
        raise MosaError(f"{what} must be a finite number, not {number}.")
    if not low <= number <= high:
        shown = f"{number:,.12g}"
        if shown in (f"{low:,.12g}", f"{high:,.12g}"):  # rounded, it would look allowed
            shown = repr(number)
        raise MosaError(f"{what} must be from {low:,.12g} to {high:,.12g}, not {shown}.")
    return number


def whole_number(value: object, what: str, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`; 5e4 counts as whole."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        number = int(value)
    else:
        real = finite_number(value, what)
        if not real.is_integer():
            raise MosaError(f"{what} must be a whole number, not {real:.12g}.")
        number = int(real)
    if not low <= number <= high:
        given = _HUGE if abs(number) > 10**50 else f"not {number:,}."
        raise MosaError(f"{what} must be from {low:,} to {high:,}, {given}")
    return number


def unknown_name(kind: str, name: object, known: Iterable[str]) -> MosaError:
    """The error for a name that is not among `known`, with the nearest match."""
    names = [each[:_LONGEST_SHOWN] for each in known]  # a table's headings can be of any length
    name = name[:_LONGEST_SHOWN] if isinstance(name, str) else name
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    choices = f"Choose from: {', '.join(names)}." if names else "Leave it out: there are none."
    return MosaError(f"There is no {kind} {name!r}.{hint} {choices}")
