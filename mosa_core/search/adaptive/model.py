"""A quadratic model of each column of losses, fitted to single noisy replications."""

from dataclasses import dataclass, fields, replace
from functools import cached_property, partial

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.blocks import Blocks
from mosa_core.search.adaptive.covariance import is_diagonal
from mosa_core.search.adaptive.regression import Features, fit_interactions, shrunk_fit
from mosa_core.search.adaptive.samples import Nearby, Samples
from mosa_core.search.adaptive.setup import Setup


@dataclass(frozen=True)
class Quadratic:
    """Of C columns in d variables, from n samples."""

    levels: Floats  # (C,)
    slopes: Floats  # (C, d)
    curvatures: Floats  # (C, d, d)
    cubes: Floats  # (C, d) their coefficients, where the data demand them
    misses: Floats  # (C, n) losses less predictions
    residuals: Floats  # (C, n) the misses less their blocks' effects, times the samples' weights
    variances: Floats  # (C,) of one residual
    ratios: Floats  # (C,) the variance of a block's effect, over that
    count: float  # the samples' weights, added up

    @cached_property
    def coupled(self) -> bool:
        return not is_diagonal(self.curvatures)

    def variance_at(self, weights: Floats) -> Floats:
        """Of one residual of the loss at each of `weights`."""
        norms = np.maximum((self.residuals**2).sum(axis=1), 1e-200)
        scaled = self.residuals * np.sqrt(self.variances / norms)[:, None]
        return (weights @ (scaled @ scaled.T) * weights).sum(axis=-1).clip(1e-24)

    def predict(self, points: Floats) -> Floats:
        bends = np.einsum("hnj,nj->nh", points @ self.curvatures, points)
        cubes = (points * points * points) @ self.cubes.T
        return self.levels + points @ self.slopes.T + bends / 2 + cubes

    def gradients(self, points: Floats) -> Floats:
        """(n, C, d)"""
        bends = (points @ self.curvatures).swapaxes(0, 1)
        return self.slopes + bends + 3 * self.cubes * points[:, None] ** 2


def stacked(parts: list[Quadratic], columns: Ints | slice = slice(None)) -> Quadratic:
    """Some of the columns of all the `parts`, which share their samples."""
    names = [each.name for each in fields(Quadratic) if each.name != "count"]
    arrays = {n: np.concatenate([getattr(part, n) for part in parts])[columns] for n in names}
    return Quadratic(**arrays, count=parts[0].count)


def fit_in_blocks(
    points: Floats, losses: Floats, blocks: Blocks, ratios: Floats, noisy: Mask
) -> Quadratic:
    """Feasible generalised least squares, starting from a guess at each column's ratio."""
    d = points.shape[1]
    if not ratios.any():
        model = fit_quadratic(points, losses, blocks, noisy=noisy)
        ratios = np.array([blocks.ratio(misses, d) for misses in model.misses])
        if not ratios.any():
            return model
    parts = []
    for h, ratio in enumerate(ratios):
        for _ in range(c.REFITS):
            part = fit_quadratic(points, losses[:, [h]], blocks, ratio, noisy[[h]] | (ratio > 0))
            ratio, guess = blocks.ratio(part.misses[0], d), ratio
            if abs(np.log1p(d * ratio) - np.log1p(d * guess)) < c.RATIO_TOLERANCE:
                break
        parts.append(part)
    return stacked(parts)


@np.errstate(invalid="ignore")  # single-precision BLAS can raise this flag on finite numbers
def fit_quadratic(
    points: Floats,
    losses: Floats,
    blocks: Blocks | None = None,
    ratio: float = 0.0,
    noisy: Mask | bool = False,
) -> Quadratic:
    """Least squares with no cut of outliers, since the mean is wanted. See `shrunk_fit`.

    `points` should have a spread near 1 in each direction.
    """
    n, d = points.shape
    blocks = blocks or Blocks(np.arange(n), np.ones(n))
    whiten, roots = partial(blocks.whiten, ratio=ratio), blocks.roots[:, None]
    count = float(blocks.weights.sum())
    features = Features(points, blocks.roots, whiten)
    middle = blocks.weights @ losses / count
    targets = whiten((losses - middle) * roots)
    scale = np.maximum(np.sqrt((targets**2).sum(axis=0) / count), 1e-12)
    targets = targets / scale

    fitted, variances, inverses = shrunk_fit(features, targets, count, noisy)
    residuals = targets - features.times(fitted)
    curvatures, crossed = fit_interactions(points, features, inverses, residuals, variances)
    if curvatures.any():
        fitted, variances, _ = shrunk_fit(features, targets - crossed, count, noisy)
        residuals = targets - crossed - features.times(fitted)
    curvatures[:, np.arange(d), np.arange(d)] = fitted[:, d + 1 :]
    curvatures *= scale[:, None, None]
    levels, slopes = middle + fitted[:, 0] * scale, fitted[:, 1 : d + 1] * scale[:, None]
    misses = (residuals * scale / roots).T
    if ratio:
        bends = np.einsum("hnj,nj->hn", points @ curvatures, points) / 2
        misses = losses.T - levels[:, None] - slopes @ points.T - bends
    residuals = (whiten(residuals) * scale * roots).T
    spread = variances * scale**2, np.full(len(scale), float(ratio))
    return Quadratic(levels, slopes, curvatures, 0 * slopes, misses, residuals, *spread, count)


def fit_nearby(
    setup: Setup, samples: Samples, near: Nearby, ratios: Floats, noisy: Mask
) -> Quadratic:
    """A model of every column, failures included. Its misses are of the samples that worked."""
    worked = near.where(samples.worked(near.rows))
    blocks = Blocks(samples.blocks[worked.rows], worked.weights)
    others = np.arange(setup.n_columns) != setup.failures
    losses = samples.losses[worked.rows][:, others]
    model = fit_in_blocks(worked.points, losses, blocks, ratios[others], noisy[others])
    shares = samples.losses[near.rows, setup.failures, None] - setup.base_failures
    none = np.zeros((1, len(losses)))
    if setup.uneven_failures:
        failures = fit_quadratic(near.points, shares, Blocks(near.rows, near.weights))
        failures = replace(failures, misses=none, residuals=none)
    else:
        flat, zero = np.zeros((1, setup.n_variables)), np.zeros(1)
        terms = shares.min(axis=0), flat, flat[..., None] * flat, flat
        failures = Quadratic(*terms, none, none, zero + 1e-30, zero, model.count)
    return stacked([model, failures], np.argsort(np.argsort(~others, kind="stable")))
