"""The errors of designs that were simulated on shared seeds (common random numbers).

Shapes: p designs, H objectives. A correlation or covariance is (p, H, p, H), of the errors in
the utilities, and may be singular.
"""

from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats, Ints

# Tuned: with a weaker correlation, a slope from ten replications adds more error than it removes.
LEAST_CORRELATION = 0.7
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Pairing:
    """The alternatives that err together. All others err independently."""

    rows: Ints  # (p,) ascending
    correlation: Floats

    def among(self, rows: Ints, own: Floats) -> Floats:
        """The correlation of any `rows`. `own` (H, H) is that within a row that is not paired."""
        whole = np.einsum("ij,hk->ihjk", rows[:, None] == rows, own)
        inside, aims = np.flatnonzero(np.isin(rows, self.rows)), np.arange(len(own))
        places = self.rows.searchsorted(rows[inside])
        known = self.correlation[np.ix_(places, aims, places, aims)]
        whole[np.ix_(inside, aims, inside, aims)] = known
        return np.asarray(whole)

    def within(self, rows: Ints) -> "Pairing":
        """For a list that is cut down to `rows`, which ascend."""
        kept = np.flatnonzero(np.isin(self.rows, rows))
        return Pairing(rows.searchsorted(self.rows[kept]), self.correlation[kept][:, :, kept])

    def root(self) -> Floats:
        """A matrix (rank, pH) that turns independent normal numbers into correlated ones."""
        values, vectors = np.linalg.eigh(_flat(self.correlation))
        kept = values > _ROUNDING
        return np.asarray((vectors[:, kept] * np.sqrt(values[kept])).T)


def covariance_of(correlation: Floats, errors: Floats) -> Floats:
    return np.asarray(correlation * np.multiply.outer(errors, errors))


def is_correlation(correlation: Floats) -> bool:
    """Whether numbers from a file could be one, give or take rounding."""
    flat, slack = _flat(correlation), 1e-6
    return bool(
        (np.abs(flat) <= 1 + slack).all()
        and (np.abs(flat - flat.T) <= slack).all()
        and (flat.diagonal() >= 1 - slack).all()
        and (np.linalg.eigvalsh(flat) >= -slack).all()
    )


def pooled(
    means: Floats, covariance: Floats, fresh: Floats, fresh_covariance: Floats, shares: Floats
) -> tuple[Floats, Floats]:
    """The means (p, H) and their covariance after one more round on shared seeds.

    `shares` (p,) is the round's part of each design's replications: 0 if it was left out, and 1
    if it had none before. Plain averages would give designs with different shares different
    amounts of the round's noise, and spoil their differences. So the others serve as a control
    variate. With surprises d = fresh - means,

        new_i = means_i + share_i d_i + slope_i (least share - share_i) (mean d of the others)

    The others are those measured both now and before, and the slope is that of design i's error
    on theirs. That is means + G d for a matrix G, so the covariance follows exactly.
    """
    count, size = means.shape
    gain = np.einsum("i,ij,hk->ihjk", shares, np.eye(count), np.eye(size))
    twice = (shares > 0) & (shares < 1)
    others = twice & ~np.eye(count, dtype=bool)
    average = others / np.maximum(others.sum(axis=1, keepdims=True), 1)
    lag = shares[twice].min(initial=1) - shares
    for h in range(size):
        before, now = covariance[:, h, :, h], fresh_covariance[:, h, :, h]
        slopes = np.where(shares > 0, _slopes(now, average), _slopes(before, average))
        gain[:, h, :, h] += (slopes * lag)[:, None] * average
    taken = _flat(gain)
    kept = np.eye(len(taken)) - taken
    joined = kept @ _flat(covariance) @ kept.T + taken @ _flat(fresh_covariance) @ taken.T
    step = taken @ (fresh - means).ravel()
    return means + step.reshape(count, size), joined.reshape(covariance.shape)


def _slopes(covariance: Floats, average: Floats) -> Floats:
    """Of each design's error on its row of `average` (p, p); 0 unless they correlate strongly."""
    shared = (average * covariance).sum(axis=1)
    theirs = (average @ covariance * average).sum(axis=1).clip(0)
    spread = np.sqrt(theirs) * np.sqrt(covariance.diagonal().clip(0))
    strong = (shared > LEAST_CORRELATION * spread) & (spread > 0)
    return np.asarray(np.divide(shared, theirs, out=np.zeros_like(shared), where=strong))


def _flat(matrix: Floats) -> Floats:
    side = matrix.shape[0] * matrix.shape[1]
    return matrix.reshape(side, side)
