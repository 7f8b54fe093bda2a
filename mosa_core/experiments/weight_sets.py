"""A weight set as short text, which serves problems with any number of objectives."""

from typing import Any

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.published import WEIGHT_SETS, study_intervals

NO_PREFERENCE = "none"
NAMED = (*map(str, WEIGHT_SETS), NO_PREFERENCE)


def canonical(given: Any) -> str:
    """From a published set's number, None, intervals, or any of these as text.

    >>> canonical(2), canonical(None), canonical([(0.6, 0.9), (0, 1)]), canonical(".6:.90")
    ('2', 'none', '0.6:0.9', '0.6:0.9')
    """
    if (name := str(given).strip().lower()) in NAMED:
        return name
    intervals = _intervals(given)
    while intervals and intervals[-1] == (0, 1):
        intervals.pop()
    return ",".join(f"{low:.12g}:{high:.12g}" for low, high in intervals) or NO_PREFERENCE


def weights_for(weight_set: str, n_objectives: int) -> Weights:
    if weight_set == NO_PREFERENCE:
        return Weights.unrestricted(n_objectives)
    if weight_set in NAMED:
        return Weights.from_intervals(study_intervals(int(weight_set), n_objectives))
    intervals = _intervals(weight_set)
    if len(intervals) > n_objectives:
        raise MosaError(
            f"The weight set {weight_set} has {len(intervals)} intervals, for {n_objectives} "
            "objectives. Give at most one for each."
        )
    return Weights.from_intervals(intervals + [(0.0, 1.0)] * (n_objectives - len(intervals)))


def _intervals(given: Any) -> list[tuple[float, float]]:
    try:
        pairs = [part.split(":") for part in given.split(",")] if isinstance(given, str) else given
        return [(float(low), float(high)) for low, high in pairs]
    except (TypeError, ValueError):
        raise MosaError(
            f"There is no weight set {given!r}. Choose from {', '.join(NAMED)}, or write an "
            "interval for each objective, as in 0.6:0.9,0:0.3."
        ) from None
