"""A search that starts from an earlier result keeps what that knew."""

import json
from dataclasses import replace

import numpy as np
import pytest

from mosa_core import Search, Weights, optimize
from tests.search.contract.helpers import (
    WEIGHTS,
    bowls,
    each_algorithm,
    everything,
    finish,
    grid,
    noisy,
    regret,
    summary,
    two_bowls,
)

FINE = grid(*[np.linspace(0, 1, 101)] * 2)


@pytest.fixture(scope="module")
def earlier():
    return optimize(two_bowls(noisy(bowls, 0.02)), WEIGHTS, "sa-ipi", 20_000, 1, confirm=True)


@each_algorithm
@pytest.mark.parametrize("confirm", [True, False])
def test_a_short_run_after_a_long_one_is_not_much_worse(algorithm, confirm, earlier):
    results = [
        optimize(earlier.problem, WEIGHTS, algorithm, 300, seed, confirm=confirm, start=earlier)
        for seed in range(5)
    ]
    assert all(each.samples_used <= 300 and each.confirmed == confirm for each in results)
    before = regret(earlier, bowls, FINE)
    assert np.median([regret(each, bowls, FINE) for each in results]) < before + 0.003


@each_algorithm
def test_other_weights_lead_away_from_the_earlier_designs(algorithm, earlier):
    weights = Weights.from_intervals([(0.95, 1), (0, 1)])
    result = optimize(earlier.problem, weights, algorithm, 3_000, 1, confirm=True, start=earlier)
    assert (
        regret(result, bowls, FINE) < 0.02 < regret(replace(earlier, weights=weights), bowls, FINE)
    )


@each_algorithm
def test_the_pilot_is_not_repeated_and_the_run_can_be_stored(algorithm):
    first = optimize(everything(), WEIGHTS, algorithm, 800, 1, confirm=True)

    def begin():
        return Search(everything(), WEIGHTS, algorithm, 600, 1, confirm=True, start=first)

    search, restored = begin(), begin()
    assert not search.piloting
    search.step()
    restored._restore(json.loads(json.dumps(search._checkpoint())))
    result = finish(search)
    assert summary(finish(restored)) == summary(result)
    assert result.problem.objectives == first.problem.objectives
    assert result.proposed.all()


@each_algorithm
def test_a_simulator_that_now_fails_is_reported_beside_the_earlier_designs(algorithm, earlier):
    result = optimize(two_bowls(lambda x, rng: 1 / 0), WEIGHTS, algorithm, 200, 1, start=earlier)
    assert "ZeroDivisionError" in result.error
    assert not result.confirmed
    assert regret(result, bowls, FINE) < 0.01
