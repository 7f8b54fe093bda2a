"""Checks what simulator processes answer, and gathers it into one table."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.problems.formulas.tokens import canonical
from mosa_core.problems.problem import PartialFailure
from mosa_core.problems.simulators.process import Message

MAX_REASON = 480


class Nonsense(Exception):
    """An answer that is not the outputs of a replication."""


def gather(answers: Sequence[Message], names: Sequence[str], verdict: str = "") -> Floats:
    """A row for each answer and a column for each name. A failure carries the `verdict`."""
    table = np.full((len(answers), len(names)), np.nan)
    reasons = {}
    for row, answer in enumerate(answers):
        try:
            if "error" in answer:
                raise Nonsense(answer["error"])
            table[row] = _numbers(answer["values"], names)
        except Nonsense as nonsense:
            reasons[row] = "".join(
                c if c.isprintable() else " " for c in str(nonsense)[:MAX_REASON]
            )
    if reasons:
        raise PartialFailure(table, reasons, verdict)
    return table


def split_rows(answer: Message, rows: int, names: Sequence[str]) -> list[Message] | None:
    """The answer for a batch as one for each design, or None if it is no table of that height."""
    values = answer.get("values")
    if isinstance(values, dict):
        known = set(map(canonical, names))
        wanted = {key: column for key, column in values.items() if canonical(key) in known}
        if all(isinstance(column, list) and len(column) == rows for column in wanted.values()):
            return [{"values": {key: wanted[key][row] for key in wanted}} for row in range(rows)]
        return None
    if not isinstance(values, list) or len(values) != rows:
        return None
    if all(isinstance(row, list | dict) for row in values):
        return [{"values": row} for row in values]
    return None


def _numbers(values: Any, names: Sequence[str]) -> list[float]:
    if isinstance(values, dict):
        named = {canonical(key): value for key, value in values.items()}
        if missing := [name for name in names if canonical(name) not in named]:
            raise Nonsense(f"The answer has no {missing[0]!r}, only: {', '.join(named) or 'none'}.")
        values = [named[canonical(name)] for name in names]
    if not isinstance(values, list) or len(values) != len(names):
        raise Nonsense(
            f"Expected {len(names)} numbers ({', '.join(names)}), but got {repr(values)[:80]}."
        )
    for name, value in zip(names, values, strict=True):
        if not isinstance(value, int | float) or not abs(value) < 1e308:
            raise Nonsense(f"{name!r} came back as {repr(value)[:80]}, not as a finite number.")
    return values
