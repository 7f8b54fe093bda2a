"""Corrects a cloud's final designs where no polynomial fits: at kinks, ripples and thresholds."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.cubic_terms import power_sums, with_cubes
from mosa_core.search.adaptive.model import Quadratic, fit_nearby
from mosa_core.search.adaptive.search_state import SearchState

Curves = dict[int, Floats]


def polish(state: SearchState, cloud: Cloud) -> None:
    if state.setup.n_constraints or cloud.count < state.setup.least_batch:
        return
    if cloud.heat.min() < c.SUSPECT_HEAT and not state.setup.skew.squared.any():
        _follow_curves(state, cloud)
    if (cloud.skew.squared * cloud.weight(state.setup)).any():
        _approach_threshold(state, cloud)


def residual_curves(state: SearchState, cloud: Cloud, heat: float) -> tuple[Quadratic, Curves]:
    """The cloud's model, and for each variable below `heat` along which its residuals show a
    curve, a table of places and each column's curve there: a Gaussian process on bins."""
    samples, curves = state.samples, {}
    near = samples.near(cloud.rows[samples.worked(cloud.rows)], cloud.centres, cloud.covariance)
    model = fit_nearby(state.setup, samples, near, cloud.ratios, cloud.ratios > 0)
    powers = power_sums(model, near.points, near.weights)
    model = with_cubes(model, near.points, near.weights, powers)
    residuals = model.residuals
    for j in np.flatnonzero((state.setup.levels == 0) & (cloud.heat < heat)):
        positions = samples.points[near.rows, j]
        edges = np.sort(positions)[np.arange(c.BINS) * len(positions) // c.BINS]
        # Samples that were clipped to a bound get a bin of their own.
        bins = np.searchsorted(np.union1d(edges, [c.TINY, 1.0]), positions, side="right")
        bins = (np.cumsum(np.bincount(bins) > 0) - 1)[bins]
        roots = np.sqrt(masses := np.bincount(bins, near.weights))
        places = np.bincount(bins, near.weights * positions) / masses
        gaps = np.abs(places[:, None] - places) / (c.CURVE_LENGTH * np.ptp(places) + c.TINY)
        kernel = (1 + gaps) * np.exp(-gaps) * np.outer(roots, roots) / masses.mean()
        sizes, axes = np.linalg.eigh(kernel)
        signals = np.outer(c.AMPLITUDES, np.maximum(sizes, 0))
        kept = signals / (1 + signals)
        scores = np.array([np.bincount(bins, each) for each in residuals]) / roots @ axes
        odds = scores**2 @ kept.T / (model.variances[:, None] + c.TINY) - np.log1p(signals).sum(1)
        if (clear := odds.max(axis=1) / 2 > c.EVIDENCE).any():
            heights = (scores * kept[odds.argmax(axis=1)]) @ axes.T / roots * clear[:, None]
            curves[int(j)] = np.vstack([places, heights])
            # Variables that move together must not each claim the same curve.
            residuals = residuals - heights[:, bins] * near.weights
    return model, curves


def _follow_curves(state: SearchState, cloud: Cloud) -> None:
    """Move each design, within a width, to where the model and a curve together are lowest."""
    model, curves = residual_curves(state, cloud, c.SUSPECT_HEAT)
    designs, origin = cloud.designs[:, 0], cloud.centres.mean(axis=0)
    for j, (places, *heights) in curves.items():
        for anchor, (design, weight) in enumerate(zip(designs, cloud.weights, strict=True)):
            near = places[np.abs(places - design[j]) <= cloud.covariance.widths[j]]
            trials = np.tile(design, (len(near) + 1, 1))
            trials[1:, j] = near
            values = model.predict(cloud.covariance.to_standard(trials - origin))
            values -= values[0]
            values += np.transpose([np.interp(trials[:, j], places, each) for each in heights])
            best = (values @ weight).argmin()
            designs[anchor] = trials[best]
            cloud.predictions[anchor, 0] += values[best]


def _approach_threshold(state: SearchState, cloud: Cloud) -> None:
    """A cloud blurs the place where large losses begin. If they all lie beyond one place, in the
    direction that would gain most without them, move the designs to just before it."""
    setup, samples, covariance = state.setup, state.samples, cloud.covariance
    weight, centre = cloud.weight(setup), cloud.centres.mean(axis=0)
    near = samples.near(samples.working_rows(), cloud.centres, covariance)
    usual, noisy = np.ones(len(near.rows), dtype=bool), np.ones(len(weight), dtype=bool)
    if len(near.rows) < setup.least_batch:
        return
    for _ in range(c.REFITS):
        model = fit_nearby(setup, samples, near.where(usual), cloud.ratios, noisy)
        misses = (samples.losses[near.rows] - model.predict(near.points)) @ weight
        misses -= np.median(misses)
        usual = misses <= c.OUTLIER * np.median(np.abs(misses))
    direction = -(weight @ model.slopes) * (setup.levels == 0)
    direction[((centre <= 0) & (direction < 0)) | ((centre >= 1) & (direction > 0))] = 0
    if np.count_nonzero(~usual) < c.LEAST_OUTLIERS or not direction.any():
        return
    direction /= np.linalg.norm(direction)
    ahead = near.points @ direction
    first, second = np.sort(ahead[~usual])[:2]
    # The gap between the first two shows how far before the first the threshold may be.
    threshold, designs = first - (second - first), cloud.designs[:, 0]
    lengths = threshold - covariance.to_standard(designs - centre) @ direction
    lengths -= c.THRESHOLD_MARGIN * np.abs(lengths)
    moved = setup.snap(designs + covariance.from_standard(np.outer(lengths, direction)))
    before, after = (model.predict(covariance.to_standard(at - centre)) for at in (designs, moved))
    # Going back pays if the large losses clearly end there, and cost twice what it does.
    missing = np.count_nonzero(ahead < first) * np.mean(~usual[ahead >= first])
    pays = 2 * ((after - before) @ weight).mean() < misses[ahead >= first].mean()
    if threshold > 0 or (missing > c.LEAST_MISSING and pays):
        cloud.designs[:, 0], cloud.predictions[:, 0] = moved, after
        cloud.calibration.offset = np.zeros(len(weight))
