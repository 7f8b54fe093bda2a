"""The size and orientation of a cloud, and steps measured against them."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.setup import Setup
from mosa_core.search.state import Stateful


class Covariance(Stateful):
    """A normal distribution's spread: `widths` along the axes, and a root of the correlations.

    "Standard" coordinates are those in which the cloud is a unit sphere.
    """

    def __init__(self, setup: Setup, widths: Floats) -> None:
        self.narrowest, self.widest, self.labelled = setup.narrowest, setup.widest, setup.labelled
        self.widths = np.clip(widths, self.narrowest, self.widest)
        self.root = np.eye(len(widths))
        self.inverse = np.eye(len(widths))
        self.tilted = False

    @property
    def spread(self) -> float:
        """The geometric mean of the widths."""
        return float(np.exp(np.log(np.where(self.labelled, c.WIDEST, self.widths)).mean()))

    def to_standard(self, offsets: Floats) -> Floats:
        return (offsets / self.widths) @ self.inverse if self.tilted else offsets / self.widths

    def from_standard(self, points: Floats) -> Floats:
        return (points @ self.root if self.tilted else points) * self.widths

    def stretch(self, covariance: Floats) -> None:
        """Take on `covariance`, given in standard coordinates."""
        self.tilted = self.tilted or not is_diagonal(covariance)
        covariance = self.root @ covariance @ self.root
        factors = np.sqrt(covariance.diagonal())
        self.widths = np.clip(self.widths * factors, self.narrowest, self.widest)
        if self.tilted:
            sizes, axes = np.linalg.eigh(covariance / np.outer(factors, factors))
            sizes = np.sqrt(np.maximum(sizes, 1e-10))
            self.root, self.inverse = (axes * sizes) @ axes.T, (axes / sizes) @ axes.T

    def newton_steps(self, slopes: Floats, curvatures: Floats, room: Floats) -> Floats:
        """Steps in standard coordinates to the minimum of each convex quadratic.

        `room` (2, k, d) is the least and the greatest change of each variable.
        """
        lows, highs = room / self.widths
        if not self.tilted and is_diagonal(curvatures):
            return np.clip(-slopes / np.einsum("kjj->kj", curvatures), lows, highs)
        slopes, curvatures = slopes @ self.inverse, self.inverse @ curvatures @ self.inverse
        steps = np.clip(0, lows, highs)
        identity = np.eye(len(self.widths))
        for _ in range(c.ACTIVE_SET_ROUNDS):
            pull = slopes + np.einsum("kij,kj->ki", curvatures, steps)
            free = ~(((steps <= lows) & (pull > 0)) | ((steps >= highs) & (pull < 0)))
            for _ in range(c.ACTIVE_SET_ROUNDS // 2):
                system = np.where(free[:, :, None] & free[:, None, :], curvatures, identity)
                change = -np.linalg.solve(system, (pull * free)[..., None])[..., 0]
                blocked = ((steps <= lows) & (change < 0)) | ((steps >= highs) & (change > 0))
                if not blocked.any():
                    break
                free &= ~blocked
            # Clipping is exact for separate variables; coupled ones may do better to stop short.
            trials = np.clip(steps + np.multiply.outer(c.STEP_LENGTHS, change), lows, highs)
            bends = np.einsum("kij,tkj->tki", curvatures, trials) / 2
            values = (trials * (slopes + bends)).sum(axis=2)
            reached = steps + change
            steps = trials[values.argmin(axis=0), np.arange(len(steps))]
            if np.abs(steps - reached).max() < 1e-3:
                break
        return steps @ self.inverse


def is_diagonal(matrices: Floats) -> bool:
    return np.count_nonzero(matrices) == np.count_nonzero(np.einsum("...jj->...j", matrices))


def spectrum(matrices: Floats) -> tuple[Floats, Floats]:
    """Eigenvalues and eigenvectors, with no work and no reordering for diagonal matrices."""
    if is_diagonal(matrices):
        return np.einsum("...jj->...j", matrices), np.eye(matrices.shape[-1])
    return np.linalg.eigh(matrices)


def compose(values: Floats, axes: Floats) -> Floats:
    """The inverse of `spectrum`."""
    return (axes * values[..., None, :]) @ np.swapaxes(axes, -1, -2)
