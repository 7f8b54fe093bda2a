"""Kept runs, decisions and problems, as a visitor meets them after a restart."""

import pytest

from mosa_core.runs.registry import RUNS
from mosa_core.runs.state import State
from mosa_core.runs.store.database import database
from mosa_core.runs.store.decisions import list_decisions
from mosa_core.runs.store.problems import list_problems
from mosa_core.runs.store.runs import list_runs
from mosa_core.ui import current_run
from mosa_core.ui.decide.example import EXAMPLE_CSV
from mosa_core.ui.navigation import DECIDE, MY_PROBLEM, RUNS_PAGE
from tests.runs.helpers import FOR_EVER, eventually
from tests.runs.store.kept import OWN, ended, kept_run, plan_of, server
from tests.ui.visits import button, run_to_end, shown, visit, words


def visit_page(name, run_id=None):
    return shown(visit(run_id).switch_page(name))


def press(page, label):
    button(page, label).click()
    return shown(page)


def choose(page, run_id, action):
    page.menu_button(key=f"more_{run_id}").click(action)
    return shown(page)


@pytest.mark.parametrize(
    "controls",
    [
        {"problem": "mop3", "noise": 35, "weight_0_of_2": (0.13, 0.57), "seed": 9},
        {"problem": "dtlz2", "objectives": 4, "weights_by": "Ranking", "ranking_4": [2, 0]},
        {"problem": "own:", "own_problem": OWN, "confirm_sa_unknown": False},
    ],
    ids=["test problem", "ranking", "own problem"],
)
def test_a_reopened_run_has_every_control_as_it_was(controls):
    _, run = run_to_end(**controls)
    RUNS._forget(run.id)
    page = visit(run.id)
    assert current_run.controls_of(RUNS.find(run.id)) == current_run.controls_of(run)
    assert {key: page.session_state[key] for key in controls} == controls
    assert "Finished" in words(page)
    assert "no longer match" not in words(page)


def test_an_interrupted_run_says_so_resumes_and_takes_more_budget():
    run = server(database()).start(plan_of(budget=600), FOR_EVER)
    eventually(lambda: run.frames)
    run.stop()
    ended(run)
    with database().writing() as connection:
        connection.execute("UPDATE runs SET state = 'running'")
    page = visit(run.id, full_speed=True)
    assert "The app was shut down while this run was going. Press Resume" in words(page)
    press(page, "Resume")
    assert ended(RUNS.find(run.id)).state is State.FINISHED

    longer = ended(RUNS.find(press(shown(page), "Go on").session_state["shown_run"]))
    assert (longer.plan.budget, current_run.controls_of(longer)["budget"]) == (1200, 1200)
    assert len(list_runs(database())) == 2


def test_the_runs_page_renames_searches_compares_and_deletes():
    page = visit_page(RUNS_PAGE)
    assert "No run is kept yet" in words(page)
    first, second = (kept_run(database(), plan_of(budget=budget)) for budget in (300, 400))

    choose(shown(page), first.id, "Rename")
    next(each for each in page.text_input if each.label == "Name").set_value("![x](y) *mine*")
    assert r"**\!\[x\]\(y\) \*mine\***" in [e.value.strip() for e in press(page, "Rename").markdown]

    page.checkbox(key="pick_all").check()
    shown(page)
    assert "has the best design" in words(press(page, "Compare"))
    press(page, "Back to the list").text_input[0].set_value("MINE")
    press(shown(page), "Delete")
    assert len(list_runs(database())) == 2
    press(page, "Delete for good")
    assert [entry.id for entry in list_runs(database())] == [second.id]


def test_decide_opens_any_kept_run_and_keeps_its_decision():
    run = kept_run(database())
    page = visit_page(DECIDE)
    page.selectbox(key="decide_source").set_value(f"kept:{run.id}")
    shown(page).slider(key="decide_weight_0").set_value((0.5, 0.6))
    shown(page)
    (entry,) = list_decisions(database())
    assert entry.summary == page.header[0].value.replace("\\", "")
    RUNS._forget(run.id)
    assert visit_page(DECIDE, run.id).slider(key="decide_weight_0").value == (0.5, 0.6)


def test_a_table_is_kept_with_its_decision_and_the_example_is_not():
    page = press(visit_page(DECIDE), "Try this example")
    page.slider(key="decide_weight_0").set_value((0.1, 0.2))
    shown(page).selectbox(key="decide_source").set_value("table")
    assert list_decisions(database()) == []
    shown(page).file_uploader[0].set_value(("vans.csv", EXAMPLE_CSV.encode(), "text/csv"))
    press(shown(page), "Use these columns").slider(key="decide_weight_1").set_value((0.7, 0.9))
    shown(page)
    (entry,) = list_decisions(database())
    again = visit_page(DECIDE)
    again.selectbox(key="decide_source").set_value(f"table:{entry.id}")
    assert shown(again).slider(key="decide_weight_1").value == (0.7, 0.9)


def test_my_problem_saves_and_reopens():
    page = shown(visit(problem="own:", own_problem=OWN).switch_page(MY_PROBLEM))
    press(press(page, "Save"), "Save")
    (entry,) = list_problems(database())
    again = visit_page(MY_PROBLEM)
    assert "Café rota" not in [each.value for each in again.text_input]
    next(each for each in again.menu_button if each.label == "Open").click(entry.id)
    assert "Café rota" in [each.value for each in shown(again).text_input]


def test_with_a_damaged_store_every_page_works_and_says_what_is_not_kept():
    database().path.write_text(before := "not a database, " * 20)
    page, run = run_to_end(problem="mop3")
    assert "This run is not being kept" in words(page)
    assert "What to choose" in [each.value for each in page.subheader]
    shown(page.switch_page(DECIDE)).slider(key="decide_weight_0").set_value((0.5, 0.6))
    assert "This decision is not being kept" in words(shown(page))
    assert "Not saved" in words(press(shown(page.switch_page(MY_PROBLEM)), "Save"))
    assert "is damaged" in words(shown(page.switch_page(RUNS_PAGE)))
    assert database().path.read_text() == before

    database().path.unlink()
    press(visit(run.id), "Try keeping it again")
    assert [entry.id for entry in list_runs(database())] == [run.id]
