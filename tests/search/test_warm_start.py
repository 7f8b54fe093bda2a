"""How an earlier result reaches a new search."""

from dataclasses import replace

import numpy as np
import pytest

from mosa_core import Constraint, MosaError, Objective, Search, Variable, Weights, optimize
from mosa_core.search.annealing.algorithm import SA
from tests.search.contract.helpers import (
    SQUARE,
    UNIT_RANGES,
    WEIGHTS,
    bowls,
    everything,
    noisy,
    two_bowls,
)


@pytest.fixture(scope="module")
def earlier():
    return optimize(two_bowls(), WEIGHTS, "sa", 1_000, 1)


@pytest.mark.parametrize("algorithm", ["sa", "sa-ipi"])
@pytest.mark.parametrize("first", [0.1, 0.9])
def test_the_annealers_begin_at_the_best_design_for_the_new_weights(algorithm, first):
    before = optimize(everything(), None, "sa", 2_000, 1)
    weights = Weights.from_intervals([(first, first), (0, 1)])
    asked = Search(everything(), weights, algorithm, 500, 1, start=before).ask()
    np.testing.assert_allclose(asked[0], before.designs[before.recommend(weights.centre)], 1e-5)


def test_an_algorithm_gets_every_design_and_the_length_of_the_short_list(earlier):
    tasks = []

    class Watched(SA):
        def __init__(self, task, settings, rng):
            tasks.append(task)
            super().__init__(task, settings, rng)

    Search(two_bowls(), WEIGHTS, Watched, 500, short_list=5, start=earlier)
    Search(two_bowls(), WEIGHTS, Watched, 500)
    assert [(task.short_list, task.starts.shape) for task in tasks] == [
        (5, earlier.designs.shape),
        (12, (0, 2)),
    ]
    leading = tasks[0].starts[: earlier.preferred.sum()]
    assert sorted(leading.tolist()) == sorted(earlier.designs[earlier.preferred].tolist())


def test_the_preferred_designs_show_at_once_with_their_estimates():
    before = optimize(everything(), WEIGHTS, "sa", 2_000, 1)
    shown = Search(everything(), WEIGHTS, "sa", 500, start=before).result()
    for name in ("designs", "means", "stderr", "utilities", "outputs", "replications"):
        expected = getattr(before, name)[before.preferred]
        np.testing.assert_allclose(getattr(shown, name), expected, atol=1e-5)


def test_edited_ranges_stand_and_the_estimates_follow_them(earlier):
    objectives = [Objective("near", worst=4), Objective("far", best=0, worst=1, risk=2)]
    problem = replace(earlier.problem, objectives=objectives)
    shown = Search(problem, WEIGHTS, "sa", 500, start=earlier).result()
    assert (shown.problem.objectives[0].best, shown.problem.objectives[0].worst) == (0, 4)
    assert not shown.proposed.any()
    np.testing.assert_allclose(shown.utilities[:, 0], 1 - shown.means[:, 0] / 4)
    np.testing.assert_allclose(shown.means, bowls(shown.designs), atol=0.05)


def test_a_design_that_a_new_constraint_rules_out_loses_its_estimates(earlier):
    limit = earlier.designs[earlier.preferred, 0].mean()
    problem = two_bowls(constraints=[Constraint("left", lambda x: x[:, 0], at_most=limit)])
    shown = Search(problem, WEIGHTS, "sa", 500, start=earlier).result()
    allowed = earlier.preferred & (earlier.designs[:, 0] <= limit)
    assert 0 < allowed.sum() < earlier.preferred.sum()
    assert shown.designs.tolist() == earlier.designs[allowed].tolist()


def test_lucky_newcomers_cannot_push_every_earlier_design_off_the_short_list():
    before = optimize(two_bowls(noisy(bowls, 0)), WEIGHTS, "sa-ipi", 2_000, 1, confirm=True)
    problem, settings = two_bowls(noisy(bowls, 3)), {"replications": 2}
    result = optimize(
        problem, WEIGHTS, "sa", 4_000, 1, settings=settings, confirm=True, start=before
    )
    assert len(result.designs) <= 12
    assert any(design in before.designs.tolist() for design in result.designs.tolist())


def test_the_same_seed_draws_new_random_numbers(earlier):
    fresh, going_on = (Search(two_bowls(), seed=1, start=each) for each in (None, earlier))
    assert fresh.rng.random() != going_on.rng.random()


def test_a_problem_with_every_variable_fixed_is_measured_again():
    problem = replace(two_bowls(), variables=[Variable("x", 1, 1)])
    before = optimize(problem, budget=50, seed=1)
    assert optimize(problem, budget=80, seed=1, start=before).replications.tolist() == [80]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "other"}, "it is of 'problem', and this is 'other'"),
        ({"variables": SQUARE[:1]}, "it has 2 variables, not 1"),
        ({"variables": [SQUARE[0], Variable("y", 0, 2)]}, "its variable 'y'"),
        ({"objectives": UNIT_RANGES[::-1]}, "its simulator gives near, far"),
        ({"constraints": [Constraint("wait", at_most=1)]}, "its simulator gives near, far"),
        ({"objectives": [UNIT_RANGES[0], Objective("far", maximize=True)]}, "directions"),
    ],
)
def test_a_result_of_a_different_problem_is_refused(earlier, change, message):
    with pytest.raises(MosaError, match=f"different problem: .*{message}"):
        Search(replace(two_bowls(), **change), start=earlier)


def test_a_start_must_be_a_result_with_designs(earlier):
    with pytest.raises(MosaError, match="must be the Result of an earlier search"):
        Search(two_bowls(), start=earlier.designs)
    with pytest.raises(MosaError, match="no designs to go on from"):
        Search(two_bowls(), start=Search(two_bowls()).result())
