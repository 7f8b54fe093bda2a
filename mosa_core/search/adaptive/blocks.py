"""Samples that share a seed form a block: where to put its points, and how to analyse them.

A loss is the model, plus its block's effect, plus a residual of its own (a random-effects model).
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.adaptive import constants as c


def block_offsets(
    depth: int, count: int, free: Mask, simplex: bool, rng: np.random.Generator
) -> Floats:
    """`count` blocks of `depth` points around 0 with unit variance, (depth, count, variables).

    Points are normal, and come in mirrored pairs. Or else a block is the centre and a randomly
    turned regular `simplex`, which gives the slopes under its seed exactly.
    """
    if depth == 2:
        return rng.standard_normal((count, len(free))) * np.array([1, -1])[:, None, None]
    d = int(free.sum())
    points = rng.standard_normal((-(-count // 2), depth, d))
    if simplex:
        corners, rank = points[:, 1:] - points[:, 1:].mean(axis=1, keepdims=True), min(depth - 2, d)
        left, _, right = np.linalg.svd(corners, full_matrices=False)
        points[:, 0] = 0
        points[:, 1:] = left[..., :rank] @ right[:, :rank] * np.sqrt((depth - 1) * d / rank)
    offsets = np.zeros((count, depth, len(free)))
    offsets[..., free] = np.stack([points, -points], axis=1).reshape(-1, depth, d)[:count]
    return offsets.swapaxes(0, 1)


class Blocks:
    """A "ratio" is the variance of the blocks' effects over that of the residuals."""

    def __init__(self, labels: Ints, weights: Floats) -> None:
        self.labels = (np.cumsum(np.bincount(labels) > 0) - 1)[labels]
        self.weights, self.roots = weights, np.sqrt(weights)
        self.masses = np.bincount(self.labels, weights)
        self.pairs = max(float(self.masses @ self.masses - weights @ weights), 1e-9)  # in blocks

    def whiten(self, table: Floats, ratio: float) -> Floats:
        """Rows that are scaled by `roots`, less so much of their block's mean that least squares
        on them is generalised least squares. The map is its own transpose."""
        if not ratio:
            return table
        shares = (1 - 1 / np.sqrt(1 + ratio * self.masses)) / self.masses
        rows = table.reshape(len(table), -1)
        means = shares[:, None] * (self._members @ rows)
        return (rows - self.roots[:, None] * means[self.labels]).reshape(table.shape)

    @cached_property
    def _members(self) -> csr_array:
        return csr_array((self.roots, (self.labels, np.arange(len(self.labels)))))

    def ratio(self, misses: Floats, n_parameters: int) -> float:
        """By the analysis of variance of a model's `misses`; 0 unless blocks clearly differ."""
        weights, labels = self.weights, self.labels
        freedom = (self.masses - np.bincount(labels, weights**2) / self.masses).sum()
        if freedom < c.LEAST_SAMPLES:
            return 0.0
        sums = np.bincount(labels, weights * misses)
        within = weights @ (misses - (sums / self.masses)[labels]) ** 2
        within /= max(freedom - n_parameters, freedom / 5)
        between = (sums @ sums - weights**2 @ misses**2) / self.pairs
        if between <= within * self.resolution:
            return 0.0
        return float(min(between / (within + c.TINY), c.LARGEST_RATIO))

    @property
    def resolution(self) -> float:
        """The largest ratio that chance could give."""
        return float(c.BLOCK_EVIDENCE * np.sqrt(2 / self.pairs))
