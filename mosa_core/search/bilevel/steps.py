"""The annealing step that both parties take."""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.bilevel import constants as c


def jump(
    points: Floats,
    moving: Mask,
    temperatures: Floats | float,
    levels: Ints,
    rng: np.random.Generator,
) -> Floats:
    """Move the chosen entries by sign(U) T (|U|^-m - 1), with U uniform on (-1, 1).

    A step longer than the cube starts afresh anywhere, and a discrete variable moves at least one
    cell. The result may lie outside the cube.
    """
    moved = points.copy()
    draws = rng.uniform(-1, 1, np.count_nonzero(moving))
    temperature = np.broadcast_to(temperatures, points.shape)[moving]
    cells = np.broadcast_to((levels > 0) / levels.clip(1), points.shape)[moving]
    tails = np.abs(draws).clip(c.LEAST_DRAW) ** -c.JUMP_EXPONENT - 1
    lengths = np.maximum(temperature * tails, cells)
    stepped = points[moving] + np.copysign(lengths, draws)
    moved[moving] = np.where(lengths > 1, rng.random(len(draws)), stepped)
    return moved
