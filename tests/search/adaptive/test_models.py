"""The parts of the adaptive search against least squares, scipy and brute force."""

from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize

from mosa_core import Weights
from mosa_core.search.adaptive.blocks import Blocks, block_offsets
from mosa_core.search.adaptive.covariance import Covariance
from mosa_core.search.adaptive.cubic_terms import power_sums, with_cubes
from mosa_core.search.adaptive.line_search import irregularity
from mosa_core.search.adaptive.model import fit_in_blocks, fit_quadratic
from mosa_core.search.adaptive.setup import Setup
from mosa_core.search.adaptive.temperature import next_heat
from mosa_core.search.protocol import Task
from mosa_core.search.shortlist import cover


def setup_of(n_variables, weights=None):
    task = Task(np.zeros(n_variables, np.int64), weights or Weights.unrestricted(2), 1_000)
    return Setup(task, np.random.default_rng(0))


def fitted(truth, n, seed=0, noise=0.1):
    rng = np.random.default_rng(seed)
    points, weights = rng.standard_normal((n, 4)), np.ones(n)
    model = fit_quadratic(points, truth(points) + noise * rng.standard_normal((n, 2)))
    return model, points, weights, power_sums(model, points, weights)


def bowl(points):
    return np.column_stack([(points**2).sum(axis=1), points[:, 0] - points[:, 1]])


@pytest.mark.parametrize("n", [1_000, 8_000])  # the larger is fitted in single precision
def test_the_model_recovers_a_coupled_quadratic_and_the_noise(n):
    rng = np.random.default_rng(1)
    slopes, halves = rng.standard_normal((2, 4)), rng.standard_normal((2, 4, 4))
    curvatures = halves + halves.transpose(0, 2, 1)

    def truth(points):
        return 3 + points @ slopes.T + np.einsum("ni,hij,nj->nh", points, curvatures, points) / 2

    model = fitted(truth, n)[0]
    assert model.slopes == pytest.approx(slopes, abs=0.03)
    assert model.curvatures == pytest.approx(curvatures, abs=0.05)
    assert np.sqrt(model.variances) == pytest.approx([0.1, 0.1], rel=0.15)


def test_a_variable_without_effect_gets_a_smaller_slope_than_least_squares_gives_it():
    rng = np.random.default_rng(2)
    points = rng.standard_normal((400, 30))
    losses = points[:, :1] + rng.standard_normal((400, 2))
    plain = np.linalg.lstsq(points, losses, rcond=None)[0].T
    shrunk = fit_quadratic(points, losses).slopes
    assert np.linalg.norm(shrunk[:, 1:]) < np.linalg.norm(plain[:, 1:]) / 2
    assert shrunk[:, 0] == pytest.approx([1, 1], abs=0.15)


def test_a_cube_is_found_where_there_is_one():
    model, *rest = fitted(lambda x: bowl(x) + 0.05 * x[:, 2:3] ** 3, 3_000)
    cubes = with_cubes(model, *rest).cubes
    assert cubes[:, 2] == pytest.approx([0.05, 0.05], abs=0.01)
    assert np.abs(cubes[:, [0, 1, 3]]).max() < 0.005


def test_misfit_names_the_variable_with_a_kink_and_seldom_any_other():
    def own(truth, seed):
        return next_heat(np.full(4, 0.5), *fitted(truth, 1_000, seed), np.ones(2))[0] < 0.5

    kinked = np.mean([own(lambda x: bowl(x) + np.abs(x[:, 1:2]), s) for s in range(20)], axis=0)
    assert kinked[1] == 1
    assert np.mean([own(bowl, seed).any() for seed in range(40)]) < 0.25


def test_a_noisy_column_keeps_its_slopes():
    rng = np.random.default_rng(3)
    points, losses = rng.standard_normal((400, 5)), rng.standard_normal((400, 1))
    plain = np.linalg.lstsq(points, losses - losses.mean(), rcond=None)[0].T
    assert fit_quadratic(points, losses, noisy=True).slopes == pytest.approx(plain, abs=0.02)


def test_rare_outliers_count_in_full_towards_the_mean():
    rng = np.random.default_rng(4)
    points, losses = rng.standard_normal((20_000, 2)), 50.0 * (rng.random((20_000, 1)) < 0.02)
    assert fit_quadratic(points, losses).predict(points).mean() == pytest.approx(
        losses.mean(), 0.01
    )


def test_whitening_gives_generalised_least_squares():
    rng = np.random.default_rng(5)
    labels, weights, table = rng.integers(6, size=40), rng.uniform(0.2, 1, 40), rng.random((40, 3))
    covariance = np.diag(1 / weights) + 2.5 * (labels[:, None] == labels)
    whitened = Blocks(labels, weights).whiten(table * np.sqrt(weights)[:, None], 2.5)
    np.testing.assert_allclose(whitened.T @ whitened, table.T @ np.linalg.solve(covariance, table))


@pytest.mark.parametrize("ratio", [0, 3, 400])
def test_the_share_of_the_noise_that_a_block_has_in_common_is_found(ratio):
    rng = np.random.default_rng(6)
    points, labels = rng.standard_normal((1_500, 4)), np.arange(1_500) % 300
    noise = rng.standard_normal((1_500, 2)) + np.sqrt(ratio) * rng.standard_normal((300, 2))[labels]
    blocks = Blocks(labels, np.ones(1_500))
    model = fit_in_blocks(points, bowl(points) + noise / 10, blocks, np.zeros(2), np.zeros(2, bool))
    assert model.ratios == pytest.approx([ratio, ratio], rel=0.4, abs=0.05)
    assert model.slopes[1] == pytest.approx([1, -1, 0, 0], abs=0.01)


@pytest.mark.parametrize("d", [1, 2, 7])
def test_a_simplex_block_has_the_centre_and_orthogonal_directions(d):
    offsets = block_offsets(d + 2, 3, np.ones(d, bool), True, np.random.default_rng(7))
    assert not offsets[0].any()
    for block in offsets[1:].swapaxes(0, 1):
        np.testing.assert_allclose(block.sum(axis=0), 0, atol=1e-12)
        np.testing.assert_allclose(block.T @ block / (d + 1), np.eye(d), atol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_a_bounded_newton_step_matches_scipy(seed):
    rng = np.random.default_rng(seed)
    root, slope = rng.standard_normal((4, 4)), 3 * rng.standard_normal(4)
    curvature = root @ root.T + np.eye(4)

    def value(step):
        return slope @ step + step @ curvature @ step / 2

    shape = Covariance(setup_of(4), np.full(4, 0.1))
    room = np.array([-0.05, 0.1])[:, None, None] * np.ones((1, 4))
    step = shape.newton_steps(slope[None], curvature[None], room)[0]
    assert value(step) == pytest.approx(
        minimize(value, np.zeros(4), bounds=[(-0.5, 1)] * 4).fun, abs=0.01
    )


def test_one_valley_is_told_from_several():
    noise, places = np.random.default_rng(4).standard_normal(80), np.linspace(-1, 1, 80)
    assert irregularity(9 * places**2 + noise, 40) < 3
    assert irregularity(9 * places**2 + 3 * (1 - np.cos(15 * places)) + noise, 40) > 5


def test_anchors_cut_an_interval_of_weights_evenly():
    setup = setup_of(1, Weights.from_intervals([(0.2, 0.8), (0, 1)]))
    assert np.sort(setup.anchors[:, 0]) == pytest.approx(np.linspace(0.225, 0.775, 12), abs=0.025)
    assert setup.masses.sum() == pytest.approx(1)


@pytest.mark.parametrize("seed", range(5))
def test_the_short_list_is_nearly_the_best_of_its_length(seed):
    rng = np.random.default_rng(seed)
    places, shares = rng.random(14), rng.random((100, 1))
    losses = shares * places**2 + (1 - shares) * (1 - places) ** 2
    losses -= losses.min(axis=1, keepdims=True)
    best = min(losses[:, rows].min(axis=1).mean() for rows in combinations(range(14), 3))
    assert losses[:, cover(losses, 3, 0)].min(axis=1).mean() <= 1.2 * best
