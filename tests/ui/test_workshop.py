"""The facilitator's page, without a browser."""

import pytest
from streamlit import config

from mosa_core.ui.navigation import WORKSHOP
from mosa_core.ui.workshop import console
from mosa_core.workshops.rooms import rooms
from tests.ui.visits import button, run_to_end, shown, visit, words


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MOSA_HOME", str(tmp_path))
    monkeypatch.setattr(console, "DOUBLE_CLICK_SECONDS", 0)


def press(page, *labels):
    for label in labels:
        button(page, label).click()
        shown(page)
    assert not page.error


def rehearse(page, kind):
    shown(page.switch_page(WORKSHOP))
    shown(page.button_group[0].set_value(kind).root)
    press(page, "Rehearse with simulated people")
    return rooms().open(page.session_state["workshop"])


def test_one_person_rehearses_on_a_table_and_removes_someone():
    page = visit()
    room = rehearse(page, "A table")
    assert "mosa app --share" in words(page)
    press(page, "Close the round and reveal", "Compare what we have", "Open the vote")
    press(page, "Erase their name, answers and votes", "Close the vote", "End the workshop")
    assert (room.workshop.ended, len(room.workshop.round.votes)) == (True, 4)
    press(page, "All workshops", "Open", "Reopen the workshop")
    assert not room.workshop.ended


def test_a_workshop_on_a_run_starts_with_its_designs_and_can_search():
    page, run = run_to_end()
    room = rehearse(page, "A run")
    press(page, "Close the round and reveal")
    assert {"cover", "compare"} <= set(room.next_steps())
    assert room.workshop.candidate_sets[0].weights == run.plan.weights


def test_a_leader_and_follower_problem_can_be_opened():
    room = rehearse(visit(), "Leader and follower")
    assert room.workshop.source.build().problem().follower is not None


def test_a_double_click_takes_one_step(monkeypatch):
    page = visit()
    room = rehearse(page, "A table")
    monkeypatch.setattr(console, "DOUBLE_CLICK_SECONDS", 3600)
    press(page, "Close the round and reveal", "Compare what we have")
    assert room.workshop.round.stage == "revealed"


def test_a_deleted_workshop_in_the_address_is_explained():
    page = visit().switch_page(WORKSHOP)
    page.query_params["workshop"] = "gone"
    assert "may have been deleted" in words(shown(page))


def test_no_page_runs_on_the_network_without_authentication(monkeypatch):
    option = config.get_config_options()["server.address"]
    monkeypatch.setattr(option, "_get_val_func", lambda: "0.0.0.0")
    page = visit()
    assert "without a host key" in words(page)
    assert not page.button
