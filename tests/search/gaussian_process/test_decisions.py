"""What `gp` decides with a few dozen replications, on problems with known answers."""

import zlib

import numpy as np
import pandas as pd
import pytest

from mosa_core import Constraint, Objective, Problem, Search, Variable, optimize
from mosa_core.presentation.wording import outcome_sentence
from tests.search.contract.helpers import (
    SQUARE,
    UNIT_RANGES,
    WEIGHTS,
    Recorder,
    bowls,
    grid,
    noisy,
    regret,
    two_bowls,
)

DIAGONAL = np.linspace(0, 1, 201)[:, None]


def apart(truth, noise=0.05):
    """Noise that no shared seed cancels."""

    def simulate(designs, rng):
        own = np.random.default_rng([rng.integers(2**62), zlib.crc32(designs.tobytes())])
        return noisy(truth, noise)(designs, own)

    return simulate


def cube(size):
    return [Variable(f"x{j}", 0, 1) for j in range(size)]


@pytest.mark.parametrize(
    ("size", "budget", "name"),
    [
        (2, 10, "gp"),
        (2, 1_501, "sa-ipi-adaptive"),
        (5, 501, "sa-ipi-adaptive"),
    ],
)
def test_auto_takes_it_for_a_small_budget_and_few_variables(size, budget, name):
    search = Search(Problem(cube(size), UNIT_RANGES), budget=budget, seed=1)
    assert search.result().algorithm == name


def test_twenty_replications_find_an_optimum_away_from_the_middle():
    def truth(x):
        return np.column_stack([((x - 0.7) ** 2).sum(axis=1), ((x - 0.9) ** 2).sum(axis=1)])

    problem = Problem(cube(4), UNIT_RANGES, apart(truth))
    results = [optimize(problem, WEIGHTS, budget=20, seed=seed) for seed in range(5)]
    regrets = [regret(each, truth, DIAGONAL * np.ones(4)) for each in results]
    assert np.median(regrets) < 0.06  # the middle of the box loses 0.36


def test_estimates_are_marked_and_their_intervals_mostly_cover():
    scores = []
    for seed in range(8):
        result = optimize(two_bowls(apart(bowls)), WEIGHTS, budget=30, seed=seed)
        row = result.recommend([0.5, 0.5])
        scores += [*((result.means - bowls(result.designs)) / result.stderr)[row]]
    assert result.estimated
    assert not result.confirmed
    assert "a model's estimates" in outcome_sentence(result)
    assert np.mean(np.abs(scores) < 1.96) >= 0.85
    assert np.abs(scores).max() > 0.7, "intervals that wide would cover anything"


def test_shared_seeds_see_through_noise_far_larger_than_the_differences():
    result = optimize(two_bowls(noisy(bowls, 0.3)), WEIGHTS, budget=48, seed=1)
    assert regret(result, bowls, DIAGONAL * [1, 1]) < 0.01
    assert (result.difference_stderr(0, 1) < result.stderr[0] / 3).all()


def test_whole_numbers_and_choices_match_brute_force():
    def truth(x):
        shared = (x[:, 0] - 6) ** 2 / 30 + np.array([0.3, 0.4, 0, 0.2])[x[:, 1].astype(int)]
        return bowls(x[:, 2:]) + shared[:, None]

    variables = [Variable("n", 0, 9, integer=True), Variable("kind", choices=[*"abcd"]), SQUARE[0]]
    result = optimize(
        Problem(variables, UNIT_RANGES, apart(truth, 0.02)), WEIGHTS, budget=48, seed=1
    )
    assert regret(result, truth, grid(range(10), range(4), DIAGONAL)) < 0.02


def test_a_limit_on_a_mean_is_kept_with_a_margin():
    def truth(x):
        return np.column_stack([bowls(x), 1 + x.sum(axis=1)])

    problem = two_bowls(apart(truth), constraints=[Constraint("load", at_most=1.6)])
    for seed in range(3):
        result = optimize(problem, WEIGHTS, budget=40, seed=seed)
        loads = truth(result.designs[result.preferred])[:, 2]
        assert 1.4 < loads.max() <= 1.6


def test_a_limit_on_an_objective_agrees_with_the_mean_that_is_shown():
    problem = two_bowls(apart(bowls), constraints=[Constraint("far", at_most=0.1)])
    result = optimize(problem, WEIGHTS, budget=24, seed=1)
    assert result.feasible.tolist() == (result.means[:, 1] <= 0.1).tolist()
    assert result.feasible.any()


@pytest.mark.parametrize("chance", [1, 0.6])
def test_it_learns_where_the_simulator_fails_and_stays_away(chance):
    def simulate(designs, rng):
        fails = (designs[:, 0] > 0.4) & (rng.random(len(designs)) < chance)
        return np.where(fails[:, None], np.nan, apart(bowls, 0.02)(designs, rng))

    results = [optimize(two_bowls(simulate), WEIGHTS, budget=60, seed=seed) for seed in range(3)]
    picks = [each.designs[each.recommend([0.5, 0.5]), 0] for each in results]
    assert 0.15 < np.median(picks) <= 0.4


def test_failures_that_strike_anywhere_are_estimated_and_blame_no_design():
    def simulate(designs, rng):
        values = apart(bowls)(designs, rng)
        return np.where(values[:, :1] * 1e6 % 1 < 0.3, np.nan, values)

    result = optimize(two_bowls(simulate), WEIGHTS, budget=100, seed=1)
    assert result.failure_share == pytest.approx(0.3, abs=0.15)
    assert regret(result, bowls, DIAGONAL * [1, 1]) < 0.02


def test_rare_losses_are_weighed_by_their_mean():
    def truth(x, luck=None):
        chance = 0.03 * np.exp(-3 * x.mean(axis=1))
        return np.column_stack(
            [(x**2).mean(axis=1), 33 * (chance if luck is None else luck < chance)]
        )

    problem = two_bowls(lambda x, rng: truth(x, rng.random(len(x))) + rng.normal(0, 0.02, x.shape))
    results = [optimize(problem, WEIGHTS, budget=1_000, seed=seed) for seed in range(3)]
    regrets = [regret(each, truth, DIAGONAL * [1, 1]) for each in results]
    assert np.median(regrets) < 0.1  # to ignore the losses costs 0.27
    assert all(each.rare_events[:, 1].all() for each in results)


def test_without_noise_it_reports_simulated_designs_exactly():
    seen = Recorder(lambda designs, rng: bowls(designs))
    result = optimize(two_bowls(seen), WEIGHTS, budget=60, seed=1)
    assert not result.estimated
    assert result.means == pytest.approx(bowls(result.designs), abs=1e-12)
    assert regret(result, bowls, DIAGONAL * [1, 1]) < 0.001
    assert len(np.unique(seen.designs, axis=0)) >= len(seen.designs) - 2


def test_an_outlier_that_does_not_repeat_is_reported_as_a_rare_event():
    calls = iter(range(1_000))

    def simulate(designs, rng):
        values = apart(bowls, 0.02)(designs, rng)
        values[0, 1] += 30 * (next(calls) == 17)
        return values

    result = optimize(two_bowls(simulate), WEIGHTS, budget=60, seed=1)
    row = result.recommend([0.5, 0.5])
    assert result.rare_events[row].tolist() == [False, True]
    assert result.stderr[row, 1] > 0.25  # one loss of 30 in 60 replications adds 0.5 to the mean


def test_a_steep_output_is_no_rare_event():
    def truth(x):
        return bowls(x) + np.column_stack([0 * x[:, 0], 300 * np.maximum(x[:, 0] - 0.6, 0) ** 2])

    result = optimize(two_bowls(apart(truth, 0.02)), WEIGHTS, budget=60, seed=1)
    assert not result.rare_events.any()
    assert regret(result, truth, grid(DIAGONAL, DIAGONAL)) < 0.02


def test_a_batch_has_the_size_that_was_set():
    steps = []
    optimize(two_bowls(), WEIGHTS, "gp", 32, 1, settings={"batch": 16}, progress=steps.append)
    assert steps == [16, 32]


def test_ranges_are_proposed_from_a_budget_of_ten_and_span_the_front_at_sixty():
    def simulate(designs, rng):
        return 1_000 * apart(bowls, 0.01)(designs, rng) * [1, -1]

    problem = Problem(SQUARE, [Objective("cost"), Objective("gain", maximize=True)], simulate)
    assert optimize(problem, budget=10, seed=1).proposed.all()
    cost, gain = optimize(problem, budget=60, seed=1).problem.objectives
    assert (cost.best, cost.worst) == pytest.approx((0, 900), abs=300)
    assert (gain.best, gain.worst) == pytest.approx((0, -900), abs=300)


@pytest.fixture(scope="module")
def past():
    rng = np.random.default_rng(0)
    designs = rng.random((60, 2))
    values = noisy(bowls, 0.02)(designs, rng)
    return pd.DataFrame(np.hstack([designs, values]), columns=["x", "y", "near", "far"])


@pytest.mark.parametrize(("algorithm", "budget"), [("gp", 1), ("sa-ipi-adaptive", 60)])
def test_past_replications_make_a_tiny_budget_enough(past, algorithm, budget):
    def truth(x):
        return bowls(x / 0.5)  # whose best designs are far from the middle

    known = past.assign(x=past.x / 2, y=past.y / 2)
    result = optimize(two_bowls(apart(truth, 0.02)), WEIGHTS, algorithm, budget, 1, known=known)
    assert regret(result, truth, DIAGONAL * [1, 1]) < 0.02


def test_designs_to_try_come_first_and_are_learnt_from():
    def truth(x):
        return bowls(x) - 2 * np.exp(-((x - [0.05, 0.95]) ** 2).sum(axis=1, keepdims=True) / 0.01)

    seen, first = Recorder(apart(truth, 0.01)), pd.DataFrame({"x": [0.05], "y": [0.95]})
    result = optimize(two_bowls(seen), WEIGHTS, budget=30, seed=1, known=first)
    assert seen.designs[0] == pytest.approx([0.05, 0.95])
    assert truth(result.designs[[result.recommend([0.5, 0.5])]]).mean() < -1


def test_a_past_design_that_breaks_a_constraint_is_learnt_from_but_never_reported():
    designs = np.array([[0.5, 0.5], [0.5, 0.5], [0.1, 0.2], [0.3, 0.1], [0.2, 0.4]])
    known = pd.DataFrame(np.hstack([designs, bowls(designs)]), columns=["x", "y", "near", "far"])
    limit = Constraint("sum", lambda x: x.sum(axis=1), at_most=0.7)
    problem = two_bowls(lambda x, rng: bowls(x), constraints=[limit])
    result = optimize(problem, WEIGHTS, budget=4, seed=1, known=known)
    assert result.means == pytest.approx(bowls(result.designs), abs=1e-6)


def test_designs_to_try_reach_the_simulator_as_they_were_typed():
    typed = np.arange(10.0, 700, 10)
    problem = Problem([Variable("heat", 0, 700)], UNIT_RANGES)
    search = Search(problem, budget=100, seed=1, known=pd.DataFrame({"heat": typed}))
    asked = []
    while len(asked) < len(typed):
        asked += [*search.ask()[:, 0]]
        search.tell(np.zeros((len(search.ask()), 2)))
    assert asked == typed.tolist()


def test_an_output_that_is_often_zero_and_never_below_is_not_estimated_below_it():
    def simulate(x, rng):
        return np.column_stack([x[:, 0], 3 * (rng.normal(0.4, 0.05, len(x)) - x[:, 0]).clip(0)])

    problem = Problem(SQUARE, UNIT_RANGES, simulate)
    waits = [optimize(problem, budget=20, seed=seed).means[:, 1].min() for seed in range(4)]
    assert min(waits) == 0


def test_a_variable_does_not_stay_at_the_worse_of_its_two_bounds():
    def truth(x):  # from the middle, the slope leads away from the better bound
        ridge = 0.5 * x[:, 0] - 0.9 * x[:, 0] ** 4 + 0.1 * x[:, 0] ** 2
        return bowls(x[:, 1:]) + ridge[:, None]

    problem = Problem(cube(3), UNIT_RANGES, apart(truth, 0.02))
    results = [optimize(problem, WEIGHTS, budget=40, seed=seed) for seed in range(3)]
    assert [each.designs[each.recommend([0.5, 0.5]), 0] > 0.9 for each in results] == [True] * 3
