from dataclasses import replace

import numpy as np
import pytest

from mosa_core import Objective, Problem, Variable, Weights
from mosa_core.workshops.blending import with_best_blend
from tests.analysis.decision.helpers import alternatives_with

CLASHING = [Weights.from_intervals([(end, end), (0, 1)]) for end in (0.1, 0.9)]


def two_ends(failing):
    """A flat front with only its ends found. Between them, a share of the replications fails."""

    def model(designs, rng):
        values = np.hstack([designs, 1 - designs]) + rng.normal(0, 0.01, (len(designs), 2))
        return np.where(rng.random(designs.shape) < failing, np.nan, values)

    aims = [Objective(name, maximize=True, best=1, worst=0) for name in "ab"]
    problem = Problem([Variable("x", 0, 1)], aims, model)
    found = alternatives_with([[0, 1], [1, 0]], 0.05)
    return replace(found, problem=problem, designs=np.array([[0.0], [1.0]]))


@pytest.mark.parametrize(("failing", "designs"), [(0, 3), (0.6, 2)])
def test_a_blend_joins_only_if_it_runs_reliably(failing, designs):
    assert len(with_best_blend(two_ends(failing), CLASHING, 1200, 1)[0]) == designs


def test_a_blend_of_designs_that_a_rare_event_sways_is_no_surer_than_they_are():
    rare = replace(two_ends(0), rare_events=np.array([[True, False], [False, False]]))
    found, _ = with_best_blend(rare, CLASHING, 1200, 1)
    assert found.rare_events[2].tolist() == [True, False]
    assert found.stderr[2] == pytest.approx([0.05, 0], abs=0.002)
