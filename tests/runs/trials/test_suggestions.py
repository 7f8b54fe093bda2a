import numpy as np
import pytest

from mosa_core import Constraint, MosaError, Objective, Problem, Variable
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import assess
from mosa_core.runs.trials.rounding import rounded
from mosa_core.runs.trials.suggestions import analyse_study, next_trials
from tests.runs.trials.helpers import BREAD, baked, new_study, planned, upload

AIMS = [Objective("f"), Objective("g")]


def test_settings_are_round_and_within_their_bounds():
    variables = [
        Variable("a", 0, 1),
        Variable("b", 0.123, 1000),
        Variable("c", 0, 5000, integer=True),
        Variable("d", choices=[0.3333, 7]),
        Variable("e", 1 / 3, 1 / 3),
    ]
    found = rounded(Problem(variables, AIMS), np.array([[0.2987, 2, 1234, 0.3333, 1 / 3]]))
    assert found.tolist() == [[0.3, 0.123, 1200, 0.3333, 1 / 3]]


@pytest.mark.parametrize("limit", [{"equal_to": 100}, {"at_most": 100}, {"equal_to": 99.75}])
def test_the_parts_of_a_mixture_round_together(limit):
    total = Constraint("total", lambda X: X.sum(axis=1), **limit)
    problem = Problem([Variable(name, 0, 100) for name in "abcd"], AIMS, constraints=[total])
    designs = next(iter(limit.values())) * np.random.default_rng(0).dirichlet(np.ones(4), 10)
    found = rounded(problem, designs)
    assert (found.sum(axis=1) <= total.at_most + 1e-9).all()
    assert (found.sum(axis=1) >= (total.at_least or 0)).all()
    assert np.array_equal(found, found.round(2))
    assert np.abs(found - designs).max() < 1


def test_a_slipped_decimal_point_is_pointed_out_from_the_first_result_until_vouched_for():
    study = upload(planned(), "2,150,=b,412,3,,").study
    analysis = analyse_study(study)
    assert analysis.result is None
    assert [(each.number, each.column, each.value) for each in analysis.suspects] == [(2, 0, 412)]
    assert not analyse_study(study.with_verified(2, 0, 412.0)).suspects


def test_too_many_trials_at_once_are_refused():
    with pytest.raises(MosaError, match="from 1 to 20"):
        next_trials(planned(), 21)


def test_rounds_of_trials_lead_to_a_good_loaf_that_decide_recommends_too():
    study = new_study(BREAD)
    for count in (8, 4, 4):
        study = baked(study.with_new(next_trials(study, count)))
    analysis = analyse_study(study)
    assert analysis.result.estimated
    assert analysis.result.means[analysis.choice, 0] > 115
    assert (
        analysis.choice == assess(Alternatives.from_result(analysis.result), study.weights).choice
    )
    trial = study.trial(5)
    slip = trial.entry.model_copy(update={"values": (trial.entry.values[0], 85.0)})
    (suspect,) = analyse_study(study.with_trial(trial.with_entry(slip))).suspects
    assert (suspect.number, suspect.column) == (5, 1)
