from dataclasses import replace

import numpy as np
import pytest

from mosa_core import Weights, get_problem, optimize
from mosa_core.presentation.run_comparison import ComparedRun, RunComparison
from mosa_core.runs.comparison import best_designs
from mosa_core.runs.snapshot import snapshot_of
from tests.runs.helpers import plan_for, workshop

WEIGHTS = Weights.from_intervals([(0.2, 0.4), (0, 1)])


def searched(problem, weights=WEIGHTS, seed=1):
    return optimize(problem, weights, "sa", 400, seed)


def rescaled(**changes):
    cost, uptime = workshop().objectives
    return replace(workshop(), objectives=[replace(cost, **changes), uptime])


def compared(*results):
    runs = [
        ComparedRun(name, plan_for(result.problem), snapshot_of(result, False, None))
        for name, result in zip("AB", results, strict=True)
    ]
    return RunComparison(runs)


def test_a_run_with_other_ranges_and_weights_is_judged_by_those_of_the_first():
    other = searched(rescaled(worst=500), None, seed=2)
    cost, uptime = other.means.T
    by_hand = 0.3 * (50 - cost) / 40 + 0.7 * (uptime - 0.8) / 0.19
    found = best_designs([searched(workshop()), other])[1]
    assert (found.row, found.utility) == (np.argmax(by_hand), pytest.approx(by_hand.max()))


def test_the_sentence_says_whether_noise_explains_the_gap():
    first = replace(searched(workshop()), confirmed=True)
    for error, words in ((1e-6, "more than noise would explain"), (10.0, "Noise could explain")):
        ours = replace(first, stderr=np.full_like(first.stderr, error))
        sentence = compared(ours, replace(ours, utilities=ours.utilities + 0.05)).sentence()
        assert "“B” has the best design" in sentence
        assert words in sentence


def test_infeasible_runs_and_those_with_other_objectives_are_not_ranked():
    first = searched(workshop())
    missed = replace(first, feasible=np.zeros_like(first.feasible))
    assert "Fewer than two" in compared(first, missed).sentence()
    apart = compared(first, searched(get_problem("mop3")))
    assert "different objectives" in apart.sentence()
    assert ["Seed", "1", "1"] in apart.grid().rows
