"""Constrained dominance, and the energy that counts it.

A row of *fitness* holds a design's violation, then the scores that it is compared on. The
smaller violation wins, and between equal violations Pareto dominance decides.
"""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask, compiled


@compiled
def _beats(first: Floats, i: int, second: Floats, j: int) -> bool:
    if first[i, 0] != second[j, 0]:
        return first[i, 0] < second[j, 0]
    better = worse = False
    for c in range(1, first.shape[1]):
        better |= first[i, c] < second[j, c]
        worse |= first[i, c] > second[j, c]
    return better and not worse


@compiled
def count_dominating(rivals: Floats, fitness: Floats) -> Ints:
    """For each row of `fitness`, how many of `rivals` beat it."""
    counts = np.zeros(len(fitness), dtype=np.int64)
    for row in range(len(fitness)):
        for rival in range(len(rivals)):
            counts[row] += _beats(rivals, rival, fitness, row)
    return counts


@compiled
def energy_decreases(elite: Floats, current: Floats, proposed: Floats) -> Floats:
    """Zhang's dE for each move: how much smaller a share of the elite, x and y beats y than x."""
    decreases = count_dominating(elite, current) - count_dominating(elite, proposed)
    for row in range(len(current)):
        decreases[row] += _beats(proposed, row, current, row)
        decreases[row] -= _beats(current, row, proposed, row)
    return decreases / (len(elite) + 2)


@compiled
def survivors(fitness: Floats, settled: int) -> Mask:
    """The rows that none beats and no earlier one equals. The first `settled` are so already."""
    alive = np.ones(len(fitness), dtype=np.bool_)
    for row in range(settled, len(fitness)):
        for rival in range(row):
            if not alive[rival]:
                continue
            equal = True
            for c in range(fitness.shape[1]):
                equal &= fitness[rival, c] == fitness[row, c]
            if equal or _beats(fitness, rival, fitness, row):
                alive[row] = False
                break
            alive[rival] = not _beats(fitness, row, fitness, rival)
    return alive
