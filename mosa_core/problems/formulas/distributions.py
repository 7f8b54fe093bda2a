"""The random terms. Each draws afresh for every row, and at every place where it is written.

What a term takes from the generator never depends on the designs. Generators in the same state
therefore give a row the same random numbers, whatever it and the other rows hold.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from mosa_core.problems.formulas import quantiles
from mosa_core.problems.formulas.operation import Operation

# Past these, counts are no longer exact and numpy's samplers overflow or crawl.
MAX_COUNT = 1e15
MIN_SHAPE = 1e-6
MAX_SHAPE = 1e15
_SHAPES = "from 1e-6 to 1e15"


def _term(
    usage: str, summary: str, draw: Callable[..., Any], accepts: Callable[..., Any], needs: str
) -> Operation:
    return Operation(usage, summary, draw, accepts=accepts, needs=needs, random=True)


def _is_shape(x: Any) -> Any:
    return (x >= MIN_SHAPE) & (x <= MAX_SHAPE)


def _is_chance(x: Any) -> Any:
    return (x >= 0) & (x <= 1)


def _is_whole(x: Any) -> Any:
    return (x == np.floor(x)) & (np.abs(x) <= MAX_COUNT)


def _lognormal(rng: Generator, n: int, mean: Any, sd: Any) -> Any:
    variance = np.log1p(np.square(sd / mean))
    return mean * np.exp(np.sqrt(variance) * rng.standard_normal(n) - variance / 2)


def _triangular(rng: Generator, n: int, low: Any, mode: Any, high: Any) -> Any:
    # By inversion, since numpy's own refuses low == high.
    u, width = rng.random(n), high - low
    rising = low + np.sqrt(u * width * (mode - low))
    falling = high - np.sqrt((1 - u) * width * (high - mode))
    return np.where(u * width < mode - low, rising, falling)


def _constant(*parameters: Any) -> bool:
    """Whether numpy's sampler will do, whose number of draws depends on the parameters.

    The formula decides this, not the values: whatever uses a variable or a draw is an array.
    """
    return all(np.ndim(each) == 0 for each in parameters)


def _levels(rng: Generator, n: int) -> Any:
    """Uniform draws, without the 0 at which a normal quantile is infinite."""
    return np.maximum(rng.random(n), 2.0**-53)


def _gamma(rng: Generator, n: int, shape: Any, scale: Any) -> Any:
    # The scale counts too: a row with a bad scale has its shape replaced.
    if _constant(shape, scale):
        # abs turns -0.0, which numpy takes for negative, into 0.
        return scale * rng.standard_gamma(np.abs(shape), n)
    return scale * quantiles.gamma(_levels(rng, n), shape)


def _beta(rng: Generator, n: int, a: Any, b: Any) -> Any:
    if _constant(a, b):
        return rng.beta(a, b, n)
    # One gamma's share in the sum of two. Beta's own quantile is very slow for some shapes.
    first, second = (quantiles.log_gamma(_levels(rng, n), shape) for shape in (a, b))
    return 1 / (1 + np.exp(second - first))


def _poisson(rng: Generator, n: int, mean: Any) -> Any:
    if _constant(mean):
        return rng.poisson(mean, n).astype(float)
    return quantiles.poisson(_levels(rng, n), mean)


def _binomial(rng: Generator, n: int, trials: Any, chance: Any) -> Any:
    if _constant(trials, chance):
        return rng.binomial(np.int64(trials), chance, n).astype(float)
    return quantiles.binomial(_levels(rng, n), trials, chance)


def _randint(rng: Generator, n: int, low: Any, high: Any) -> Any:
    if _constant(low, high):
        return rng.integers(np.int64(low), np.int64(high) + 1, n).astype(float)
    return low + np.floor(rng.random(n) * (high - low + 1))


DISTRIBUTIONS = (
    _term(
        "normal(mean, sd)",
        "The bell curve, with standard deviation sd.",
        lambda rng, n, mean, sd: mean + sd * rng.standard_normal(n),
        lambda mean, sd: sd >= 0,
        "a standard deviation of 0 or more",
    ),
    _term(
        "lognormal(mean, sd)",
        "Positive and skewed. The mean and sd are those of the value itself, not of its logarithm.",
        _lognormal,
        lambda mean, sd: (mean > 0) & (sd >= 0),
        "a mean above 0 and a standard deviation of 0 or more",
    ),
    _term(
        "uniform(low, high)",
        "Any value from low to high, all equally likely.",
        lambda rng, n, low, high: low + (high - low) * rng.random(n),
        lambda low, high: low <= high,
        "low <= high",
    ),
    _term(
        "triangular(low, mode, high)",
        "From low to high, most likely near mode.",
        _triangular,
        lambda low, mode, high: (low <= mode) & (mode <= high),
        "low <= mode <= high",
    ),
    _term(
        "exponential(mean)",
        "The time to the next random event. It takes the mean, not the rate.",
        lambda rng, n, mean: mean * rng.standard_exponential(n),
        lambda mean: mean >= 0,
        "a mean of 0 or more",
    ),
    _term(
        "gamma(shape, scale)",
        "Positive, with mean shape * scale: the sum of so many exponential times.",
        _gamma,
        lambda shape, scale: ((shape == 0) | _is_shape(shape)) & (scale >= 0),
        f"a shape of 0 or {_SHAPES}, and a scale of 0 or more",
    ),
    _term(
        "weibull(shape, scale)",
        "The life of a part; a shape above 1 means that it wears out.",
        lambda rng, n, shape, scale: scale * rng.weibull(shape, n),
        lambda shape, scale: _is_shape(shape) & (scale >= 0),
        f"a shape {_SHAPES}, and a scale of 0 or more",
    ),
    _term(
        "beta(a, b)",
        "A share from 0 to 1, with mean a / (a + b).",
        _beta,
        lambda a, b: _is_shape(a) & _is_shape(b),
        f"a and b {_SHAPES}",
    ),
    _term(
        "poisson(mean)",
        "A count of independent events, such as a day's customers.",
        _poisson,
        lambda mean: (mean >= 0) & (mean <= MAX_COUNT),
        "a mean from 0 to 1e15",
    ),
    _term(
        "binomial(trials, chance)",
        "The number of successes in so many trials.",
        _binomial,
        lambda trials, chance: _is_whole(trials) & (trials >= 0) & _is_chance(chance),
        "a whole number of trials from 0 to 1e15, and a chance from 0 to 1",
    ),
    _term(
        "bernoulli(chance)",
        "1 with this chance, otherwise 0.",
        lambda rng, n, chance: (rng.random(n) < chance).astype(float),
        _is_chance,
        "a chance from 0 to 1",
    ),
    _term(
        "randint(low, high)",
        "A whole number from low to high, both included, all equally likely.",
        _randint,
        lambda low, high: _is_whole(low) & _is_whole(high) & (low <= high),
        "whole numbers within 1e15, with low <= high",
    ),
)
