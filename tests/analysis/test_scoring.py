from dataclasses import replace

import numpy as np
import pytest

from mosa_core.analysis.scoring import Scorer
from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.catalogue import get_problem
from mosa_core.problems.problem import Problem, to_losses
from mosa_core.search.driver import Search, optimize
from mosa_core.search.result import recommendations

WEIGHTS = Weights.from_intervals([(0.6, 0.9), (0, 1)])


def result_with(problem, designs, believed=None):
    """A result that holds `designs`, and believes their true values unless told otherwise."""
    designs = np.array(designs, dtype=float)
    values = problem.true_objectives(designs if believed is None else believed)
    return replace(
        Search(problem, None, "sa", 100, 0).result(),
        designs=designs,
        feasible=np.ones(len(designs), dtype=bool),
        preferred=np.ones(len(designs), dtype=bool),
        _beliefs=to_losses(problem, values),
    )


def test_the_preferred_front_runs_between_the_optima_of_the_vertices():
    # On ZDT1 the best f1 at weights w is (w2 / (2 w1))^2.
    scorer = Scorer(get_problem("zdt1"), WEIGHTS)
    for points in (scorer.preferred_front, scorer.best_points):
        np.testing.assert_allclose(np.sort(points[:, 0])[[0, -1]], [1 / 324, 1 / 9], atol=3e-4)


def test_a_concave_front_is_best_only_at_its_ends():
    scorer = Scorer(get_problem("zdt2"))
    assert scorer.best_points.tolist() == [[0, 1], [1, 0]]
    assert len(scorer.preferred_front) == len(scorer.problem.front())


def test_regret_matches_the_closed_form():
    # On MOP1, design x loses (x / 2 - w2)^2 at weights w.
    problem = get_problem("mop1")
    expected = np.mean((0.25 - WEIGHTS.sample(200, 0)[:, 1]) ** 2)
    regret = Scorer(problem, WEIGHTS).regret(result_with(problem, [[0.5]]))
    assert regret == pytest.approx(expected, abs=1e-6)
    assert regret == pytest.approx(0.3**2 / 12, rel=0.2)


def test_regret_follows_the_recommendation_and_the_other_indicators_do_not():
    problem, designs = get_problem("mop1"), np.linspace(0.2, 0.8, 50)[:, None]
    scorer = Scorer(problem, WEIGHTS)
    right = scorer.score(result_with(problem, designs))
    muddled = scorer.score(result_with(problem, designs, believed=designs[::-1]))
    assert right.regret < 1e-5
    assert muddled.regret > 0.02
    assert replace(muddled, regret=right.regret) == right
    assert right.gd < 1e-4
    assert right.igd_plus < 0.01
    assert 0.97 < right.hv_ratio < 1
    assert right.spread == pytest.approx(1, abs=2e-3)


def test_many_recommendations_are_each_the_best_design_allowed():
    result = optimize(get_problem("zdt1"), WEIGHTS, "sa", 4_000, seed=1)
    points = np.vstack([Weights.unrestricted(2).sample(100, 0), WEIGHTS.vertices])
    expected = []
    for w in points:
        rows = np.flatnonzero(result.preferred | (not 0.6 <= w[0] <= 0.9))
        expected.append(rows[(result.utilities[rows] @ w).argmax()])
    assert recommendations(result, 3 * points).tolist() == expected
    assert not result.preferred[expected].all()


def test_designs_in_a_gap_of_the_preferred_part_have_a_ratio_above_1_and_more_regret():
    problem = get_problem("mop6")
    scorer, front = Scorer(problem, Weights.from_intervals([(0.5, 1), (0, 1)])), problem.front()
    gap = front[(front[:, 0] > 0.26) & (front[:, 0] < 0.8)]
    whole, middle = (scorer.score(result_with(problem, each * [1, 0])) for each in (front, gap))
    assert whole.hv_ratio == pytest.approx(1)
    assert middle.hv_ratio > 50
    assert middle.regret > whole.regret + 0.05


def test_a_truly_beaten_design_does_not_count_against_the_front():
    problem = get_problem("mop1")
    assert Scorer(problem, WEIGHTS).score(result_with(problem, [[0.5], [900]])).gd < 1e-3


def test_regret_stays_on_the_default_scale_under_makelins_scaling():
    regrets = [
        Scorer(problem, WEIGHTS).regret(result_with(problem, [[1.5]]))
        for problem in (get_problem("mop1"), get_problem("mop1", scaling="makelin"))
    ]
    assert regrets[0] == pytest.approx(regrets[1])


def test_makelins_scaling_has_no_regret_at_its_own_best_design():
    problem = get_problem("mop6", scaling="makelin")
    scorer = Scorer(problem, WEIGHTS)
    designs = scorer.best_points * [1, 0]
    assert scorer.regret(result_with(problem, designs)) < 1e-12


def test_a_one_point_reference_is_not_defined_and_says_why():
    problem = get_problem("zdt2")
    scorer = Scorer(problem, Weights.from_intervals([(0.7, 0.8), (0, 1)]))
    scores = scorer.score(result_with(problem, np.zeros((1, 30))))
    assert (scores.gd, scores.igd_plus, scores.regret) == (0, 0, 0)
    assert (scores.hv_ratio, scores.spread, scores.spacing) == (None,) * 3
    assert "single point" in scores.hv_note


def test_eight_objectives_are_scored_with_an_estimated_volume():
    problem = get_problem("dtlz2", objectives=8)
    designs = np.full((100, 17), 0.5)
    designs[:, :7] = np.random.default_rng(0).random((100, 7))
    scores = Scorer(problem).score(result_with(problem, designs))
    assert 0 < scores.hv_ratio < 1
    assert "estimate" in scores.hv_note


def test_what_cannot_be_scored_is_explained():
    problem = get_problem("zdt1")
    with pytest.raises(MosaError, match="needs a true front"):
        Scorer(Problem(problem.variables, problem.objectives))
    with pytest.raises(MosaError, match="for 2 objectives"):
        Scorer(problem, Weights.unrestricted(3))
    with pytest.raises(MosaError, match="another problem"):
        Scorer(problem).score(result_with(get_problem("zdt2"), np.zeros((1, 30))))
    with pytest.raises(MosaError, match="no design"):
        Scorer(problem).score(Search(problem, None, "sa", 100, 0).result())


def test_a_small_preferred_part_is_not_lost_in_a_coarse_sample():
    problem = get_problem("dtlz7", objectives=5)
    scorer = Scorer(problem, Weights.from_intervals([(0.02, 0.1)] * 4 + [(0.6, 0.9)]))
    best = {tuple(point) for point in scorer.best_points}
    assert best - {tuple(point) for point in problem.front()}
    assert best <= {tuple(point) for point in scorer.preferred_front}
