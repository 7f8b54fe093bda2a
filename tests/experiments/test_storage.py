"""Stopping, resuming, and the stored format."""

import shutil
from pathlib import Path

import pytest

from mosa_core import MosaError
from mosa_core.experiments import storage
from mosa_core.experiments.executor import Executor
from mosa_core.experiments.exports import runs_csv
from mosa_core.experiments.journal import Journal
from mosa_core.experiments.runs import Runs
from tests.experiments.helpers import InProcess, small_grid

HERE = Path(__file__).parent


@pytest.fixture
def journal(tmp_path):
    return Journal(tmp_path / "trial.jsonl")


def work(journal, workers=None, **changes):
    """The CSV, and the cells that had to be run for it."""
    executor, workers = Executor(small_grid(**changes), journal), workers or InProcess()
    executor.run(workers)
    return runs_csv(executor.runs()), workers.asked


def test_a_stopped_experiment_resumes_where_it_was(journal):
    executor, first = Executor(small_grid(), journal), InProcess()
    executor.run(first, lambda now: now.finished == 5 and executor.stop())
    assert len(first.asked) == 5
    resumed, asked = work(journal)
    whole, every = work(None)
    assert resumed == whole
    assert first.asked + asked == every
    assert work(journal) == (whole, [])


def test_a_line_cut_short_costs_that_run_alone(journal):
    whole, asked = work(journal)
    journal.path.write_bytes(journal.path.read_bytes()[:-40])
    assert work(journal) == (whole, asked[-1:])
    assert runs_csv(Runs(*journal.read())) == whole


def test_another_grid_takes_over_only_the_runs_that_fit_it(journal):
    whole, _ = work(journal)
    assert {cell["seed"] for cell in work(journal, seeds=4)[1]} == {4}
    assert len(work(journal, budget=200)[1]) == 12
    assert journal.read()[0] == small_grid(budget=200)
    assert work(journal) == (whole, [])


def test_a_failed_run_is_told_and_tried_again(journal):
    executor = Executor(small_grid(), journal)
    executor.run(InProcess(lambda cell: cell["seed"] == 2 and {"error": "It crashed (SIGKILL)."}))
    assert (executor.progress().finished, executor.progress().failed) == (8, 4)
    assert set(executor.runs().failures.values()) == {"It crashed (SIGKILL)."}
    assert [cell["seed"] for cell in work(journal)[1]] == [2] * 4


def test_the_time_left_follows_the_pace_and_leaves_out_the_start(monkeypatch):
    clock, left = [0.0], []

    def tick(_):
        clock[0] += 3 if clock[0] else 100

    monkeypatch.setattr("mosa_core.experiments.executor.monotonic", lambda: clock[0])
    Executor(small_grid(seeds=1)).run(InProcess(tick), lambda now: left.append(now.seconds_left))
    assert left[:4] == [None, 6, 3, 0]


def test_format_1_opens_whole_and_can_be_added_to(journal):
    shutil.copy(HERE / "format1.jsonl", journal.path)
    assert journal.heading().title == "format1"
    grid, outcomes = journal.read()
    assert runs_csv(Runs(grid, outcomes)) == (HERE / "format1.csv").read_text()
    first = next(iter(outcomes.values()))
    assert [spent for spent, _ in first.curve] == [20, 40, 80, 140, 200, 300]
    assert first.front
    assert [cell["seed"] for cell in work(journal, **vars(grid) | {"seeds": 2})[1]] == [2] * 4


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"problem,seed\nzdt1,1\n", "not an experiment"),
        (b"\xff\xfe\0", "not an experiment"),
        (b"[1]", "not an experiment"),
        (b'{"kind": "mosa-experiment", "format": 2}\n', "has format 2.*Upgrade"),
    ],
)
def test_any_other_file_is_refused_and_left_alone(journal, content, words):
    journal.path.write_bytes(content)
    with pytest.raises(MosaError, match=words):
        work(journal)
    assert journal.path.read_bytes() == content


def test_one_that_is_running_cannot_be_started_again_or_deleted(tmp_path, monkeypatch):
    monkeypatch.setenv("MOSA_HOME", str(tmp_path))
    name = storage.new_id()
    Executor(small_grid(), storage.journal_of(name), "trial")
    with storage.locked(name):
        for attempt in (lambda: storage.delete(name), storage.locked(name).__enter__):
            with pytest.raises(MosaError, match="running already"):
                attempt()
    assert storage.listed()[name].title == "trial"
    storage.delete(name)
    assert not list(storage.folder().iterdir())
    with pytest.raises(MosaError, match="no experiment"):
        storage.journal_of("../other")
