"""Where a cloud's model says that its centres should go, within bounds and constraints."""

from typing import NamedTuple

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.covariance import Covariance, compose, spectrum
from mosa_core.search.adaptive.model import Quadratic
from mosa_core.search.adaptive.setup import Setup


class Damping(NamedTuple):
    temperature: Floats  # (d,)
    error: float  # the standard error of a slope of the utility
    sharing: float  # from 0 to 1: how far shared seeds cancel the noise


class Newton:
    """Newton steps from several centres at once, each with its own weights and margins.

    A constraint is priced by a Lagrange multiplier: the least that brings its predicted mean
    `margins` below the limit.
    """

    def __init__(
        self,
        setup: Setup,
        covariance: Covariance,
        model: Quadratic,
        centres: Floats,
        weights: Floats,
        margins: Floats,
        damping: Damping,
    ) -> None:
        self.setup, self.covariance, self.model = setup, covariance, model
        self.centres, self.weights, self.margins = centres, weights.copy(), margins
        self.origin = centres.mean(axis=0)
        self.here = covariance.to_standard(centres - self.origin)
        self.gradients = model.gradients(self.here)
        curvatures = np.tensordot(weights, model.curvatures, axes=1)
        diagonal = np.arange(setup.n_variables)
        # A cube may stiffen a step, but not loosen it.
        curvatures[:, diagonal, diagonal] += np.maximum(6 * (weights @ model.cubes) * self.here, 0)
        least = (damping.temperature / 2).clip(c.SHARED_DAMPING**damping.sharing * damping.error)
        units = np.sqrt(np.outer(least, least))
        sizes, axes = spectrum(curvatures / units)
        self.curvatures = compose(np.maximum(np.abs(sizes), 1), axes) * units
        # Leaving a bound by mistake costs more than staying by mistake, so it takes evidence.
        sides = (centres <= setup.cells / 2).astype(float) - (centres >= 1 - setup.cells / 2)
        errors = np.sqrt(model.variance_at(weights) / model.count)[:, None]
        self.bias = c.STICKINESS * (1 - damping.sharing) * sides * errors
        # Where slopes are mostly noise, an optimum that could be anywhere is likelier inside.
        widths = covariance.widths
        prior = (damping.error / c.PRIOR_SPREAD) ** 2 / np.maximum(damping.temperature, widths**2)
        prior *= ~setup.labelled
        self.bias = (self.bias + prior * widths * (centres - 0.5)) @ covariance.root
        self.curvatures = self.curvatures + compose(prior * widths**2, covariance.root)
        self.weights[:, setup.limits] = 0
        squares = (self.gradients**2).sum(axis=2) + (model.curvatures**2).sum(axis=(1, 2)) / 2
        spreads = np.sqrt(squares + model.variances / model.count) + 1e-100
        # A limit that looks flat here must not get an endless price.
        sizes = np.maximum(spreads[:, setup.limits], np.abs(margins) / c.LIMIT_PRICE)
        self.rates = (self.weights * spreads).sum(axis=1)[:, None] / sizes

    def predict(self, points: Floats) -> Floats:
        return self.model.predict(self.covariance.to_standard(points - self.origin))

    def move(self) -> tuple[Floats, Floats]:
        """The new centres, and the multipliers there."""
        edge, labelled = self.setup.cells / 2, self.setup.labelled
        lows = np.where(labelled, self.centres, edge)
        return self._solve(lows, np.where(labelled, self.centres, 1 - edge))

    def designs(self, centres: Floats) -> Floats:
        """`centres` with whole numbers rounded, and the other variables set to suit them."""
        designs, discrete = self.setup.snap(centres), self.setup.levels > 0
        if discrete.all() or not (discrete & ~self.setup.labelled).any():
            return designs
        return self._solve(np.where(discrete, designs, 0), np.where(discrete, designs, 1))[0]

    def _solve(self, lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
        room = np.array([lows, highs]) - self.centres
        weights, limits = self.weights.copy(), self.setup.limits
        columns = [*range(limits.start, limits.stop)]
        for column in columns * min(len(columns), 2):
            self._price(weights, column, room)
        moved = self.centres + self.covariance.from_standard(self._steps(weights, room))
        slack = 1e-6 * self.covariance.widths
        moved = np.where(moved < lows + slack, lows, np.where(moved > highs - slack, highs, moved))
        # A limit that is out of reach has no fair price.
        return moved, np.minimum(weights[:, limits], c.DEAREST_LIMIT * self.rates)

    def _price(self, weights: Floats, column: int, room: Floats) -> None:
        limit = column - self.setup.limits.start

        def breaks(shares: Floats) -> Mask:
            weights[:, column] = self.rates[:, limit] * shares / (1 + c.PRICE_GAP - shares)
            values = self.model.predict(self.here + self._steps(weights, room))
            return values[:, column] + self.margins[:, limit] > 0

        low = np.zeros(len(weights))
        high = breaks(low).astype(float)
        for _ in range(c.BISECTIONS if high.any() else 0):
            middle = (low + high) / 2
            broken = breaks(middle)
            low, high = np.where(broken, middle, low), np.where(broken, high, middle)
        weights[:, column] = self.rates[:, limit] * high / (1 + c.PRICE_GAP - high)

    def _steps(self, weights: Floats, room: Floats) -> Floats:
        slopes = np.einsum("kh,khj->kj", weights, self.gradients) + self.bias
        steps = self.covariance.newton_steps(slopes, self.curvatures, room)
        if not self.covariance.tilted and not self.model.coupled and not self.setup.n_constraints:
            steps = np.clip(steps, -c.LONGEST_STEP, c.LONGEST_STEP)
        longest = np.abs(steps).max(axis=1) / c.LONGEST_STEP
        return steps / np.maximum(np.sqrt((steps**2).mean(axis=1)), longest).clip(1)[:, None]
