"""The mean is what is optimised, whatever the noise. Every model here has a closed form."""

import numpy as np
import pandas as pd
import pytest

from mosa_core import Constraint, Problem, Search, Weights, optimize
from mosa_core.presentation.margins import margins
from tests.search.adaptive.test_decisions import problem_of
from tests.search.contract.helpers import SQUARE, UNIT_RANGES, bowls, grid

EVEN = Weights.from_intervals([(0.45, 0.55), (0, 1)])
ADAPTIVE = "sa-ipi-adaptive"
GRID = grid(*[np.linspace(0, 1, 201)] * 2)


def median_regret(simulate, means, budget, seeds=3):
    problem = problem_of(simulate, 2)
    runs = [optimize(problem, EVEN, ADAPTIVE, budget=budget, seed=seed) for seed in range(seeds)]
    chosen = np.array([run.designs[run.recommend([0.5, 0.5])] for run in runs])
    return np.median(means(chosen).mean(axis=1)) - means(GRID).mean(axis=1).min()


def chance_of(size):
    """An event of this `size`, whose mean falls from 1 as the variables rise, at a cost."""

    def means(x):
        return np.column_stack([(x**2).mean(axis=1), np.exp(-3 * x.mean(axis=1))])

    def simulate(x, rng):
        cost, mean = means(x).T
        return np.column_stack([cost, size * (rng.random(len(x)) < mean / size)])

    return simulate, means


def test_it_buys_protection_from_a_rare_loss_that_is_the_only_noise():
    assert median_regret(*chance_of(40), 30_000) < 0.01  # none would cost 0.27


def test_it_pays_for_the_chance_of_a_rare_gain():
    def means(x):
        return np.column_stack([(x**2).mean(axis=1), 1 - x.mean(axis=1)])

    def simulate(x, rng):
        gain = 40 * (rng.random(len(x)) < x.mean(axis=1) / 40)
        return np.column_stack([means(x)[:, 0], 1 - gain]) + rng.normal(0, 0.05, (len(x), 2))

    assert median_regret(simulate, means, 30_000) < 0.015  # ignoring it would cost 0.125


def test_it_stops_just_short_of_a_threshold_beyond_which_a_rare_loss_occurs():
    def losses(x, share):
        return bowls(x) + np.outer(25 * (x[:, 1] > 0.3) * share, [0, 1])

    def simulate(x, rng):
        return losses(x, rng.random(len(x)) < 0.015) + rng.normal(0, 0.05, (len(x), 2))

    assert median_regret(simulate, lambda x: losses(x, 0.015), 30_000) < 0.015


@pytest.mark.parametrize("shared", [True, False])
def test_skewed_noise_that_depends_on_the_design_does_not_move_the_choice(shared):
    own = np.random.default_rng(0)

    def simulate(x, rng):
        spread = 1.5 * x[:, :1]  # the median falls far below the mean as this grows
        draws = (rng if shared else own).standard_normal((len(x), 2))
        return bowls(x) * np.exp(spread * draws - spread**2 / 2)

    assert median_regret(simulate, bowls, 4_000) < 0.005


def test_it_comes_close_to_a_steep_penalty():
    def means(x):
        return bowls(x) + np.outer(40 * (x.sum(axis=1) - 0.6).clip(0), [1, 0])

    def simulate(x, rng):
        return means(x) * rng.normal(1, 0.1, (len(x), 2))

    assert median_regret(simulate, means, 1_000) < 0.005


@pytest.mark.parametrize("seed", range(3))
def test_it_hits_a_narrow_band_on_a_noisy_mean(seed):
    def simulate(x, rng):
        return np.column_stack([bowls(x[:, 1:]), rng.normal(40 * x[:, 0], 3)])

    limit = Constraint("level", equal_to=11, tolerance=0.5)
    result = optimize(
        Problem(SQUARE, UNIT_RANGES, simulate, constraints=[limit]), EVEN, budget=5_000, seed=seed
    )
    assert 40 * result.designs[result.recommend([0.5, 0.5]), 0] == pytest.approx(11, abs=0.5)


def test_a_budget_too_small_for_a_rare_event_says_so_and_shows_no_narrow_interval():
    simulate, means = chance_of(40)
    for seed in range(5):
        result = optimize(problem_of(simulate, 2), EVEN, ADAPTIVE, budget=1_500, seed=seed)
        assert result.rare_events.tolist() == [[False, True]] * len(result.designs)
        assert (np.abs(result.means - means(result.designs)) <= margins(result) + 1e-12).all()


def test_a_cliff_without_noise_is_not_taken_for_a_rare_event():
    def simulate(x, rng):
        return bowls(x) + 50 * (x[:, :1] > 0.45) + rng.normal(0, 0.02, (len(x), 2))

    for seed in range(3):
        result = optimize(problem_of(simulate, 2), EVEN, ADAPTIVE, budget=1_000, seed=seed)
        assert not result.rare_events.any()


def test_a_stopped_run_is_right_within_its_stated_error():
    def simulate(x, rng):
        demand = rng.exponential(0.5, x.shape)
        return np.column_stack([(x - demand).clip(0).mean(1), (demand - x).clip(0).mean(1)])

    hits = []
    for seed in range(5):
        search = Search(problem_of(simulate, 3), EVEN, ADAPTIVE, budget=800, seed=seed)
        while not search.confirming:
            search.step()
            result = search.result()
            short = 0.5 * np.exp(-2 * result.designs).mean(axis=1)
            truth = np.column_stack([result.designs.mean(axis=1) - 0.5 + short, short])
            row = result.recommend([0.5, 0.5])
            hits += (~(np.abs(result.means - truth) > margins(result))[row]).tolist()
    assert np.mean(hits) > 0.93


@pytest.mark.parametrize("form", [dict, pd.DataFrame])
def test_outputs_are_matched_by_name_in_a_run_and_in_tell(form):
    def simulate(x, rng):
        return form({"far": bowls(x)[:, 1], "other": x[:, 0], "near": bowls(x)[:, 0]})

    search = Search(Problem(SQUARE, UNIT_RANGES, simulate), EVEN, ADAPTIVE, budget=300, seed=1)
    search.tell(simulate(search.ask(), None))
    while not search.done:
        search.step()
    np.testing.assert_allclose(search.result().means, bowls(search.result().designs), atol=1e-12)
