"""Choosing a few points that stand in well for a whole front.

The shortfall of one point from another is the length of what it is worse by, as in IGD+. Unlike
plain distance it lets go of points that are nearly dominated, so thinning also helps to converge.
"""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask, compiled

# An end must not buy its lead in one score at any price in the others.
END_TIE_BREAK = 1e-6
SWEEPS = 30


def thin(scores: Floats, most: int) -> Ints:
    """Up to `most` rows, the ends among them. The row with the best stand-in goes, one by one."""
    if len(scores) <= most:
        return np.arange(len(scores))
    return np.flatnonzero(_drop_covered(_shortfalls(scores), _protected(scores, most), most))


def represent(scores: Floats, most: int) -> Ints:
    """As `thin`, and then evened out so that the mean shortfall from all rows is small."""
    if len(scores) <= most:
        return np.arange(len(scores))
    shortfalls, protected = _shortfalls(scores), _protected(scores, most)
    kept = np.flatnonzero(_drop_covered(shortfalls, protected, most))
    _swap(np.sqrt(shortfalls.T, order="C"), protected, kept)
    return np.sort(kept)


def ends(scores: Floats) -> Ints:
    """The best row in each score."""
    return (scores + END_TIE_BREAK * scores.sum(axis=1, keepdims=True)).argmin(axis=0)


def _protected(scores: Floats, most: int) -> Mask:
    """The ends, unless they would take over half of the places."""
    protected = np.zeros(len(scores), dtype=bool)
    protected[ends(scores)] = most >= 2 * scores.shape[1]
    return protected


@compiled
def _shortfalls(scores: Floats) -> Floats:
    """[i, j] is the square of what is lost when row j stands in for row i."""
    columns = scores.T.copy()
    squares = np.zeros((len(scores), len(scores)))
    for i in range(len(scores)):
        for c in range(len(columns)):
            own = columns[c, i]
            for j in range(len(scores)):
                squares[i, j] += max(columns[c, j] - own, 0.0) ** 2
    return squares


@compiled
def _drop_covered(shortfalls: Floats, protected: Mask, most: int) -> Mask:
    n = len(protected)
    kept = np.ones(n, dtype=np.bool_)
    # Dropping a row only raises the others' least shortfalls, so a stale one is a lower bound.
    least, stand_in = np.where(protected, np.inf, -1.0), np.full(n, -1)
    while n > most:
        row = np.argmin(least)
        if stand_in[row] >= 0 and kept[stand_in[row]]:
            kept[row], least[row] = False, np.inf
            n -= 1
            continue
        best = np.inf
        for other in range(len(kept)):
            if shortfalls[row, other] < best and kept[other] and other != row:
                best, stand_in[row] = shortfalls[row, other], other
        least[row] = best
    return kept


@compiled
def _swap(costs: Floats, protected: Mask, kept: Ints) -> None:
    """Exchange kept rows while the total cost falls (Schubert and Rousseeuw's FasterPAM).

    `costs[j, i]` is what row i loses when row j stands in for it.
    """
    n = len(costs)
    owner, first, second = np.zeros(n, dtype=np.int64), np.empty(n), np.full(n, np.inf)
    change = np.empty(len(kept))
    for i in range(n):
        _assign(costs, kept, i, owner, first, second)
    for _ in range(SWEEPS):
        settled = True
        for row in range(n):
            gain = 0.0
            change[:] = 0
            for i in range(n):
                if costs[row, i] < first[i]:
                    gain += first[i] - costs[row, i]
                else:
                    change[owner[i]] += min(costs[row, i], second[i]) - first[i]
            place = -1
            for k in range(len(kept)):
                if change[k] < gain * (1 - 1e-9) and not protected[kept[k]]:
                    place, gain = k, change[k]
            if place >= 0:
                leaving, kept[place], settled = kept[place], row, False
                for i in range(n):
                    if min(costs[leaving, i], costs[row, i]) <= second[i]:
                        _assign(costs, kept, i, owner, first, second)
        if settled:
            break


@compiled
def _assign(costs: Floats, kept: Ints, i: int, owner: Ints, first: Floats, second: Floats) -> None:
    """Find the best and the second best stand-in for row `i`."""
    first[i] = second[i] = np.inf
    for k in range(len(kept)):
        cost = costs[kept[k], i]
        if cost < first[i]:
            owner[i], first[i], second[i] = k, cost, first[i]
        elif cost < second[i]:
            second[i] = cost
