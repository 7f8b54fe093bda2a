import dataclasses

import numpy as np
import pytest

from mosa_core import Objective, Problem, Variable, Weights, optimize
from mosa_core.analysis.live_indicators import live_indicators_of

OUTCOMES = np.array([[20.0, 4.0], [40.0, 9.0], [45.0, 3.0]])  # utilities (.75, .4), (.25, .9), less


def result_for(low, high):
    problem = Problem(
        [Variable("plan", choices=["lean", "rich", "poor"])],
        [Objective("cost", best=10, worst=50), Objective("yield", maximize=True, best=10, worst=0)],
        lambda designs, rng: OUTCOMES[designs[:, 0].astype(int)],
    )
    return optimize(problem, Weights.from_intervals([(low, high), (0, 1)]), "sa", 4000, 1)


def test_utility_and_hypervolume_match_a_hand_calculation():
    either = live_indicators_of(result_for(0.3, 0.7))
    assert either.hypervolume == pytest.approx(0.75 * 0.4 + 0.25 * 0.5)
    # The two lines cross at 0.5; their means on either side are 0.64 and 0.61.
    assert either.utility == pytest.approx(0.625, abs=0.015)
    lean = live_indicators_of(result_for(0.8, 0.8))
    assert (lean.utility, lean.hypervolume) == pytest.approx((0.8 * 0.75 + 0.2 * 0.4, 0.75 * 0.4))
    assert lean.uncertainty == pytest.approx(0)


def test_uncertainty_weighs_the_standard_errors_as_shares_of_the_ranges():
    result = result_for(0.8, 0.8)
    noisy = dataclasses.replace(result, stderr=result.stderr * 0 + [2, 1])
    assert live_indicators_of(noisy).uncertainty == pytest.approx(0.8 * 2 / 40 + 0.2 * 1 / 10)
