"""Where a cloud's model says that its centres should go, within bounds and constraints."""

from itertools import combinations

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.search.adaptive.model import Quadratic
from mosa_core.search.adaptive.setup import Setup
from mosa_core.search.adaptive.shape import Shape, compose, spectrum

STICKINESS = 3.0  # about one standard error of a slope at the edge of the samples
BISECTIONS = 12
MOST_PAIRED = 12  # integer variables that are also tried two at a time
ROUNDING_MOVES = 4
WARINESS = 2.0  # standard errors of a curvature that count against a design away from its centre


class Stepper:
    """Newton steps from several centres at once, each with its own weights and margins.

    A constraint is priced by a Lagrange multiplier: the least that brings its predicted mean
    `margins` below the limit.
    """

    def __init__(
        self,
        setup: Setup,
        shape: Shape,
        model: Quadratic,
        centres: Floats,
        weights: Floats,
        margins: Floats,
        least_curvature: Floats,
    ) -> None:
        self.setup, self.shape, self.model = setup, shape, model
        self.centres, self.weights, self.margins = centres, weights.copy(), margins
        self.origin = centres.mean(axis=0)
        self.here = shape.to_standard(centres - self.origin)
        self.gradients = model.gradients(self.here)
        curvatures = np.tensordot(weights, model.curvatures, axes=1)
        diagonal = np.arange(setup.n_variables)
        # A cube may stiffen a step, but not loosen it.
        curvatures[:, diagonal, diagonal] += np.maximum(6 * (weights @ model.skews) * self.here, 0)
        units = np.sqrt(np.outer(least_curvature, least_curvature))
        sizes, axes = spectrum(curvatures / units)
        self.curvatures = compose(np.maximum(np.abs(sizes), 1), axes) * units
        # Leaving a bound by mistake costs more than staying by mistake, so it takes evidence.
        sides = (centres <= setup.cells / 2).astype(float) - (centres >= 1 - setup.cells / 2)
        self.stickiness = STICKINESS * (sides * self._errors(weights)) @ shape.root
        self.weights[:, setup.limits] = 0
        squares = (self.gradients**2).sum(axis=2) + (model.curvatures**2).sum(axis=(1, 2)) / 2
        spreads = np.sqrt(squares + model.scatter.diagonal() / model.count) + 1e-100
        self.rates = (self.weights * spreads).sum(axis=1)[:, None] / spreads[:, setup.limits]

    def predict(self, points: Floats) -> Floats:
        return self.model.predict(self.shape.to_standard(points - self.origin))

    def move(self) -> tuple[Floats, Floats]:
        """The new centres, and the multipliers there."""
        edge, labelled = self.setup.cells / 2, self.setup.labelled
        lows = np.where(labelled, self.centres, edge)
        return self._solve(lows, np.where(labelled, self.centres, 1 - edge))

    def designs(self, centres: Floats) -> Floats:
        """The best designs near `centres` whose integers are whole."""
        designs, discrete = self.setup.snap(centres), self.setup.levels > 0
        integers = np.flatnonzero(discrete & ~self.setup.labelled)
        if not len(integers):
            return designs
        if not discrete.all():
            designs = self._solve(np.where(discrete, designs, 0), np.where(discrete, designs, 1))[0]
        singles = np.diag(self.setup.cells)[integers]
        moves = [0 * singles[0], *singles, *-singles]
        if len(integers) <= MOST_PAIRED:
            moves += [first + second for first, second in combinations(moves[1:], 2)]
        rows, wariness = np.arange(len(designs)), WARINESS * self._errors(self.weights)
        reach = np.maximum(1.5 * self.setup.cells, 2 * self.shape.widths)
        for _ in range(ROUNDING_MOVES):
            trials = self.setup.snap(designs[:, None] + np.array(moves))
            values = self.predict(trials.reshape(-1, len(discrete))).reshape(*trials.shape[:2], -1)
            excess = np.maximum(values[..., self.setup.limits] + self.margins[:, None], 0)
            costs = (values * self.weights[:, None]).sum(axis=2)
            costs += 30 * (excess * self.rates[:, None]).sum(axis=2) + 10 * excess.any(axis=2)
            # The best of many trials is often just where the model errs most: far from the centre.
            offsets = trials - centres[:, None]
            costs += wariness * (self.shape.to_standard(offsets) ** 2).sum(axis=2)
            # The model knows nothing beyond the cloud.
            costs[(np.abs(offsets) > reach)[..., integers].any(axis=2)] = np.inf
            best = costs.argmin(axis=1)
            designs = trials[rows, best]
            if not best.any():
                break
        return designs

    def _errors(self, weights: Floats) -> Floats:
        """Roughly the standard error of any coefficient of each row's utility, (k, 1)."""
        variances = ((weights @ self.model.scatter) * weights).sum(axis=1, keepdims=True)
        return np.sqrt(np.abs(variances) / self.model.count)

    def _solve(self, lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
        room = np.array([lows, highs]) - self.centres
        weights, limits = self.weights.copy(), self.setup.limits
        columns = [*range(limits.start, limits.stop)]
        for column in columns * min(len(columns), 2):
            self._price(weights, column, room)
        moved = self.centres + self.shape.from_standard(self._steps(weights, room))
        slack = 1e-6 * self.shape.widths
        moved = np.where(moved < lows + slack, lows, np.where(moved > highs - slack, highs, moved))
        # A limit that is out of reach has no fair price.
        return moved, np.minimum(weights[:, limits], 3 * self.rates)

    def _price(self, weights: Floats, column: int, room: Floats) -> None:
        limit = column - self.setup.limits.start

        def breaks(shares: Floats) -> Mask:
            weights[:, column] = self.rates[:, limit] * shares / (1.002 - shares)
            values = self.model.predict(self.here + self._steps(weights, room))
            return values[:, column] + self.margins[:, limit] > 0

        low = np.zeros(len(weights))
        high = breaks(low).astype(float)
        for _ in range(BISECTIONS if high.any() else 0):
            middle = (low + high) / 2
            broken = breaks(middle)
            low, high = np.where(broken, middle, low), np.where(broken, high, middle)
        weights[:, column] = self.rates[:, limit] * high / (1.002 - high)

    def _steps(self, weights: Floats, room: Floats) -> Floats:
        slopes = np.einsum("kh,khj->kj", weights, self.gradients) + self.stickiness
        steps = self.shape.newton_steps(slopes, self.curvatures, room)
        if not self.shape.tilted and not self.model.coupled and not self.setup.n_constraints:
            steps = np.clip(steps, -2, 2)
        lengths = np.maximum(np.sqrt((steps**2).mean(axis=1)), np.abs(steps).max(axis=1) / 2)
        return steps / np.maximum(lengths, 1)[:, None]
