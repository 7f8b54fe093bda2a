"""Pages lead into each other, and carry the problem and the weights along."""

import pytest

from mosa_core.ui.navigation import DECIDE, LEADER_AND_FOLLOWER, RUNS_PAGE, WORKSHOP
from mosa_core.ui.workshop import setup_form
from mosa_core.ui.workshop.hand_over import TAKE_IT
from mosa_core.workshops.rooms import rooms
from tests.runs.helpers import PATIENCE
from tests.ui.visits import button, press_run, run_to_end, shown, visit, words


@pytest.fixture(autouse=True)
def no_precompiling(monkeypatch):
    monkeypatch.setattr(setup_form, "precompile_in_background", lambda _: None)


def opened(page):
    button(page.switch_page(WORKSHOP), "Open the workshop").click()
    return rooms().open(shown(page).session_state["workshop"]).workshop


def test_the_first_screen_leads_to_a_case_in_one_click():
    page = visit()
    assert page.selectbox(key="problem").value == "zdt1"
    button(page, "See a realistic case").click()
    assert "You choose" in words(shown(page))
    assert "See a realistic case" not in [each.label for each in page.button]


def test_a_workshop_takes_over_the_noise_and_the_objectives_from_explore():
    page = visit(problem="dtlz2", noise=35, objectives=4)
    workshop = opened(shown(page.switch_page(WORKSHOP)))
    problem = workshop.source.build().problem()
    assert (problem.name, problem.noise, len(problem.objectives)) == ("dtlz2", 0.35, 4)


def test_a_workshop_takes_over_the_ranges_from_explore():
    page = visit(problem="clinic")
    worst = next(each for each in page.number_input if each.label.startswith("Worst"))
    changed = worst.value * 2
    shown(worst.set_value(changed).root)
    assert opened(shown(page.switch_page(WORKSHOP))).objectives[0].worst == changed


def test_decide_takes_its_table_to_a_workshop_even_if_another_was_on_screen():
    page = visit()
    opened(shown(page.switch_page(WORKSHOP)))
    page.session_state["decide_wanted"] = "example"
    button(shown(page.switch_page(DECIDE)), TAKE_IT).click()
    assert "Medium hybrid" in opened(shown(page)).candidate_sets[0].names


def test_decide_takes_the_chosen_algorithm_and_runs_the_chosen_run_to_a_workshop():
    page, run = run_to_end(algorithms=["sa", "sa-ipi"], seed=5)
    result = run.frames[-1][1].result
    page.session_state["decide_wanted"] = f"run:{run.id}:sa-ipi:{result.samples_used}"
    button(shown(page.switch_page(DECIDE)), TAKE_IT).click()
    candidate_set = opened(shown(page)).candidate_sets[0]
    assert {tuple(row) for row in candidate_set.arrays["designs"]} <= {
        tuple(row) for row in result.designs
    }

    run_to_end(seed=6)  # the newest, which the form would offer first
    shown(page.switch_page(RUNS_PAGE)).menu_button(key=f"more_{run.id}").click(TAKE_IT)
    assert opened(shown(page)).candidate_sets[0].seed == 5


def test_weights_moved_after_a_leaders_search_go_along_to_decide():
    page = shown(visit(full_speed=True).switch_page(LEADER_AND_FOLLOWER))
    next(each for each in page.number_input if "Budget" in each.label).set_value(4000)
    assert press_run(page).wait(PATIENCE)
    shown(page).slider(key="weight_0_of_2").set_value((0.8, 0.9))
    button(shown(page), "Take it to Decide").click()
    assert shown(page).slider(key="decide_weight_0").value == pytest.approx((0.8, 0.9))
    assert "go beyond" not in words(page)
