"""Gaussian noise that is independent between designs, even when they share a seed.

Added noise that two designs shared would cancel in their difference, and a search with common
random numbers would solve a test problem as if it had none. So a row's noise comes from a small
generator (SplitMix64) that starts from a hash of the row's draw and of its design.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mosa_core.arrays import Floats, compiled

# SplitMix64's increment and multipliers.
_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@compiled
def add_noise(values: Floats, designs: Floats, draws: NDArray[np.uint64], sd: Floats) -> None:
    """Add to `values` (n, H) in place, given random bits for each row and `sd` (H,)."""
    for row in range(len(values)):
        state = _mixed(draws[row])
        # A sum of mixed terms, since those can be worked out side by side.
        offset = state
        for j in range(designs.shape[1]):
            offset += _STEP
            state += _mixed(_bits(designs[row, j]) ^ offset)
        # Marsaglia's polar method gives two normals from a point in the unit disc.
        column = 0
        while column < len(sd):
            x, y = _signed(state + _STEP), _signed(state + _STEP + _STEP)
            state += _STEP + _STEP
            square = x * x + y * y
            if 0 < square < 1:
                stretch = math.sqrt(-2 * math.log(square) / square)
                values[row, column] += sd[column] * x * stretch
                if column + 1 < len(sd):
                    values[row, column + 1] += sd[column + 1] * y * stretch
                column += 2


@compiled
def _bits(number: float) -> np.uint64:
    return np.float64(number + 0.0).view(np.uint64)  # adding 0 makes -0.0 the same as 0.0


@compiled
def _mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@compiled
def _signed(state: np.uint64) -> float:
    """Uniform from -1 to 1."""
    return float(np.int64(_mixed(state))) / 2.0**63
