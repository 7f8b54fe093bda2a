"""One basin's search: a centre for each anchor, sharing samples and one model."""

import copy
from dataclasses import replace

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.blocks import Blocks, block_offsets
from mosa_core.search.adaptive.calibration import Calibration, beyond_chance
from mosa_core.search.adaptive.covariance import Covariance, compose, spectrum
from mosa_core.search.adaptive.cubic_terms import power_sums, with_cubes
from mosa_core.search.adaptive.model import Quadratic, fit_nearby
from mosa_core.search.adaptive.newton import Damping, Newton
from mosa_core.search.adaptive.samples import Nearby, Samples
from mosa_core.search.adaptive.setup import Setup
from mosa_core.search.adaptive.temperature import effective_heat, next_heat
from mosa_core.search.protocol import Estimates
from mosa_core.search.shortlist import LEAST_REPLICATIONS
from mosa_core.search.skew import Skew
from mosa_core.search.state import Stateful


class Cloud(Stateful):
    """Samples follow a normal fit to the Boltzmann distribution exp(-loss / temperature).

    The temperature is a share of what the model cannot explain, and falls as samples gather. So
    the cloud shrinks fast while the picture is clear, and hovers and averages once it is not.
    """

    def __init__(self, setup: Setup, centre: Floats, widths: Floats, noise: Floats) -> None:
        self.anchors = np.arange(len(setup.anchors))
        self.weights = setup.anchors.copy()  # with the multipliers of the constraints
        centre = np.where(setup.labelled, setup.snap(centre), centre)
        centre = np.clip(centre, setup.cells / 2, 1 - setup.cells / 2)
        self.centres = np.tile(centre, (len(self.anchors), 1))
        self.paths = np.zeros_like(self.centres)  # the recent steps
        # For each anchor and caution; no predictions until the first model.
        self.designs = setup.snap(self.centres)[:, None]
        self.predictions = np.full((len(self.anchors), 1, setup.n_columns), np.nan)
        self.own_variance = np.zeros(setup.n_columns)  # of the model's error at one design
        self.covariance, self.calibration = Covariance(setup, widths), Calibration(noise)
        self.rows = np.empty(0, dtype=np.int64)  # the samples within reach
        self.count = 0.0  # their weights, added up
        self.seen = self.drawn = 0  # samples that it has considered, and has asked for
        self.replicated = 0  # the first samples of a batch, which are pairs at its designs
        self.heat = np.full(setup.n_variables, c.FIRST_HEAT)
        self.ratios, self.seeds_may_help = np.zeros(setup.n_columns), True
        self.skew = Skew.none(setup.n_columns)  # of the model's misses
        self.outliers = np.zeros(setup.n_columns, dtype=np.int64)  # the rows of the largest
        self.misfit = 0.0  # standard deviation of the utility that is neither model nor noise
        self.promise = np.inf  # roughly what more samples could still gain
        self.raced = False  # whether replications have checked what its model promises
        self.bent = False  # whether its centres should lie on a curve
        self.shrinking = False  # as fast as it may, so that small batches serve it best

    def settled(self, setup: Setup) -> bool:
        """With rare events about, a cloud that has met none knows too little to stop."""
        return self.promise < c.SETTLED and not setup.skew.squared.any()

    @property
    def modelled(self) -> bool:
        return not np.isnan(self.predictions).any()

    def weight(self, setup: Setup) -> Floats:
        """The mean weight of the cells that it serves."""
        masses = setup.masses[self.anchors]
        return masses @ self.weights / masses.sum()

    def rugged(self, setup: Setup) -> bool:
        """Whether the landscape at this scale defeats the model more than the noise does."""
        return self.misfit > c.RUGGED * self.calibration.noise_at(self.weight(setup))

    def offers(self, offset: Floats | float, shown: bool = False) -> Estimates:
        """Its designs, and what its model expects. Users are `shown` all of the model's error."""
        designs = self.designs.reshape(-1, self.designs.shape[2])
        means = self.predictions.reshape(len(designs), -1) + offset
        variances = np.minimum(self.calibration.level_variance, 1.0) + shown * self.own_variance
        counts = np.zeros(len(designs), dtype=np.int64)
        return Estimates(designs, means, np.tile(variances, (len(designs), 1)), counts)

    def sample(self, setup: Setup, depth: int, count: int, rng: np.random.Generator) -> Floats:
        """`count` blocks, (depth, count, d). The first points replicate designs, in pairs."""
        simplex, pairs = depth > 2 and self.ratios.max() > c.SHARED_RATIO, count // 2
        replicated = pairs if simplex else np.clip(round(c.CENTRE_SHARE * depth * pairs), 1, pairs)
        paired = replicated if depth == 2 else count - pairs  # blocks that share their anchor
        turns = np.resize(rng.permutation(len(self.anchors)), count)
        turns = np.append(turns[:paired].repeat(2), turns[paired:])[:count]
        offsets = block_offsets(depth, count, ~setup.labelled, simplex, rng)
        points = self.centres[turns] + self.covariance.from_standard(offsets)
        self.replicated = 2 * int(replicated)
        points[0, : self.replicated] = self.designs[turns[: self.replicated], 0]
        return setup.snap(points)

    def look_back(self, samples: Samples) -> None:
        """Consider every sample again, in case the cloud has grown or moved towards some."""
        self.rows = np.union1d(self.rows, samples.since(0, self.covariance))
        self.seen = samples.size

    def learn(self, setup: Setup, samples: Samples, batch: Ints) -> None:
        """Take in the rows of the `batch` from `sample`: fit, move and reshape."""
        self.calibration.add_pairs(samples.losses[batch[: self.replicated]])
        rows = np.concatenate([self.rows, samples.since(self.seen, self.covariance)])
        fade = bool(self.ratios.any() or self.skew.squared.any())
        everything = samples.near(rows, self.centres, self.covariance, fade)
        near = everything.where(samples.worked(everything.rows))
        self.rows, self.seen, self.count = everything.rows, samples.size, float(near.weights.sum())
        self.drawn += len(batch)
        if len(near.rows) < c.LEAST_SAMPLES:
            self.widen()
            return
        noise = self.calibration.noise
        noisy = noise > c.NOISY_RATIO * noise[: setup.n_objectives].min()
        noisy[setup.limits] = True
        plain = fit_nearby(setup, samples, everything, self.ratios, noisy)
        sums, weight = power_sums(plain, near.points, near.weights), self.weight(setup)
        noisy |= plain.ratios > 0
        self.heat, self.bent = next_heat(self.heat, plain, near.points, near.weights, sums, weight)
        model = with_cubes(plain, near.points, near.weights, sums)
        unseen = self._calibrate(setup, samples, batch[: self.replicated], near, model)

        scatter = float(np.sqrt(model.variance_at(weight)))
        spread = np.sqrt(scatter**2 + weight**2 @ unseen)
        narrowness = self.covariance.widths * np.sqrt(self.drawn + setup.least_batch)
        skewed = self.skew.squared > 0
        heat, sharing = effective_heat(self.heat, model, weight, narrowness, skewed, setup.cliffs)
        temperature = np.maximum(heat * spread * model.count**c.COUNT_POWER, c.LEAST_TEMPERATURE)
        columns = samples.losses[near.rows].T.copy()  # numpy reduces along rows much faster
        self.lows, self.highs = columns.min(axis=1), columns.max(axis=1)
        error = spread / np.sqrt(model.count)
        gain = self._move(setup, model, Damping(temperature, error, sharing), noisy)

        self.misfit = float(np.sqrt(max(scatter**2 - self.calibration.noise_at(weight) ** 2, 0)))
        self.promise = min(c.GAINS_AHEAD * gain, c.MOST_GAIN * scatter)
        self.promise += min(float((error**2 / temperature).sum()), scatter)
        self.promise += self._clip_predictions(setup, model)
        self._reshape(setup, plain, temperature)

    def widen(self) -> None:
        """For when the samples within reach give no model."""
        self.covariance.stretch(2 * np.eye(len(self.heat)))
        self.promise = np.inf

    def serve(self, setup: Setup, anchors: Ints) -> None:
        """Work for `anchors` from now on; a new one starts from the centre that suits it best."""
        rows = (setup.anchors[anchors] @ np.nan_to_num(self.predictions[:, 0]).T).argmin(axis=1)
        own = anchors[:, None] == self.anchors
        rows = np.where(own.any(axis=1), own.argmax(axis=1), rows)
        self.weights = (self.weights - setup.anchors[self.anchors])[rows] + setup.anchors[anchors]
        self.anchors, self.centres, self.paths = anchors, self.centres[rows], self.paths[rows]
        self.designs, self.predictions = self.designs[rows], self.predictions[rows]

    def split(self, setup: Setup) -> "Cloud | None":
        """Hand half the anchors to a copy if the centres lie too far apart for one model."""
        here = self.covariance.to_standard(self.centres - self.centres[0])
        distances = np.linalg.norm(here[:, None] - here, axis=2)
        reach = c.SPLIT_BASE + c.SPLIT_SLOPE * np.sqrt(here.shape[1])
        if distances.max() < (reach / 2 if self.bent else reach):
            return None
        first, second = np.unravel_index(distances.argmax(), distances.shape)
        stays = distances[first] <= distances[second]
        other = copy.deepcopy(self)
        other.serve(setup, self.anchors[~stays])
        self.serve(setup, self.anchors[stays])
        return other

    def _calibrate(
        self, setup: Setup, samples: Samples, rows: Ints, near: Nearby, model: Quadratic
    ) -> Floats:
        """Learn about the noise from the model's misses, and those at the replicated `rows`.

        Returns the variances that one more difference would add, if it were as large as the
        largest effect of a seed: a cloud must not shrink for want of having seen one.
        """
        calibration, weight = self.calibration, self.weight(setup)
        blocks = Blocks(samples.blocks[near.rows], near.weights)
        effects = model.misses - model.residuals / near.weights
        standard = self.covariance.to_standard(samples.points[rows] - self.centres.mean(axis=0))
        misses = samples.losses[rows] - model.predict(standard)
        places = np.minimum(np.searchsorted(near.rows, rows), len(near.rows) - 1)
        misses -= effects[:, places].T * (near.rows[places] == rows)[:, None]
        # A few pairs of replications seldom hold a rare event or a failure, as the model's do.
        rare = np.append(np.flatnonzero(setup.skew.squared > c.RARE_SKEWNESS), setup.failures)
        calibration.covariance[rare, rare] = (model.variances * (1 + model.ratios))[rare]
        calibration.add_misses(misses, model, np.minimum(blocks.masses, 1).sum())
        calibration.offset[setup.failures] = 0  # a few replications say little about a share
        calibration.variance[setup.failures] = model.variances[setup.failures] / model.count
        self.ratios = model.ratios
        most_shared = weight**2 @ (model.variances * (model.ratios + blocks.resolution))
        noise = weight**2 @ calibration.covariance.diagonal()
        self.seeds_may_help = bool(most_shared > c.LEAST_CORRELATION * noise > 0)
        scaled = model.misses * blocks.roots
        self.skew, self.outliers = Skew.of(scaled.T), near.rows[np.abs(scaled).argmax(axis=1)]
        return (effects**2).max(axis=1) / model.count

    def _move(self, setup: Setup, model: Quadratic, damping: Damping, noisy: Mask) -> float:
        """Step every centre, and return the largest change of loss that the model predicts."""
        # A curvature that is too low by chance would drive the centres apart.
        extent = np.sqrt(1 + self.covariance.to_standard(self.centres).var(axis=0))
        errors = np.sqrt(model.variances / model.count) * noisy
        errors[setup.n_objectives :] = 0
        wary = c.WARINESS * errors[:, None, None] * np.diag(1 / extent)
        model = replace(model, curvatures=model.curvatures + wary)

        cautions = c.CAUTIONS if setup.n_constraints else c.CAUTIONS[:1]
        count = len(cautions)
        margins = self._margins(setup, model, np.tile(cautions, len(self.anchors)))
        centres, weights = self.centres.repeat(count, axis=0), self.weights.repeat(count, axis=0)
        newton = Newton(setup, self.covariance, model, centres, weights, margins, damping)
        moved, multipliers = newton.move()
        designs = newton.designs(moved)
        self.designs = designs.reshape(len(self.anchors), count, -1)
        self.predictions = newton.predict(designs).reshape(len(self.anchors), count, -1)
        moved, self.weights[:, setup.limits] = moved[::count], multipliers[::count]
        change = (newton.predict(self.centres) - newton.predict(moved)) * self.weights
        self.paths = (self.paths + self.covariance.to_standard(moved - self.centres)) / 2
        self.centres = moved
        gains = change.sum(axis=1) + np.abs(change)[:, setup.limits].sum(axis=1)
        return float(max(gains.max(), 0))

    def _margins(self, setup: Setup, model: Quadratic, cautions: Floats) -> Floats:
        """How far inside each limit to aim, so as to be feasible and to look so when confirmed."""
        known = self.calibration
        replications = max(setup.reserve / c.LISTED_DESIGNS, LEAST_REPLICATIONS)
        margin = np.sqrt(known.covariance.diagonal() / replications)
        margin += np.sqrt(c.MODEL_MARGIN * model.variances / model.count + known.seed_variance)
        margin += np.sqrt(known.misfit) / 2 * (model.ratios == 0)
        margins = np.outer(cautions, margin + 1e-10)
        # No margin may ask for a mean that hardly any replication has reached.
        slack = np.where(self.lows < 0, -c.BAND_SHARE * self.lows, np.inf)
        margins = margins.clip(None, np.minimum(setup.widest_margins, slack))
        # Failures may start at a sharp edge, which the safer design must keep well clear of.
        margins[:, setup.failures] = c.FAILURE_MARGIN * np.maximum(cautions, 1) ** 2
        return (margins + beyond_chance(known.offset, known.variance))[:, setup.limits]

    def _clip_predictions(self, setup: Setup, model: Quadratic) -> float:
        """Promise nothing beyond the losses seen. Returns what checking the rest would gain."""
        self.lows[setup.failures], self.highs[setup.failures] = -np.inf, np.inf
        promised, self.predictions = self.predictions, self.predictions.clip(self.lows, self.highs)
        self.own_variance = np.where(model.ratios > 0, model.variances, self.calibration.misfit)
        errors = np.sqrt(self.calibration.seed_variance + model.variances / model.count)
        close = (self.predictions + c.FAR * errors > 0).any(axis=(0, 1))
        beyond = np.abs(promised - self.predictions)[..., : setup.n_objectives].max()
        return float(min(beyond + (errors * close)[setup.limits].sum(), c.UNSETTLED))

    def _reshape(self, setup: Setup, model: Quadratic, temperature: Floats) -> None:
        weight = self.weight(setup)
        curvature = np.tensordot(weight, model.curvatures, axes=1)
        slope = (weight @ model.slopes) @ self.covariance.inverse
        # Against a bound or a limit it is the slope, not the curvature, that makes straying costly.
        pinned = (self.centres <= setup.cells / 2).mean(axis=0) * np.maximum(slope, 0)
        pinned += (self.centres >= 1 - setup.cells / 2).mean(axis=0) * np.maximum(-slope, 0)
        curvature += compose(c.BOUND_CURVATURE * pinned, self.covariance.root)
        for column in range(setup.limits.start, setup.limits.stop):
            normal = model.slopes[column]
            share = self.calibration.misfit[column] / (model.variances[column] + c.TINY)
            strength = share * weight[column] / (np.linalg.norm(normal) + c.TINY)
            curvature += c.LIMIT_CURVATURE * strength * np.outer(normal, normal)
        sizes, axes = spectrum(curvature / np.sqrt(np.outer(temperature, temperature)))
        factors = np.maximum(np.abs(sizes), c.TINY) ** c.RESHAPE_POWER
        stretch = compose(np.clip(factors, c.SHRINKAGE, c.EXPANSION), axes)
        self.shrinking = bool(factors.min() < c.SHRINKAGE)
        # A cloud that keeps moving one way must not shrink before it arrives.
        travel = self.paths.T @ self.paths / len(self.paths)
        travel = travel if model.coupled else np.diag(travel.diagonal())
        self.covariance.stretch(stretch + travel / 2)
