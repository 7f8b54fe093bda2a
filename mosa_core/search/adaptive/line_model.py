"""Global search along one variable, by a Gaussian process and expected improvement."""

from itertools import product

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.special import ndtr

from mosa_core.arrays import Floats, Ints
from mosa_core.search.adaptive import constants as c
from mosa_core.search.state import Stateful
from mosa_core.search.tally import Tally


class LineModel(Stateful):
    """Of the loss at one `weight`, on a `grid` of the variable's values. Its last is the start."""

    def __init__(self, grid: Floats, noise: Floats, weight: Floats, allowance: int) -> None:
        self.grid = np.unique(grid)
        self.start = int(np.searchsorted(self.grid, grid[-1]))
        self.tally = Tally(self.grid[:, None], len(noise))
        self.noise, self.weight, self.left, self.round = noise, weight, allowance, 0
        self.rows = np.empty(0, dtype=np.int64)
        self.length = self.amplitude = self.nugget = 0.0
        self.columns = self.means = self.errors = np.empty(0)  # the posterior at each position

    @property
    def done(self) -> bool:
        return self.round > c.LINE_ROUNDS or self.left < 2

    def ask(self, rng: np.random.Generator) -> Floats:
        """Positions to try: evenly spread at first, then in proportion to their promise."""
        if self.round == 0:
            size = max(self.left // 3, min(int(c.FIRST_SHARE * self.left), c.FIRST_POINTS))
            count = min(size, c.LINE_POINTS)
            spots = (np.arange(count) + rng.uniform(-0.25, 0.25, count)) / max(count - 1, 1)
            spots[[0, -1]] = 0, 1
            rows = np.round(np.clip(spots, 0, 1) * (len(self.grid) - 1)).astype(np.int64)
            rows = np.append(rows, self.start)
        else:
            size = max(self.left // (c.LINE_ROUNDS + 1 - self.round), 2)
            count = min(size, c.POINTS_A_ROUND)
            scores = (self.means.min() - self.means) / (c.EXPLORATION * self.errors)
            gains = scores * ndtr(scores) + np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi)
            gains = np.cumsum(self.errors * np.maximum(gains, 0))
            rows = np.searchsorted(gains / gains[-1], (np.arange(count) + rng.random()) / count)
        self.rows = rows.repeat(size // count if self.noise.any() else 1)
        return self.grid[self.rows]

    def tell(self, losses: Floats) -> None:
        self.tally.add(self.rows[: len(losses)], losses)
        self.left, self.round = self.left - len(losses), self.round + 1
        if len(seen := np.flatnonzero(self.tally.counts)) < 2:
            self.left = 0
            return
        counts, values, weight = self.tally.counts[seen], self.tally.means[seen], c.NOISE_FREEDOM
        noise = (self.tally.squares.sum(0) + weight * self.noise) / ((counts - 1).sum() + weight)
        relevant = _varies(self.grid[seen], values, counts, noise)
        values = (values - values.mean(axis=0)) * relevant
        errors = (self.weight * relevant) ** 2 @ noise / counts
        if self.round in (1, 3):
            self._fit_kernel(self.grid[seen], values @ self.weight, errors)
        between = self.amplitude * _kernel(self.grid[seen], self.grid, self.length)
        factor = np.linalg.cholesky(between[:, seen] + np.diag(errors + self.nugget))
        reach = solve_triangular(factor, between, lower=True, check_finite=False)
        self.columns = reach.T @ solve_triangular(factor, values, lower=True, check_finite=False)
        self.means = self.columns @ self.weight
        self.errors = np.sqrt(np.maximum(self.amplitude - (reach**2).sum(axis=0), 1e-24))

    def width_at(self, row: int) -> float:
        """How far a cloud at `row` can spread and stay in its valley."""
        noise = np.sqrt(self.weight**2 @ self.noise)
        rise = max(c.VALLEY_RISE * noise, c.VALLEY_DEPTH * np.sqrt(self.amplitude))
        above = np.abs(self.grid[self.means > self.means[row] + rise] - self.grid[row])
        return float(min(above.min(initial=1), c.VALLEY_LENGTH * self.length))

    def _fit_kernel(self, positions: Floats, values: Floats, errors: Floats) -> None:
        """Choose the length, amplitude and nugget of highest marginal likelihood."""
        spread = max(values.var() - errors.mean(), errors.mean() / 20, 1e-20)
        best = (np.inf, c.LENGTHS[0], spread, spread)
        kernels = [(length, _kernel(positions, positions, length)) for length in c.LENGTHS]
        for (length, kernel), (amplitude, nugget) in product(kernels, c.KERNELS):
            system = spread * amplitude * kernel + np.diag(errors + spread * nugget)
            factor = cho_factor(system, lower=True, check_finite=False)
            cost = values @ cho_solve(factor, values, check_finite=False)
            cost += 2 * np.log(factor[0].diagonal()).sum()
            best = min(best, (cost, length, spread * amplitude, spread * nugget))
        _, self.length, self.amplitude, self.nugget = best


def _kernel(first: Floats, second: Floats, length: float) -> Floats:
    return np.exp(-np.minimum(((first[:, None] - second) / length) ** 2, 120) / 2)


def _varies(positions: Floats, values: Floats, counts: Ints, noise: Floats) -> Floats:
    """1 for each objective that changes along the line, 0 for one that only adds its noise."""
    roots, freedom = np.sqrt(counts)[:, None], len(values) - 1
    scores = (values - counts @ values / counts.sum()) * roots / np.sqrt(noise + c.TINY)
    scores = np.clip(scores, -1e9, 1e9)
    rough = (scores**2).sum(axis=0) > c.NOISE_SLACK * freedom + c.EVIDENCE * np.sqrt(2 * freedom)
    trends = np.linalg.qr(np.vander(positions, min(4, len(positions)), increasing=True) * roots)[0]
    varies = rough | (((trends.T @ scores) ** 2).sum(axis=0) > c.EVIDENCE**2)
    return (varies | ~varies.any()).astype(float)
