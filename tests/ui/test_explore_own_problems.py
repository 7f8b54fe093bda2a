"""Explore on the cases, on a problem from the form and on an operator's file."""

import pytest

from mosa_core import get_problem, optimize
from mosa_core.problems.files.operator import VARIABLE
from mosa_core.runs.run import State
from mosa_core.ui.navigation import EXPLORE, LEARN
from tests.runs.helpers import PATIENCE
from tests.ui.visits import button, press_run, run_to_end, shown, visit, words

STALL = """
format = 1
name = "Stall ![x](y)"
variables = [{name = "stock", low = 0, high = 60, integer = true}]
objectives = [
  {name = "sales", formula = "min(stock, poisson(40))", maximize = true},
  {name = "waste", formula = "FORMULA", best = 0, worst = 20},
]
"""


def own(formula="stock - sales", more=""):
    return {"problem": "own:", "own_problem": STALL.replace("FORMULA", formula) + more}


def field(page, label):
    return next(each for each in page.number_input if each.label.startswith(label))


@pytest.mark.parametrize("name", ["fleet", "inventory", "clinic"])
def test_a_case_is_described_and_runs_as_the_library_does(name):
    problem = get_problem(name)
    before = words(visit(problem=name))
    assert problem.description in before
    assert "The model assumes" in before
    page, run = run_to_end(problem=name, budget=1000)
    expected = optimize(problem, run.plan.weights, "sa", 1000, 1, confirm=True)
    assert run.frames[-1][0].result.to_frame().equals(expected.to_frame())
    assert run.plan.source.problem() is run.plan.problem
    assert page.dataframe
    assert not any(toggle.label == "True positions" for toggle in page.toggle)


def test_a_late_poll_does_not_empty_the_pilots_ranges():
    page = visit(**own(), full_speed=True, budget=400, algorithms=["sa"])
    before_the_pilot = page._tree.get_widget_states()
    run = press_run(page)
    assert run.wait(PATIENCE)
    proposed = field(shown(page), "Best sales (pilot)").value
    assert proposed == run.frames[-1][0].result.problem.objectives[0].best
    page._run(before_the_pilot)  # as from a browser that the proposals have not reached yet
    assert field(page, "Best sales (pilot)").value == proposed
    assert "no longer match" not in words(page)


def test_a_range_that_was_cleared_or_typed_stays_so_across_pages():
    page, _ = run_to_end(**own())
    field(page, "Best sales").set_value(None)
    field(page, "Worst sales").set_value(-1.0)
    shown(shown(page).switch_page(LEARN))
    shown(page.switch_page(EXPLORE))
    assert (field(page, "Best sales").value, field(page, "Worst sales").value) == (None, -1)
    sales = press_run(page).plan.problem.objectives[0]
    assert (sales.best, sales.worst) == (None, -1)


def test_a_pilots_ranges_are_shown_frozen_and_editable():
    assert "a pilot will propose" in visit(**own()).slider[0].label
    page, first = run_to_end(**own())
    sales = first.frames[-1][0].result.problem.objectives[0]
    for seen in (page, visit(first.id)):
        assert field(seen, "Best sales (pilot)").value == sales.best
        assert field(seen, "Worst sales (pilot)").value == sales.worst
        assert "no longer match" not in words(seen)
        assert "Improving sales by" in words(seen)

    field(page, "Best sales").set_value(99.0)
    assert "no longer match" in words(shown(page))
    second = press_run(page).plan.problem.objectives[0]
    assert (second.best, second.worst) == (99, sales.worst)

    field(page, "Worst sales").set_value(100.0)
    assert "must be above its worst (100). Swap them." in words(shown(page))
    assert button(page, "Run").disabled
    button(page, "Restore the original values").click()
    assert field(shown(page), "Best sales").value is None


def test_failed_replications_are_counted_and_listed_with_their_designs():
    page, run = run_to_end(**own("sqrt(30 - stock)"), budget=2000)
    assert run.state is State.FINISHED
    assert f"({run.frames[-1][0].result.samples_failed:,} failed)" in words(page)
    failures = page.dataframe[-1].value
    assert (failures["stock"] > 30).all()
    assert failures["What went wrong"].str.contains("sqrt").all()


def test_a_model_that_always_fails_says_why():
    page, run = run_to_end(**own("sqrt(-1 - stock)"))
    assert run.state is State.FAILED
    assert "kept failing" in words(page)
    assert "kept below" not in words(page)


def test_with_nothing_feasible_the_page_names_the_nearest_miss():
    page, _ = run_to_end(**own(more='constraints = [{name = "sales", at_least = 70}]'))
    assert "The nearest miss is" in words(page)
    assert "That design is" not in words(page)


def test_an_operators_file_comes_first_and_starts_small(tmp_path, monkeypatch):
    file = tmp_path / "stall.toml"
    file.write_text(own()["own_problem"], encoding="utf-8")
    monkeypatch.setenv(VARIABLE, str(file))
    run = press_run(visit(full_speed=True))
    assert (run.plan.source.kind, run.plan.problem.name) == ("operator", "Stall ![x](y)")
    assert (run.plan.budget, len(run.plan.configs)) == (2000, 1)
    assert run.wait(PATIENCE)

    monkeypatch.setenv(VARIABLE, str(tmp_path / "missing.toml"))
    assert "cannot be read" in words(visit())
