"""A bilevel problem on its way through the page, the store, Decide, the form and the command."""

import json

import numpy as np
import pytest

from mosa_core import get_problem
from mosa_core.analysis.follower_view import follower_view
from mosa_core.cli import main
from mosa_core.problems.files import TEMPLATES, ProblemError, dump_problem
from mosa_core.runs.registry import RUNS, Registry
from mosa_core.runs.store.database import database
from mosa_core.runs.store.runs import list_runs
from mosa_core.ui.navigation import DECIDE, EXPLORE, LEADER_AND_FOLLOWER
from mosa_core.ui.problem_form.draft import Draft
from tests.runs.helpers import PATIENCE
from tests.ui.visits import press_run, shown, visit, words

TOLL_ROAD = TEMPLATES["Toll road"]


def on_the_page(run_id=None, **controls):
    return shown(visit(run_id, **controls).switch_page(LEADER_AND_FOLLOWER))


def finished(**controls):
    page = on_the_page(full_speed=True, **controls)
    run = press_run(page)
    assert run.wait(PATIENCE)
    assert run.state == "finished", run.reason
    return shown(page), run


def test_a_watershed_run_is_shown_kept_and_decided_on():
    page, run = finished(bilevel_budget_watershed_8=10_000)
    result = run.frames[-1][0].result
    assert "long tail" in words(page)
    assert f"{result.follower_samples:,} for the follower" in words(page)
    shown(page.slider(key="bilevel_point").set_value(1).run())
    assert f"total benefit = {result.means[:, 0].min():.4g}" in words(page)
    assert "gets benefit 2" in page.table[1].value.to_string()

    reopened = Registry(store=database).open(run.id).frames[-1][0].result
    assert reopened.problem.follower == result.problem.follower
    assert reopened.follower_samples == result.follower_samples
    assert np.array_equal(reopened.outputs, result.outputs)
    assert "breaks its ties" in words(shown(page.switch_page(DECIDE)))
    assert "Move a slider" in words(shown(page.switch_page(EXPLORE)))


def test_a_problem_from_the_form_runs_and_stays_off_explore():
    text = dump_problem(TOLL_ROAD)
    budget = {"bilevel_budget_Toll road_3": 5_000}
    page, _ = finished(own_problem=text, bilevel_problem="own:", **budget)
    assert "It sets toll, and wants high toll income" in words(page)
    assert "the leader would get toll income" in words(page)
    assert "long tail" not in words(page)
    assert "Toll road" not in str(shown(page.switch_page(EXPLORE)).selectbox[0].options)


@pytest.mark.parametrize(
    ("extra", "said"),
    [
        ('[[objectives]]\nname = "noise"\nformula = "speed"', "and noise ="),
        ('[[constraints]]\nname = "odd"\nformula = "toll"\nat_least = 30', "no feasible design"),
    ],
)
def test_three_objectives_and_nothing_feasible(extra, said):
    text, budget = f"{dump_problem(TOLL_ROAD)}\n{extra}", {"bilevel_budget_Toll road_3": 2_000}
    assert said in words(finished(own_problem=text, bilevel_problem="own:", **budget)[0])


def test_the_forms_switch_hides_the_follower_without_forgetting_it():
    draft = Draft.of(TOLL_ROAD)
    draft.bilevel = False
    assert not any(each.follower for each in draft.spec().variables)
    draft.bilevel = True
    assert draft.spec() == TOLL_ROAD
    plain = Draft.of(TEMPLATES["Bakery"])
    plain.bilevel = True
    with pytest.raises(ProblemError, match="follower has no variables"):
        plain.spec()


def test_the_command_keeps_a_run_that_opens_with_its_followers_front(capsys):
    assert main(["run", "tp2", "--budget", "4000", "--seed", "1", "--json", "--keep"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["algorithm"] == "bilevel-sa"
    assert printed["problem"]["follower"]["n_variables"] == 2
    assert 0 < printed["follower_samples"] < 4000

    run = RUNS.open(list_runs(database())[0].id)
    assert on_the_page(run.id).selectbox(key="bilevel_problem").value == "tp2"
    result = run.frames[-1][0].result
    view, x = follower_view(result, 0), result.designs[0, 0]
    # The follower's front is sqrt(f1) + sqrt(f2) = x, and its middle is at y1 = x / 2.
    assert np.median(np.sqrt(view.front).sum(axis=1)) == pytest.approx(x, abs=0.02)
    assert view.middle.design == pytest.approx([x, x / 2, 0], abs=0.1)
    assert view.middle.values[:2] == pytest.approx(
        get_problem("tp2").true_objectives(view.middle.design)
    )
