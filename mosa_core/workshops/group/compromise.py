"""Which designs suit whom, and the compromise whose worst regret for anyone is least."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.optimize import linprog

from mosa_core.arrays import Floats, Ints
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.regret import worst_regrets
from mosa_core.preferences.weights import Weights
from mosa_core.workshops.group.consensus import sides_of

LONGEST_LIST = 6
SHORTEST_LIST = 3
_LEAST_GAIN = 0.001  # in mean regret, for a further design to earn its place
_ROUNDING = 1e-9


class Fit(IntEnum):
    """Whether a design is within the tolerance of a person's best."""

    NO = 0
    PERHAPS = 1  # for some of their weights
    YES = 2  # for the middle of their weights: the mean of the set's corners


@dataclass(frozen=True, eq=False)
class Suitability:
    """A row for each design on the short list, and a column for each person."""

    regrets: Floats  # the worst case over the person's weights, against all the designs
    fits: Ints

    @property
    def compromise(self) -> int:
        """Its place on the short list."""
        return int(self.regrets.max(axis=1).round(12).argmin())


def short_list(utilities: Floats, views: Sequence[Weights], cover: Weights) -> list[int]:
    """The compromise, and the rows that do most to give each person one that they like.

    They are in order of the worst regret for anyone.
    """
    rows = np.flatnonzero(preferred_mask(-utilities, cover))
    candidates = utilities[rows]
    regrets = np.array([worst_regrets(candidates, view) for view in views])
    order = np.lexsort((regrets.mean(axis=0), regrets.max(axis=0).round(12))).tolist()
    values = np.vstack([_typical(view) for view in views]) @ candidates.T
    chosen = order[:1]
    while len(chosen) < LONGEST_LIST:
        gains = (values - values[:, chosen].max(axis=1, keepdims=True)).clip(0).mean(axis=0)
        if gains.max() < _LEAST_GAIN / len(views):  # one person's gain is enough
            break
        chosen.append(int(gains.argmax()))
    chosen += [each for each in order if each not in chosen][: max(SHORTEST_LIST - len(chosen), 0)]
    return rows[sorted(chosen, key=order.index)].tolist()


def suitability(
    utilities: Floats, rows: Sequence[int], views: Sequence[Weights], tolerance: float
) -> Suitability:
    """
    >>> utilities = np.array([[1.0, 0.0], [0.7, 0.7], [0.0, 1.0]])
    >>> views = [Weights.from_intervals([each, (0, 1)]) for each in [(0.6, 0.9), (0.4, 0.5)]]
    >>> found = suitability(utilities, [0, 1, 2], views, 0.05)
    >>> found.compromise, found.fits.tolist()
    (1, [[2, 0], [2, 2], [0, 0]])
    """
    regrets = np.array([worst_regrets(utilities, view)[list(rows)] for view in views]).T
    fits = [
        [_fit(utilities - utilities[row], view, tolerance + _ROUNDING) for view in views]
        for row in rows
    ]
    return Suitability(regrets, np.array(fits))


def _typical(view: Weights, count: int = 32) -> Floats:
    """As many points for each person, between the middle of their set and its corners."""
    corners = view.vertices[np.linspace(0, len(view.vertices) - 1, count).round().astype(int)]
    reach = np.resize([0.0, 0.9, 0.45], count)[:, None]
    return reach * corners + (1 - reach) * view.vertices.mean(axis=0)


def _fit(leads: Floats, view: Weights, tolerance: float) -> Fit:
    """`leads` are the rivals' utilities minus the design's. Few cases need the linear programme."""
    at_corners = leads @ view.vertices.T
    if at_corners.mean(axis=1).max() <= tolerance:
        return Fit.YES
    if at_corners.min(axis=1).max() > tolerance:
        return Fit.NO
    if at_corners.max(axis=0).min() <= tolerance:
        return Fit.PERHAPS
    better_rivals = leads[at_corners.max(axis=1) > tolerance]
    limits = np.vstack([better_rivals - tolerance, *(-sides_of(each) for each in view.statements)])
    ones = np.ones((1, view.n_objectives))
    possible = linprog(0 * ones[0], limits, np.zeros(len(limits)), ones, [1.0]).success
    return Fit.PERHAPS if possible else Fit.NO
