"""Regression that learns from the data which coefficients are only noise (empirical Bayes)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from mosa_core.arrays import Floats, Mask
from mosa_core.search.adaptive import constants as c


class Features:
    """A constant, each variable and half its square; scaled by `roots`, and then whitened."""

    def __init__(self, points: Floats, roots: Floats, whiten: Callable[[Floats], Floats]) -> None:
        n, d = points.shape
        table = np.ones((n, 2 * d + 1), np.float32 if n > c.SINGLE_PRECISION else np.float64)
        table[:, 1 : d + 1], table[:, d + 1 :] = points, points**2 / 2
        table *= roots.astype(table.dtype)[:, None]
        self.roots, self.whiten, self._table = roots, whiten, whiten(table)
        gram = (self._table.T @ self._table).astype(float)
        rounding = 4 * np.finfo(table.dtype).eps
        self.gram = gram + np.diag(rounding * gram.diagonal())  # stays positive definite

    def against(self, values: Floats) -> Floats:
        """The products of each column of `values`, or of one vector, with each feature."""
        return (values.T.astype(self._table.dtype) @ self._table).astype(float)

    def times(self, coefficients: Floats) -> Floats:
        """The fitted values for each row of `coefficients`, or for one vector."""
        return (self._table @ coefficients.T.astype(self._table.dtype)).astype(float)


def shrunk_fit(
    features: Features, targets: Floats, count: float, noisy: Mask | bool
) -> tuple[Floats, Floats, Floats]:
    """For each column of `targets`, of unit variance: its coefficients, its residual variance,
    and the inverse of its penalised Gram matrix.

    An objective that does not depend on a variable gets a slope near zero there, so its noise
    stays out of that variable's steps. A `noisy` column keeps its slopes: with those shrunk, the
    other objectives would decide alone.
    """
    size = len(features.gram)
    d, total = size // 2, (targets**2).sum(axis=0)
    # One more coefficient carries the curvature that all directions have in common.
    spread = np.eye(size, size + 1)
    spread[d + 1 :, size] = 1
    gram, moments = spread.T @ features.gram @ spread, features.against(targets) @ spread
    priors = np.full(moments.shape, 1.0 / d)
    priors[:, 0] = 1e6
    noise = np.full(len(total), 0.5)
    diagonal = np.arange(size + 1)
    # Only the penalties make the system regular, so rounding must not swallow them.
    least_penalties = 1e-11 * np.maximum(gram.diagonal(), count)
    for remaining in range(c.PRIOR_UPDATES, -1, -1):
        penalties = np.maximum(noise[:, None] / priors, least_penalties)
        system = np.repeat(gram[None], len(total), axis=0)
        system[:, diagonal, diagonal] += penalties
        inverse = np.linalg.inv(system)
        fitted = np.einsum("hij,hj->hi", inverse, moments)
        # How far the data, rather than the prior, set each coefficient.
        learnt = np.clip(1 - penalties * inverse[:, diagonal, diagonal], 1e-9, 1)
        squares = total - ((2 * moments - fitted @ gram) * fitted).sum(axis=1)
        noise = np.maximum(squares / np.maximum(count - learnt.sum(axis=1), count / 10), 1e-14)
        if remaining:
            errors = noise[:, None] * np.abs(inverse[:, diagonal, diagonal]) / learnt
            raw, groups = fitted / learnt, (len(total), 2, d)  # the slopes, and the curvatures
            found = _mixture_priors(raw[:, 1:-1].reshape(groups), errors[:, 1:-1].reshape(groups))
            # Where an objective curves, its minimum may lie anywhere within the cloud.
            curved = c.SLOPE_PRIOR * (fitted[:, d + 1 : -1] + fitted[:, -1:]) ** 2
            least = c.NOISY_PRIOR * np.reshape(noisy, (-1, 1)) * errors[:, 1 : d + 1]
            common = np.maximum(raw[:, -1:] ** 2 - errors[:, -1:], c.COMMON_PRIOR * errors[:, -1:])
            slopes = np.max([found[:, 0], curved, least], axis=0)
            priors[:, 1:] = np.hstack([slopes, found[:, 1], common])
    return fitted @ spread.T, noise, spread @ inverse @ spread.T


def _mixture_priors(raw: Floats, errors: Floats) -> Floats:
    """Prior variances that shrink each row as a fitted mixture of centred normals would."""
    lowest = errors.min(axis=-1, keepdims=True)
    highest = np.maximum((raw**2).max(axis=-1, keepdims=True), c.FAR**2 * lowest)
    scales = lowest * (highest / lowest) ** np.linspace(0, 1, c.PRIOR_SCALES - 1)
    variances = np.insert(scales, 0, 0, axis=-1)[..., None, :] + errors[..., None]
    kept = 1 - errors[..., None] / variances
    chances = members = np.exp(-(raw[..., None] ** 2) / variances / 2) * np.sqrt(1 - kept) + c.TINY
    for _ in range(c.EM_ROUNDS):
        members = members / members.sum(axis=-1, keepdims=True)
        members = chances * (members.sum(axis=-2, keepdims=True) + c.SCALE_PRIOR)
    shares = np.clip((members * kept).sum(axis=-1) / members.sum(axis=-1), 1e-3, 1 - 1e-12)
    return errors * shares / (1 - shares)


def fit_interactions(
    points: Floats, features: Features, inverses: Floats, residuals: Floats, variances: Floats
) -> tuple[Floats, Floats]:
    """The products' coefficients (C, d, d) for a regression's residuals, and their fit (n, C)."""
    d = points.shape[1]
    coefficients, fitted = np.zeros((len(variances), d, d)), np.zeros(residuals.shape)
    squares, pairs = points**2, d * (d - 1) / 2
    rough: Any = points.astype(np.float32)  # twice as fast, and precise enough here
    # The sum of each point's squared products of two different coordinates.
    leverage = ((squares @ np.ones(d)) ** 2 - np.einsum("nj,nj->n", squares, squares)) / 2
    if not (leverage > 1e-9).any():
        return coefficients, fitted
    weights = features.roots**2
    information = leverage @ weights / pairs
    for h, variance in enumerate(variances):
        weighted = features.whiten(residuals[:, h]) * features.roots
        products, by_chance = _products(rough, weighted), leverage @ weighted**2
        found = (products**2).sum() / 2
        if found > by_chance * (1 + c.EVIDENCE * np.sqrt(2 / pairs)):
            prior = (found - by_chance) / (pairs * information**2)
            explained = prior * pairs * information / weights.sum()
            penalty = max(variance - explained, c.LEAST_UNEXPLAINED * variance) / prior
            coefficients[h], fitted[:, h] = _ridge(rough, features, inverses[h], products, penalty)
    return coefficients, fitted


def _ridge(
    points: Floats, features: Features, inverse: Floats, products: Floats, penalty: float
) -> tuple[Floats, Floats]:
    """Conjugate gradients on the products, which never forms their d^2 / 2 columns."""
    shape = products.shape

    def fitted(coefficients: Floats) -> Floats:
        turned = points @ coefficients.reshape(shape).astype(points.dtype)
        return features.whiten(np.einsum("nj,nj->n", turned, points) * features.roots / 2)

    def normal_equations(coefficients: Floats) -> Floats:
        values = fitted(coefficients)
        fresh = features.whiten(values - features.times(inverse @ features.against(values)))
        return _products(points, fresh * features.roots).ravel() + penalty * coefficients

    system = LinearOperator((products.size, products.size), normal_equations, dtype=float)
    tolerance = np.sqrt(min(c.GRADIENT_TOLERANCE, (penalty / len(points)) ** 2 + 1e-5))
    solution = cg(system, products.ravel(), rtol=tolerance, maxiter=c.GRADIENT_ROUNDS)[0]
    return solution.reshape(shape), fitted(solution)


def _products(points: Floats, values: Floats) -> Floats:
    products = (points.T @ (points * values.astype(points.dtype)[:, None])).astype(float)
    np.fill_diagonal(products, 0)
    return products
