"""The weights that everyone allows, where views clash, and the set that covers them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.statements import Statement
from mosa_core.preferences.weights import Weights

_ROUNDING = 1e-12
_STEPS = 1000  # the covering intervals are rounded outwards to this many parts


@dataclass(frozen=True)
class Gap:
    """One person's least weight for an objective is above another's greatest."""

    objective: int
    higher: int  # positions among the views
    lower: int
    at_least: float
    at_most: float


@dataclass(frozen=True, eq=False)
class Consensus:
    cover: Weights
    common: Weights | None
    gaps: tuple[Gap, ...]  # the widest first; views can also clash without any
    # Statements that cannot all hold, but could without any one, each with who made it.
    clash: tuple[tuple[int, Statement], ...]


def consensus_of(views: Sequence[Weights]) -> Consensus:
    """
    >>> views = [Weights.from_intervals([each, (0, 1)]) for each in [(0.2, 0.6), (0.5, 0.9)]]
    >>> consensus = consensus_of(views)
    >>> consensus.common, consensus.cover
    (<Weights within 0.5:0.6, 0.4:0.5>, <Weights within 0.2:0.9, 0.1:0.8>)
    """
    size = views[0].n_objectives
    said = [(person, each) for person, view in enumerate(views) for each in view.statements]
    common, clash = _intersect(said, size)
    for statement in tuple(clash):
        others = [each for each in clash if each is not statement]
        if _intersect(others, size)[0] is None:
            clash = others
    return Consensus(_cover(views), common, () if common else _gaps(views), tuple(clash))


def sides_of(statement: Statement) -> Floats:
    """The statement as rows with `row . w >= 0`."""
    return np.array(statement.normals(), dtype=float)


def _intersect(
    said: list[tuple[int, Statement]], size: int
) -> tuple[Weights | None, list[tuple[int, Statement]]]:
    """The set, or None with statements that leave nothing.

    The deepest cut comes first, so most of a large room's statements are never needed.
    """
    weights = Weights.unrestricted(size)
    used: list[tuple[int, Statement]] = []
    sides = [(each, side) for each in said for side in sides_of(each[1])]
    normals = np.array([side for _, side in sides]).reshape(-1, size)
    while len(normals):
        heights = normals @ weights.vertices.T
        if heights.max(axis=1).min() < -_ROUNDING / 10:
            return None, [*used, sides[heights.max(axis=1).argmin()][0]]
        if heights.min() >= -_ROUNDING:
            break
        used.append(sides[heights.min(axis=1).argmin()][0])
        weights = weights.with_statements([used[-1][1]])
    return weights, []


def _gaps(views: Sequence[Weights]) -> tuple[Gap, ...]:
    lows, highs = np.array([view.intervals for view in views]).T
    gaps = [
        Gap(objective, int(low.argmax()), int(high.argmin()), low.max(), high.min())
        for objective, (low, high) in enumerate(zip(lows, highs, strict=True))
        if low.max() > high.min() + _ROUNDING
    ]
    return tuple(sorted(gaps, key=lambda gap: round(gap.at_most - gap.at_least, 9)))


def _cover(views: Sequence[Weights]) -> Weights:
    """The narrowest intervals around every view, and each order that all of them keep."""
    corners = np.vstack([view.vertices for view in views])
    scaled = (_STEPS * corners).round(9)
    ends = np.column_stack([np.floor(scaled.min(axis=0)), np.ceil(scaled.max(axis=0))])
    cover = Weights.from_intervals(ends / _STEPS)
    for more, less in permutations(np.eye(corners.shape[1]), 2):
        order = more - less
        if (corners @ order).min() >= 0 > (cover.vertices @ order).min():
            cover = cover.with_statements([Statement(order.tolist())])
    return cover
