"""The text of command-line options, as the values that the library takes."""

import argparse
from pathlib import Path
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.tables.reading import MAX_BYTES


def number(text: str) -> int | float:
    """An int where possible, since a float would round a large seed."""
    try:
        return int(text)
    except ValueError:
        try:
            return float(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None


def setting(text: str) -> tuple[str, Any]:
    """NAME=VALUE, where the value is a number, numbers with commas between, or a word.

    >>> setting("step=0.1,0.5"), setting("estimator=exact")
    (('step', [0.1, 0.5]), ('estimator', 'exact'))
    """
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, as in temperature=0.5, not {text!r}")
    try:
        numbers = [number(part) for part in value.split(",")]
    except argparse.ArgumentTypeError:
        return name, value
    return name, numbers if len(numbers) > 1 else numbers[0]


def weights(text: str | None, n_objectives: int) -> Weights:
    """LO:HI intervals with commas between. Those left out are 0:1."""
    parts = [] if text is None else text.split(",")
    intervals = [_interval(part) for part in parts]
    if len(intervals) > n_objectives:
        raise MosaError(
            f"--weights has {len(intervals)} intervals, but the problem has {n_objectives} "
            "objectives. Give at most one for each."
        )
    return Weights.from_intervals(intervals + [(0, 1)] * (n_objectives - len(intervals)))


def _interval(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise MosaError(
            f"--weights cannot read {text!r}. Write LO:HI for each objective, with commas "
            "between, as in 0.6:0.9,0:0.3. To fix a weight, write 0.7:0.7."
        ) from None
    return low, high


def table_bytes(name: str) -> bytes:
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        reason = str(error.strerror).lower()
        raise MosaError(f"Cannot read {name!r}: {reason}. Name a CSV, TSV or xlsx file.") from None
