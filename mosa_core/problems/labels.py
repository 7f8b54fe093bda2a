"""Reads the names on a table or a row, whichever library made it.

Simulator processes run this file too, so it must not import mosa_core.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np


def labels_of(given: Any) -> list[object] | None:
    """The names of a table's columns or of a row's values, if it has any."""
    if isinstance(given, Mapping):
        return list(given)
    if isinstance(given, np.ndarray | np.generic):
        return list(given.dtype.names) if given.dtype.names else None
    if isinstance(given, list | tuple):
        return list(given._fields) if hasattr(given, "_fields") else None
    # pyarrow; then pandas and polars
    for attribute in ("column_names", "columns"):
        if hasattr(given, attribute):
            return list(getattr(given, attribute))
    return list(given.index) if hasattr(given, "iloc") else None


def item_of(given: Any, labels: Sequence[object], at: int) -> Any:
    """The column or the value that has the label `labels[at]`."""
    if hasattr(given, "iloc"):
        return given.iloc[:, at] if given.ndim == 2 else given.iloc[at]
    return given[at if isinstance(given, tuple) else labels[at]]


def is_list(given: Any) -> bool:
    """Whether it may hold rows that have names."""
    if isinstance(given, np.ndarray):
        return given.dtype == object and given.ndim == 1
    return isinstance(given, list | tuple)
