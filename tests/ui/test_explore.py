"""The Explore page's logic, without a browser."""

import dataclasses
import threading

import pytest

from mosa_core import get_problem, optimize
from mosa_core.presentation.wording import outcome_sentence
from mosa_core.problems.catalogue import CATALOGUE
from mosa_core.runs import run as run_module
from mosa_core.runs.registry import RUNS
from mosa_core.runs.run import State
from mosa_core.search.registry import ALGORITHMS
from mosa_core.ui import current_run
from tests.runs.helpers import FOR_EVER, PATIENCE
from tests.ui.visits import button, press_run, run_to_end, shown, visit, words


def test_three_algorithms_race_by_default_with_the_published_settings():
    page = visit(problem="zdt4", full_speed=True, budget=400)
    run = press_run(page)
    assert [config.algorithm for config in run.plan.configs] == [
        "sa",
        "sa-ipi",
        "sa-ipi-adaptive",
    ]
    assert run.wait(PATIENCE)
    published = get_problem("zdt4").published_settings
    expected = optimize(run.plan.problem, run.plan.weights, "sa", 400, 1, settings=published)
    assert run.frames[-1][0].result.to_frame().equals(expected.to_frame())


def test_the_outcome_is_a_sentence_and_a_table_of_the_preferred_designs():
    page, run = run_to_end(confirm_sa=True, budget=1000)
    result = run.frames[-1][0].result
    assert result.confirmed
    assert outcome_sentence(result) in words(page)
    assert len(page.dataframe[0].value) == result.preferred.sum()


def test_the_replay_reaches_every_frame_though_algorithms_spend_unevenly():
    page, run = run_to_end(algorithms=["sa", "sa-ipi-adaptive"], budget=4000)
    assert len(set(page.select_slider[0].options)) == len(run.frames)


def test_every_problem_of_the_catalogue_opens():
    page = visit()
    for name, entry in CATALOGUE.items():
        if entry.group != "Twins":
            page.selectbox("problem").set_value(name)
            assert entry.summary in words(shown(page))
            assert not button(page, "Run").disabled


def test_a_new_problem_and_a_new_algorithm_appear_by_themselves(monkeypatch):
    monkeypatch.setitem(CATALOGUE, "new", dataclasses.replace(CATALOGUE["mop1"], title="Novel"))
    monkeypatch.setitem(ALGORITHMS, "extra", ALGORITHMS["sa"])
    page, run = run_to_end(problem="new", algorithms=["extra"], setting_new_extra_archive_size=3)
    assert "Novel" in page.selectbox("problem").options
    assert f"**SA.** {ALGORITHMS['sa'].summary}" in words(page)
    assert len(run.frames[-1][0].result.designs) == 3


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_runs_on_a_constrained_problem_with_its_settings_on_offer(name):
    page, run = run_to_end(problem="bnh", algorithms=[name])
    assert run.state is State.FINISHED
    assert set(run.plan.configs[0].settings) == {each.name for each in ALGORITHMS[name].settings}
    assert page.dataframe


def test_a_clash_is_named_and_reset_undoes_it():
    page = visit(weight_0_of_2=(0.7, 0.9), weight_1_of_2=(0.5, 1.0))
    assert "the lower ends add up to 1.2" in words(page)
    assert button(page, "Run").disabled
    button(page, "Reset").click()
    assert "0.30 to 0.60 for f2" in words(shown(page))
    assert not button(page, "Run").disabled


@pytest.mark.parametrize(
    ("order", "tightened"),
    [
        ([2, 0, 1], "0.00 to 0.50 for f1, 0.00 to 0.33 for f2 and 0.33 to 1.00 for f3"),
        ([1], "0.00 to 0.50 for each of f1 and f3 and 0.33 to 1.00 for f2"),
        ([], "0.00 to 1.00 for each of f1, f2 and f3"),
    ],
)
def test_a_whole_or_partial_ranking_gives_weights(order, tightened):
    assert tightened in words(visit(problem="dtlz2", weights_by="Ranking", ranking_3=order))


def test_only_a_concave_front_gets_the_note():
    assert "only its ends" in words(visit(problem="zdt2"))
    assert "only its ends" not in words(visit(problem="zdt1"))


def test_run_needs_an_algorithm_and_sound_settings():
    page = visit(algorithms=[])
    assert button(page, "Run").disabled
    assert "at least one algorithm" in words(page)
    page = visit(setting_zdt1_sa_step="wide")
    button(page, "Run").click()
    assert "'step' must be a number, not 'wide'" in words(shown(page))


def test_changed_controls_are_pointed_out_and_can_be_restored_or_the_run_cleared():
    page, _ = run_to_end()
    assert "no longer match" not in words(page)
    page.number_input("seed").set_value(2)
    assert "no longer match" in words(shown(page))
    button(page, "Restore controls").click()
    assert "no longer match" not in words(shown(page))

    page.number_input("seed").set_value(2)
    button(shown(page), "Clear the run").click()
    assert not shown(page).dataframe
    assert "run" not in page.query_params


def test_an_ended_run_gives_way_to_another_problem_and_can_be_brought_back():
    page, _ = run_to_end()
    page.selectbox("problem").set_value("inventory")
    assert "The model assumes" in words(shown(page))
    assert not page.dataframe
    button(page, "Back to the ZDT1 run").click()
    assert shown(page).dataframe
    assert page.selectbox("problem").value == "zdt1"


def test_a_link_restores_the_set_up():
    set_up = {"problem": "dtlz2", "objectives": 4, "noise": 5, "weight_3_of_4": (0.1, 0.3)}
    _, run = run_to_end(**set_up)
    page = visit(run.id)
    assert {key: page.session_state[key] for key in set_up} == set_up
    assert "no longer match" not in words(page)
    assert page.dataframe


def test_an_unknown_run_is_explained():
    page = visit("gone")
    assert "That run is gone" in words(page)
    assert "run" not in page.query_params


def test_running_again_stops_ones_own_run_but_not_somebody_elses(monkeypatch):
    monkeypatch.setattr(current_run, "WATCHING_SECONDS", FOR_EVER)
    owner = visit(algorithms=["sa"])
    first = press_run(owner)
    guests = press_run(visit(first.id))
    assert first.state in (State.PREPARING, State.RUNNING)
    second = press_run(owner)
    assert first.wait(PATIENCE)
    for run in (guests, second):
        assert run.state.working
        run.stop()


def test_a_full_server_says_so(monkeypatch):
    monkeypatch.setattr(RUNS, "slots", 0)
    page = visit()
    button(page, "Run").click()
    assert "This server is busy" in words(shown(page))


def test_an_early_run_is_getting_ready_and_a_failed_one_shows_its_reason(monkeypatch):
    release = threading.Event()

    def compile_and_fail(problem):
        release.wait(PATIENCE)
        raise OSError("the disk is full")

    monkeypatch.setattr(run_module, "compile_for", compile_and_fail)
    page = visit()
    run = press_run(page)
    assert "Getting ready" in page.get("progress")[0].proto.text
    release.set()
    assert run.wait(PATIENCE)
    assert "The run failed. OSError: the disk is full." in words(shown(page))


def test_a_small_budget_selects_the_search_for_costly_simulations_and_a_large_one_undoes_it():
    page, _ = run_to_end(problem="mop2", algorithms=["sa", "sa-ipi-adaptive"], budget=2_000)
    chosen = []
    for budget in (1_000, 5_000, 60):
        page.number_input("budget").set_value(budget).run()
        chosen.append(sorted(page.session_state["algorithms"]))
    assert chosen == [["gp", "sa"], ["sa", "sa-ipi-adaptive"], ["gp"]]
