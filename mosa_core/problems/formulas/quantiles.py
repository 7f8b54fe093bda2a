"""Inverse distribution functions, which turn a uniform draw into a value for any parameters.

Each takes `levels` (n,) strictly between 0 and 1, and parameters that are numbers or (n,).
scipy is imported on first use, since that is slow and most commands never need it.
"""

from typing import Any

import numpy as np

from mosa_core.arrays import Floats, compiled

# From this variance on, a count comes from a Cornish-Fisher expansion and not from adding up
# probabilities. Its distribution function is then right to within 1e-6.
_WIDE_COUNT = 1000.0
# From this shape on, the same expansion is more exact in the tails than scipy's inverse.
_LARGE_SHAPE = 1e5
# Probabilities below this share of the largest are lost in rounding.
_NEGLIGIBLE = 1e-18
# Below this value x, the gamma distribution function is x^shape / Gamma(shape + 1).
_TINY = 1e-17


def gamma(levels: Floats, shape: Any) -> Floats:
    """With a scale of 1."""
    from scipy.special import gammaincinv, ndtri

    values = np.where(shape > 0, gammaincinv(np.minimum(shape, _LARGE_SHAPE), levels), 0.0)
    if np.any(large := shape > _LARGE_SHAPE):
        z, sd = ndtri(levels), np.sqrt(np.maximum(shape, _LARGE_SHAPE))
        offset = sd * z + (z * z - 1) / 3 + z * (z * z - 7) / (36 * sd)
        values = np.where(large, shape + offset, values)
    return values


def log_gamma(levels: Floats, shape: Any) -> Floats:
    """The logarithm of `gamma`, even where a small shape makes that underflow to 0."""
    from scipy.special import gammaln

    values = gamma(levels, shape)
    near_zero = (np.log(levels) + gammaln(shape + 1)) / shape
    return np.where(values < _TINY, near_zero, np.log(np.maximum(values, _TINY)))


def poisson(levels: Floats, mean: Any) -> Floats:
    return _counts(levels, mean, 0.0)


def binomial(levels: Floats, trials: Any, chance: Any) -> Floats:
    # Counting the rarer outcome keeps the odds finite.
    mirrored, rarer = chance > 0.5, np.minimum(chance, 1 - chance)
    counts = _counts(np.where(mirrored, 1 - levels, levels), trials * rarer, rarer)
    return np.where(mirrored, trials - np.minimum(counts, trials), np.minimum(counts, trials))


def _counts(levels: Floats, mean: Any, chance: Any) -> Floats:
    """Binomial counts by their mean and a chance up to 1/2. A chance of 0 gives Poisson counts."""
    from scipy.special import ndtri

    rows = len(levels)
    return _each_count(levels, ndtri(levels), np.full(rows, mean), np.full(rows, chance))


@compiled
def _each_count(levels: Floats, normals: Floats, means: Floats, chances: Floats) -> Floats:
    counts = np.empty(len(levels))
    for row in range(len(levels)):
        if means[row] * (1 - chances[row]) < _WIDE_COUNT:
            counts[row] = _by_adding(levels[row], means[row], chances[row])
        else:
            counts[row] = _by_expansion(normals[row], means[row], chances[row])
    return counts


@compiled
def _by_adding(level: float, mean: float, chance: float) -> float:
    """Works outwards from the mean, with probabilities relative to the one there."""
    # P(k + 1) / P(k) is (first - odds * k) / (k + 1).
    first, odds = mean / (1 - chance), chance / (1 - chance)
    highest, weight, total = np.floor(mean), 1.0, 0.0
    while weight > _NEGLIGIBLE:
        total += weight
        weight *= (first - odds * highest) / (highest + 1)
        highest += 1
    count, weight = np.floor(mean), 1.0
    while count > 0 and weight > _NEGLIGIBLE:
        weight *= count / (first - odds * (count - 1))
        total += weight
        count -= 1
    left = level * total - weight
    while left > 0 and count < highest - 1:
        weight *= (first - odds * count) / (count + 1)
        left -= weight
        count += 1
    return count


@compiled
def _by_expansion(z: float, mean: float, chance: float) -> float:
    variance = mean * (1 - chance)
    # The third and fourth cumulants, as multiples of the variance.
    third, fourth = 1 - 2 * chance, 1 - 6 * chance * (1 - chance)
    # The last term is Sheppard's correction, since rounding adds 1/12 to the variance.
    small = fourth * (z**3 - 3 * z) / 24 - third**2 * (2 * z**3 - 5 * z) / 36 - z / 24
    offset = np.sqrt(variance) * z + third * (z * z - 1) / 6 + small / np.sqrt(variance)
    return np.floor(mean + offset + 0.5)
