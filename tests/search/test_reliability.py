"""A design that often fails is not a good one, and failures that strike anywhere blame none."""

import numpy as np
import pytest

from mosa_core import Objective, Problem, Variable, optimize
from tests.search.contract.helpers import WEIGHTS, Recorder, bowls, each_algorithm, noisy, two_bowls


def failing(chance):
    def simulate(designs, rng):
        failed = rng.random(len(designs)) < chance(designs)
        return np.where(failed[:, None], np.nan, noisy(bowls)(designs, rng))

    return simulate


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("share", [0.3, 0.8])
def test_the_search_stops_short_of_a_region_that_often_fails(share, seed):
    simulate = failing(lambda x: 0.02 + share * (x.sum(axis=1) > 0.7))
    result = optimize(two_bowls(simulate), WEIGHTS, budget=4_000, seed=seed)
    assert 0.4 < result.designs[result.recommend([0.5, 0.5])].sum() <= 0.7


@each_algorithm
def test_the_best_choice_is_set_aside_if_it_fails_and_its_share_is_shown(algorithm):
    def simulate(designs, rng):
        values = np.tile(designs / 4, 2) + rng.normal(0, 0.01, (len(designs), 2))
        return np.where((designs == 0) & (rng.random(designs.shape) < 0.4), np.nan, values)

    objectives = [Objective(name, best=0, worst=1) for name in "ab"]
    problem = Problem(
        [Variable("supplier", choices=["cheap", "fair", "dear"])], objectives, simulate
    )
    result = optimize(problem, WEIGHTS, algorithm, 2_000, 1, confirm=True)
    assert result.designs[result.recommend([0.5, 0.5]), 0] == 1
    cheap = result.designs[:, 0] == 0
    assert result.reliable.tolist() == result.feasible.tolist() == (~cheap).tolist()
    np.testing.assert_allclose(result.failure_share, 0.4 * cheap, atol=0.1)


@each_algorithm
@pytest.mark.parametrize("chance", [0.05, 0.5])
def test_failures_that_strike_anywhere_are_counted_for_each_design_and_blame_none(
    algorithm, chance
):
    seen = Recorder(failing(lambda designs: chance))
    result = optimize(two_bowls(seen), WEIGHTS, algorithm, 3_000, 1, confirm=True)
    assert result.reliable.all()
    for design, share in zip(result.designs, result.failure_share, strict=True):
        failed = np.isnan(seen.values[(seen.designs == design).all(axis=1), 0])
        # The count starts with the first call in which a design fails.
        assert failed.mean() <= share <= failed[failed.argmax() :].mean()
    assert bowls(result.designs)[result.recommend([0.5, 0.5])].mean() < 0.27


def test_one_exception_that_spoils_a_whole_call_counts_against_its_design_once():
    raised = []

    def simulate(designs, rng):
        if len(designs) >= 30 and not np.ptp(designs, axis=0).any() and not raised:
            raised.append(len(designs))
            raise RuntimeError("lost the licence server")
        return noisy(bowls)(designs, rng)

    result = optimize(two_bowls(simulate), WEIGHTS, budget=4_000, seed=1, short_list=2)
    assert result.samples_failed == raised[0]
    assert result.reliable.all()
    assert 0 < result.failure_share.max() < 0.02


def test_a_search_that_starts_deep_in_a_failing_region_finds_its_way_out():
    def simulate(designs, rng):
        losses = np.column_stack([((designs - best) ** 2).sum(axis=1) for best in (0.8, 0.9)])
        failed = (designs[:, :1] > 0.4) & (rng.random((len(designs), 1)) < 0.5)
        return np.where(failed, np.nan, losses + rng.normal(0, 0.03, losses.shape))

    objectives = [Objective(name, best=0, worst=1) for name in "ab"]
    problem = Problem([Variable(name, 0, 1) for name in "xyz"], objectives, simulate)
    for seed in range(6):
        result = optimize(problem, WEIGHTS, budget=4_000, seed=seed)
        assert result.designs[result.recommend([0.5, 0.5]), 0] <= 0.4
