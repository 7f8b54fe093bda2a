import numpy as np
import pytest

from mosa_core import MosaError, Weights, get_problem, optimize
from mosa_core.analysis.scoring import Scorer
from mosa_core.experiments import algorithms, published
from mosa_core.experiments.grid import Case, require_runnable
from mosa_core.experiments.outcome import INDICATORS
from mosa_core.experiments.presets import PRESETS, chosen_grid
from mosa_core.experiments.worker import measure
from tests.experiments.helpers import small_grid


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"problems": ["zdt11"]}, "Did you mean 'zdt1'"),
        ({"problems": ["fleet"]}, "test problems only"),
        ({"problems": []}, "at least one problem"),
        ({"algorithms": ["nsga"]}, "Did you mean 'nsga2'"),
        ({"algorithms": ["sa:hot"]}, "NAME=VALUE"),
        ({"algorithms": ["sa:heat=1"]}, "no setting 'heat'"),
        ({"algorithms": ["sa:temperature=nan"]}, "finite"),
        ({"algorithms": [f"sa:memory={m}" for m in range(11)]}, "at most 10"),
        ({"weights": [4]}, "no weight set 4"),
        ({"weights": ["2", "0.9:0.6"]}, "cannot run on zdt1"),
        ({"weights": ["0:1,0:1,0:0.5"]}, "3 intervals, for 2 objectives"),
        ({"noise": [-0.1]}, "noise"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": 1000, "noise": np.linspace(0, 1, 30)}, "120,000 runs"),
        ({"budget": 10}, "sa cannot run on zdt1.*Raise the budget"),
        ({"scaling": "log"}, "no scaling"),
        ({"published": "yes"}, "True or False"),
    ],
)
def test_bad_choices_are_refused_before_any_run(changes, words):
    with pytest.raises(MosaError, match=words):
        require_runnable(small_grid(**changes))


def test_other_spellings_give_the_same_grid():
    spelt = small_grid(
        problems=("ZDT1", " mop3", "zdt1"), algorithms=["SA", "sa-ipi"], weights=2, noise=0.2
    )
    assert spelt == small_grid()
    assert len(set(spelt.cells())) == spelt.size == 12


def test_a_peer_that_is_not_installed_names_the_extra(monkeypatch):
    monkeypatch.setattr(algorithms, "find_spec", lambda name: None)
    assert algorithms.available()[-1] == "rtea"
    with pytest.raises(MosaError, match="peers extra"):
        require_runnable(small_grid(algorithms=["cma-es"]))


def test_a_cell_is_the_run_that_optimize_gives():
    grid = small_grid(published=True, scaling="makelin", budget=1000)
    outcome = measure(grid.cell(Case("mop3", "0.6:0.9", 0.1), "sa-ipi:temperature=0.5", 7))
    problem = get_problem("mop3", 0.1, scaling="makelin")
    weights = Weights.from_intervals([(0.6, 0.9), (0, 1)])
    settings = problem.published_settings | {"temperature": 0.5}

    def scores(budget):
        result = optimize(problem, weights, "sa-ipi", budget, 7, settings=settings)
        return {name: getattr(Scorer(problem, weights).score(result), name) for name in INDICATORS}

    assert outcome.scores == scores(1000)
    # This algorithm does not plan by its budget, so a stage of the curve is a shorter run.
    assert dict(outcome.curve)[350] == pytest.approx(scores(350), rel=1e-4)
    assert (np.diff(outcome.front, axis=0) * [1, -1] >= 0).all()


@pytest.mark.parametrize("algorithm", [*algorithms.PEERS, "auto"])
def test_peers_and_the_default_can_take_part(algorithm):
    (cell,) = small_grid(problems="zdt1", algorithms=algorithm, seeds=1, budget=1500).cells()
    outcome = measure(cell)
    assert 0 < outcome.samples_used <= 1500
    assert 0 < outcome.scores["regret"] < 3


def test_the_presets_are_the_published_studies():
    his = PRESETS["makelin"].grid
    assert {(case, name) for case in his.cases for name in his.algorithms} == {*published.medians()}
    assert his.size == 96 * 30
    assert PRESETS["mattila"].grid.size == 5 * 4 * 3 * 30
    assert chosen_grid("makelin", seeds=2, noise=None).size == 96 * 2
    assert all(chosen_grid(name) == preset.grid for name, preset in PRESETS.items())
