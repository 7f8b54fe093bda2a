"""Checks what simulator processes answer, and gathers it into one table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.problems.outputs import places
from mosa_core.problems.problem import PartialFailure
from mosa_core.problems.simulators.process import Message
from mosa_core.problems.simulators.worker import LABELLED

MAX_REASON = 480


class InvalidAnswer(Exception):
    """An answer that is not the outputs of a replication."""


def gather(answers: Sequence[Message], names: Sequence[str], abort_reason: str = "") -> Floats:
    """A row for each answer and a column for each name. A failure carries the `abort_reason`."""
    table = np.full((len(answers), len(names)), np.nan)
    reasons = {}
    for row, answer in enumerate(answers):
        try:
            if "error" in answer:
                raise InvalidAnswer(answer["error"])
            table[row] = _numbers(answer["values"], names)
        except InvalidAnswer as invalid:
            reasons[row] = "".join(c if c.isprintable() else " " for c in str(invalid)[:MAX_REASON])
    if reasons:
        raise PartialFailure(table, reasons, abort_reason)
    return table


def split_rows(answer: Message, rows: int, names: Sequence[str]) -> list[Message] | None:
    """The answer for a batch as one for each design, or None if it is no table of that height."""
    values = answer.get("values")
    if isinstance(values, dict):
        try:
            columns = [_as_list(column) for column in _by_name(values, names)]
        except InvalidAnswer as invalid:
            return [{"error": str(invalid)}] * rows
        if any(len(column) != rows for column in columns):
            return None
        return [{"values": list(row)} for row in zip(*columns, strict=True)]
    if not isinstance(values, list) or len(values) != rows:
        return None
    if all(isinstance(row, list | dict) for row in values):
        return [{"values": row} for row in values]
    return None


def _as_list(column: Any) -> list[Any]:
    """A single number is a column of one row, and an array (n, 1) a column of n."""
    if not isinstance(column, list):
        return [column]
    return [each[0] if isinstance(each, list) and len(each) == 1 else each for each in column]


def _by_name(values: dict[str, Any], names: Sequence[str]) -> list[Any]:
    match values.get(LABELLED):
        case [list(labels), list(items)] if len(labels) == len(items):
            ordered = True
        case _:
            labels, items, ordered = list(values), list(values.values()), False
    try:
        return [items[at] for at in places(labels, names, or_by_position=ordered)]
    except MosaError as error:
        raise InvalidAnswer(str(error)) from None


def _numbers(values: Any, names: Sequence[str]) -> list[float]:
    if isinstance(values, dict):
        values = _by_name(values, names)
    if not isinstance(values, list) or len(values) != len(names):
        raise InvalidAnswer(
            f"Expected {len(names)} numbers ({', '.join(names)}), but got {repr(values)[:80]}."
        )
    for name, value in zip(names, values, strict=True):
        if not isinstance(value, int | float) or not abs(value) < 1e308:
            raise InvalidAnswer(
                f"{name!r} came back as {repr(value)[:80]}, not as a finite number."
            )
    return values


def shown(values: Any) -> str:
    """The start of what a simulator returned, for a message."""
    if isinstance(values, dict):
        values = values.get(LABELLED, values)
    return repr(values)[:80]
