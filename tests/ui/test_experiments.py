import threading

import pytest

from mosa_core.experiments import background, storage
from mosa_core.experiments.executor import Executor
from tests.experiments.helpers import InProcess, small_grid
from tests.runs.helpers import PATIENCE
from tests.ui.visits import button, shown, visit, words

SMALL = {"problems": ["zdt1", "mop3"], "algorithms": ["sa", "sa-ipi"], "seeds": 3, "budget": 400}


@pytest.fixture(autouse=True)
def workers(monkeypatch, tmp_path):
    """They wait before seed 2 for as long as their gate is shut."""
    monkeypatch.setenv("MOSA_HOME", str(tmp_path))
    gate = threading.Event()
    workers = InProcess(lambda cell: cell["seed"] == 2 and not gate.wait(PATIENCE))
    workers.gate = gate
    monkeypatch.setattr(background, "local_workers", lambda low_priority: workers)
    yield workers
    gate.set()
    if job := background.latest_job():
        job.wait(PATIENCE)


def arrive(**state):
    page = visit().switch_page("pages/experiments.py")
    for key, value in state.items():
        page.session_state[key] = value
    return shown(page)


def press(page, label):
    button(page, label).click()
    return shown(page)


def planned(**changes):
    return arrive(**{f"experiment_quick_{key}": value for key, value in (SMALL | changes).items()})


def kept(title="trial"):
    name = storage.new_id()
    Executor(small_grid(), storage.journal_of(name), title).run(InProcess())
    return name


def test_an_experiment_is_started_stopped_resumed_extended_and_deleted(workers, monkeypatch):
    monkeypatch.setattr("mosa_core.ui.experiments.controls._SECONDS_TO_STOP", 0)
    page = press(planned(), "Start")
    assert page.query_params["experiment"] in (name := background.latest_job().id, [name])
    assert "Another experiment" in words(press(planned(), "Start"))
    press(page, "Stop")
    workers.gate.set()
    background.latest_job().wait(PATIENCE)
    assert f"This rests on {len(workers.asked)} of 12 runs" in words(shown(page))
    press(page, "Resume")
    background.latest_job().wait(PATIENCE)
    assert "On regret, sa-ipi ties with sa in all 2 cases" in words(shown(page))
    assert len(workers.asked) == 12
    press(page, "Run the new seeds")
    background.latest_job().wait(PATIENCE)
    assert "6 seeds" in words(shown(page))
    assert len(workers.asked) == 24
    assert button(press(page, "Delete this experiment"), "Start")
    assert not storage.listed()


def test_every_tab_shows_a_kept_experiment():
    page = arrive(experiment=kept())
    tabs = {
        "Medians": "Holm's correction",
        "Box plots": "Each dot is one run",
        "Convergence": "stopping early",
        "Attainment": "Half of the runs",
        "Export": "a row for each run",
    }
    assert [tab.label for tab in page.tabs] == list(tabs)
    for tab, expected in tabs.items():
        page.session_state["experiment_tab"] = tab
        assert expected in words(shown(page))


def test_a_case_is_set_up_on_explore():
    grid = small_grid()
    page = arrive(experiment=kept())
    next(each for each in page.selectbox if each.label == "On").set_value(grid.cases[-1])
    state = press(page, "Set it up on Explore").session_state
    assert (state["problem"], state["budget"]) == (grid.problems[-1], grid.budget)
    assert state["algorithms"] == list(grid.algorithms)
    assert page.slider(key="weight_0_of_2").value == (0.6, 0.9)  # the published set 2


def test_bad_choices_and_files_are_explained():
    assert "Write the noise as a percentage" in words(planned(noise=["loud"]))
    assert "Raise the budget" in words(press(planned(budget=5), "Start"))
    assert not storage.listed()
    name = kept()
    storage.journal_of(name).path.write_text('{"kind": "mosa-experiment", "format": 9}\n')
    assert "Upgrade mosa-workbench" in words(arrive(experiment=name))
    assert button(arrive(experiment="../unknown"), "Start")
