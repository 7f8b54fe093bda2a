"""The Trials page, and the ways to it and from it."""

import base64
import zlib
from itertools import product

import pytest

from mosa_core import MosaError
from mosa_core.problems.files import dump_problem
from mosa_core.problems.files.operator import VARIABLE
from mosa_core.runs.store.database import database
from mosa_core.runs.trials import storage, suggestions
from mosa_core.runs.trials.suggestions import next_trials
from mosa_core.search import advice
from tests.runs.trials.helpers import BREAD, GLUE, baked, new_study, planned, results, upload
from tests.ui.visits import button, shown, visit, words


def go(page, name):
    return shown(page.switch_page(f"pages/{name}.py"))


def press(page, label):
    button(page, label).click()
    return shown(page)


def fill(page, **texts):
    for label, text in texts.items():
        next(each for each in page.text_input if each.label.startswith(label)).set_value(text)
    return page


def kept():
    return storage.load_study(database(), storage.list_studies(database())[0].id)


def opened(study):
    storage.add_study(database(), study)
    return go(visit(), "trials")


def test_a_problem_without_formulas_leads_from_explore_to_its_first_trials():
    page = visit(own_problem=GLUE, problem="own:")
    assert "“Glue” has no formulas" in words(page)
    page = go(press(page, "Plan trials by hand"), "trials")
    assert page.selectbox(key="trials_problem").value == "My problem: Glue"
    press(page, "Propose the first trials")
    assert (kept().problem.name, len(kept().waiting)) == ("Glue", 6)


def test_a_link_to_such_a_problem_says_where_to_go():
    page = visit()
    page.query_params["text"] = (
        base64.urlsafe_b64encode(zlib.compress(GLUE.encode())).decode().rstrip("=")
    )
    page.query_params.update(weights="0:1,0:1", algorithms="auto", budget="999", seed="1", v="1")
    assert "“Glue” has no formulas" in words(shown(page))


def test_the_form_and_an_operators_file_lead_there_too(tmp_path, monkeypatch):
    (tmp_path / "glue.toml").write_text(GLUE, encoding="utf-8")
    monkeypatch.setenv(VARIABLE, str(tmp_path / "glue.toml"))
    assert "“Glue” has no formulas" in words(visit())
    page = go(visit(own_problem=dump_problem(BREAD)), "my_problem")
    assert "trials by hand" in words(page)
    offered = press(page, "Plan trials").selectbox(key="trials_problem").options
    assert offered[:2] == ["My problem: Bread recipe", "File: Glue"]


def test_a_mistake_keeps_what_was_typed_and_two_tabs_lose_nothing():
    one = press(opened(planned()), "Enter results")
    two = press(go(visit(), "trials"), "Enter results")
    assert "plain number" in words(press(fill(one, heat="122", grip="20", cost="lots"), "Save"))
    press(fill(one, cost="3,5"), "Save")
    assert results(kept()) == {1: (122, 0, 20, 3.5)}
    assert "20 is recorded, 21 is yours" in words(press(fill(two, grip="21"), "Save"))
    assert results(kept()) == {1: (122, 0, 20, 3.5)}
    press(two, "Save")
    assert results(kept()) == {1: (122, 0, 21, 3.5)}


def test_a_tab_that_is_behind_neither_proposes_again_nor_resets_the_weights():
    one, two = opened(planned([])), go(visit(), "trials")
    one.slider[0].set_value((0.5, 0.6))
    press(shown(one), "Propose more trials")
    press(two, "Propose more trials")
    assert (len(kept().trials), kept().intervals[0]) == (3, (0.5, 0.6))
    assert two.slider[0].value == (0.5, 0.6)
    two.slider[1].set_value((0.9, 1.0))
    assert "No weights fit" in words(shown(two))
    assert kept().intervals[1] == (0.3, 0.7)


def test_a_decision_is_kept_with_its_study_and_can_steer_it():
    study = new_study(BREAD)
    page = opened(baked(study.with_new(next_trials(study, 12))))
    assert "best bet" in page.subheader[0].value
    page = go(press(page, "Decide"), "decide")
    assert "a model's estimates" in words(page)
    page.slider(key="decide_weight_0").set_value((0.6, 0.7))
    shown(page)
    later = go(press(go(visit(), "trials"), "Decide"), "decide")
    assert later.slider(key="decide_weight_0").value == (0.6, 0.7)
    press(later, "Plan more trials with these weights")
    assert kept().intervals == ((0.6, 0.7), (0.3, 0.4))
    assert "Bread recipe" in press(page, "Take it to a workshop").selectbox[0].options


def test_a_best_bet_that_is_untried_can_be_planned_once(monkeypatch):
    monkeypatch.setattr(advice, "WORTHWHILE", 9)
    study, designs = new_study(BREAD), product((57.1, 66.1, 79.1), (60, 140), (200, 240))
    page = opened(baked(study.with_new([*map(study.blank_entry, designs)])))
    assert "You could stop here" in words(page)
    press(page, "Try it first")
    (trial,) = kept().waiting
    assert f"water {trial.entry.settings[0]:g} %" in page.subheader[0].value.replace("\\", "")
    assert "Try it first" not in [each.label for each in page.button]


def test_too_few_results_are_explained_on_both_pages():
    page = opened(upload(planned(), "1,120,a,,,yes,").study)
    assert "No trial has worked yet" in page.subheader[0].value
    page.session_state["decide_wanted"] = f"study:{storage.list_studies(database())[0].id}"
    assert "too few results" in words(go(page, "decide"))


def test_without_advice_the_results_can_still_be_corrected(monkeypatch):
    def refuse(*_):
        raise MosaError("No model fits.")

    monkeypatch.setattr(suggestions, "advise", refuse)
    page = opened(upload(planned(), "1,120,a,17,1.7,,").study)
    assert "No model fits" in words(page)
    press(fill(press(page, "Correct a trial"), grip="18"), "Save")
    assert results(kept()) == {1: (120, 0, 18, 1.7)}


@pytest.mark.parametrize("typing", [False, True])
def test_a_study_that_was_deleted_elsewhere_is_explained(typing):
    page = opened(planned())
    page = press(page, "Enter results") if typing else page
    storage.delete_study(database(), storage.list_studies(database())[0].id)
    assert "may have been deleted" in words(shown(page))
    assert button(page, "Close" if typing else "Propose the first trials")
