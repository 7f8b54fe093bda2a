"""Errors of the confirmed means and of their differences, which hold under skewed noise too."""

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.search.protocol import Estimates
from mosa_core.search.skew import Skew, squared_skewness

# With no event among n replications, up to 3.7 are to be expected (Poisson, 97.5%). The variance
# of this many more gives an interval that reaches so far.
UNSEEN_EVENTS = 3.5
MOST_WIDENING = 0.25  # beyond it the correction for skew no longer holds
# Outcomes fall in two groups if they lie this many standard deviations apart. A yes-or-no outcome
# gives at least 2.
GROUPS_APART = 1.5


def widen_for_skew(
    found: Estimates, departures: Floats, known: Skew
) -> tuple[Floats, Floats, Mask]:
    """The variances of the means, their part that is for unseen events, and where there is one.

    `departures` (rounds, designs, columns) are replications less their design's mean.
    """
    pooled = Skew.of(departures.reshape(-1, departures.shape[2]))
    skew = Skew.of(departures).or_worse(pooled).or_worse(known)
    rare, counts = skew.too_rare_for(found.counts), found.counts[:, None]
    unseen = rare * UNSEEN_EVENTS * (skew.jump / counts) ** 2
    return found.variances * _widening(skew.squared, counts) ** 2 + unseen, unseen, rare


def error_correlation(departures: Floats, unseen: Floats) -> Floats:
    """Of the errors of the means, (designs, H, designs, H). A row of `departures` shares a seed."""
    rounds, *shape = departures.shape
    common = departures.mean(axis=1, keepdims=True)
    own = departures - common
    # Differences are often more skewed than the values themselves.
    skewness = np.maximum(squared_skewness(own).mean(axis=0) - 6 / rounds, 0)
    table = (common + own * _widening(skewness, rounds)).reshape(rounds, -1) / rounds
    # Two designs may have fallen on the same side of a threshold every time by luck.
    apart = unseen + (_gaps(departures) / rounds) ** 2
    covariance = (table.T @ table + np.diag(apart.ravel())).reshape(*shape, *shape)
    return correlation_of(covariance, errors_of(covariance))


def errors_of(covariance: Floats) -> Floats:
    """The standard errors (p, H) in a covariance (p, H, p, H)."""
    return np.sqrt(np.einsum("ihih->ih", covariance).clip(0))


def correlation_of(covariance: Floats, errors: Floats) -> Floats:
    """Where `errors` (p, H) exceed those of `covariance`, the excess is independent."""
    scale = np.divide(1, errors, out=np.zeros_like(errors), where=errors > 0)
    scaled = covariance * scale[:, :, None, None] * scale
    flat = scaled.reshape(errors.size, errors.size).clip(-1, 1)
    np.fill_diagonal(flat, 1)
    return flat.reshape(covariance.shape)


def _widening(squared_skewness: Floats, counts: np.ndarray | int) -> Floats:
    """The Edgeworth correction of a two-sided 95% Student interval."""
    return 1 + np.minimum(squared_skewness / counts, MOST_WIDENING)


def _gaps(departures: Floats) -> Floats:
    """The distance between two groups of at least two outcomes; 0 where there are no groups."""
    gaps = np.diff(np.sort(departures, axis=0), axis=0)[1:-1].max(axis=0, initial=0)
    return gaps * (gaps > GROUPS_APART * departures.std(axis=0))
