"""Matches the outputs that a simulator returns by name with those that a problem expects."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mosa_core.errors import MosaError
from mosa_core.problems.formulas.tokens import canonical
from mosa_core.problems.labels import is_list, item_of, labels_of

_LONGEST_LIST = 200


def in_order(given: Any, names: Sequence[str]) -> Any:
    """`given` with a row for each design and a column for each of `names`; itself, if unnamed.

    It may be a table or a dict of columns, or a list of named rows. A single number counts as a
    column of one row. The caller checks the number of rows, and that the values are numbers.
    """
    if type(given) is np.ndarray and given.dtype.kind == "f":
        return given
    if (labels := labels_of(given)) is None:
        return _rows_in_order(given, names)
    is_table = hasattr(given, "columns")
    if not (is_table or isinstance(given, Mapping | np.ndarray) or _matches(labels, names)):
        return given  # such as a Series of one output, whose labels count the rows
    found = places(labels, names, or_by_position=not isinstance(given, Mapping))
    if is_table and found == list(range(len(labels))):
        return given
    return _side_by_side([item_of(given, labels, at) for at in found], names)


def places(labels: Sequence[object], names: Sequence[str], *, or_by_position: bool) -> list[int]:
    """Where each of `names` is among `labels`. Other labels are ignored.

    With `or_by_position`, as many labels as names are taken in order if none speaks against it.
    """
    if len(labels) == len(names) and all(map(_is_spelt, labels, names)):
        return list(range(len(names)))
    matches = _matches(labels, names)
    in_place = all(found == [own] for own, found in matches.items())
    if or_by_position and in_place and len(labels) == len(names):
        return list(range(len(names)))
    for own, name in enumerate(names):
        if own not in matches:
            listed = ", ".join(map(str, labels))[:_LONGEST_LIST]
            raise MosaError(f"The answer has no {name!r}, only: {listed or 'none'}.")
        if (count := len(matches[own])) > 1:
            raise MosaError(f"The answer has {name!r} {count} times. Return each output once.")
    return [matches[own][0] for own in range(len(names))]


def _is_spelt(label: object, name: str) -> bool:
    return isinstance(label, str) and label == name


def _matches(labels: Iterable[object], names: Sequence[str]) -> dict[int, list[int]]:
    """From the place of each name that occurs among `labels`, to the places where it does."""
    seen: dict[str, list[int]] = {}
    for at, label in enumerate(labels):
        if isinstance(label, str):
            seen.setdefault(canonical(label), []).append(at)
    return {own: seen[name] for own, name in enumerate(map(canonical, names)) if name in seen}


def _rows_in_order(given: Any, names: Sequence[str]) -> Any:
    if not is_list(given):
        return given
    rows, named = list(given), False
    for number, row in enumerate(rows):
        if (labels := labels_of(row)) is not None:
            found = places(labels, names, or_by_position=not isinstance(row, Mapping))
            rows[number], named = [item_of(row, labels, at) for at in found], True
    return rows if named else given


def _side_by_side(given: Sequence[Any], names: Sequence[str]) -> np.ndarray:
    columns: list[np.ndarray] = []
    for name, values in zip(names, given, strict=True):
        try:
            if np.ma.isMaskedArray(values):
                values = np.ma.filled(values.astype(float), np.nan)
            column = np.atleast_1d(np.asarray(values))
        except (TypeError, ValueError):
            column = None
        if column is None or column.shape[1:] not in ((), (1,)):
            raise MosaError(f"{name!r} must be one number for each design, not {values!r:.80}.")
        if columns and len(column) != len(columns[0]):
            raise MosaError(
                f"{names[0]!r} has length {len(columns[0]):,}, but {name!r} has length "
                f"{len(column):,}. Return one number for each design in every output."
            )
        columns.append(column)
    return np.column_stack(columns)
