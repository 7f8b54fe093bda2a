"""Which alternative wins where, for two or three objectives: exact segments and polygons."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.regret import winners
from mosa_core.preferences.weights import Weights

MOST_REGIONS = 60
_SLACK = 1e-10


def winning_regions(utilities: Floats, weights: Weights) -> tuple[dict[int, Floats], bool]:
    """The corners of the part of `weights` in which each row is best, and whether that is all.

    Past `MOST_REGIONS`, the smaller regions are left out. Rows with NaN never win, and of
    identical rows the first does.

    >>> utilities = np.array([[1.0, 0.0], [0.75, 0.75], [0.0, 1.0]])
    >>> winning_regions(utilities, Weights.unrestricted(2))[0][1].tolist()
    [[0.25, 0.75], [0.75, 0.25]]
    """
    rows = np.flatnonzero(preferred_mask(-utilities, weights))
    candidates = utilities[rows]
    found, wins = np.unique(winners(candidates, weights.sample(500, 0)), return_counts=True)
    queue = found[np.argsort(-wins, kind="stable")].tolist()
    regions: dict[int, Floats] = {}
    whole = outline(weights)
    for winner in queue:  # it grows, since whatever cuts one region has one of its own
        if len(regions) == MOST_REGIONS:
            return regions, False
        corners = whole
        while len(corners):
            values = corners @ candidates.T
            gaps = values.max(axis=1) - values[:, winner]
            if gaps.max() <= _SLACK * max(1.0, np.abs(values[:, winner]).max()):
                regions[int(rows[winner])] = corners
                break
            rival = int(values[gaps.argmax()].argmax())
            if rival not in queue:
                queue.append(rival)
            corners = _clip(corners, values[:, winner] - values[:, rival])
    return regions, True


def outline(weights: Weights) -> Floats:
    """The vertices in order round the set."""
    offsets = weights.vertices - weights.vertices.mean(axis=0)
    if len(offsets) <= 3:
        return np.array(weights.vertices)
    return weights.vertices[np.argsort(np.arctan2(offsets[:, 1], offsets[:, 0]))]


def _clip(corners: Floats, heights: Floats) -> Floats:
    """The part of a polygon or a segment where a linear function is 0 or more."""
    kept = []
    for here in range(len(corners)):
        there = (here + 1) % len(corners)
        if heights[here] >= 0:
            kept.append(corners[here])
        closes_segment = len(corners) == 2 and here == 1
        if heights[here] * heights[there] < 0 and not closes_segment:
            share = heights[here] / (heights[here] - heights[there])
            kept.append(corners[here] + share * (corners[there] - corners[here]))
    return np.array(kept)
