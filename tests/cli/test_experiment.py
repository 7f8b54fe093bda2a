import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from mosa_core.cli import experiment
from tests.experiments.helpers import InProcess

SMALL = "experiment --problems zdt1,mop3 --algorithms sa,sa-ipi --seeds 3 --budget 400 --out t.csv"


@pytest.fixture(autouse=True)
def asked(monkeypatch, tmp_path):
    """The cells that have been run in this process."""
    monkeypatch.setenv("MOSA_HOME", str(tmp_path / "home"))
    workers = InProcess()
    monkeypatch.setattr(experiment, "local_workers", lambda count: workers)
    return workers.asked


def test_it_saves_a_row_for_each_run_and_prints_the_comparison(mosa):
    more = "--problems zdt1 --seeds 1 --weights 1,none --weights 0.2:0.4 --noise 0,0.1"
    done = mosa(f"{SMALL} {more} --against sa-ipi")
    table = pd.read_csv("t.csv")
    assert done.status == 0
    assert len(table.drop_duplicates(["problem", "algorithm", "weights", "noise", "seed"])) == 12
    assert (table[["gd", "regret"]] >= 0).all(axis=None)
    assert "On regret, sa ties with sa-ipi in all 6 cases" in done.out
    assert "12/12" in done.err


def test_runs_are_not_repeated_while_the_file_exists(mosa, asked):
    first = mosa(SMALL)
    again = mosa(f"{SMALL} --format latex --indicators spread")
    assert len(asked) == 12
    assert "12 of 12 runs were finished earlier" in again.err
    assert r"\caption{Median spread" in again.out
    Path("t.csv").unlink()
    assert mosa(SMALL).out == first.out
    assert len(asked) == 24


def test_a_preset_can_be_cut_down_and_stands_beside_the_published_figures(mosa):
    done = mosa("experiment --preset makelin --problems zdt1 --weights 1 --seeds 1 --out t.csv")
    assert "Harri Mäkelin (2013)" in done.out
    assert "0.738" in done.out
    assert "Median hypervolume ratio" in done.out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("experiment --out t.csv", "Give --problems and --algorithms"),
        ("experiment --preset makelen --out t.csv", "Did you mean 'makelin'"),
        (f"{SMALL} --out t.json", "ending in .csv"),
        (f"{SMALL} --out nowhere/t.csv", "folder does not exist"),
        (f"{SMALL} --budget 5", "Raise the budget"),
        (f"{SMALL} --indicators speed", "no indicator 'speed'"),
        (f"{SMALL} --against rtea", "no algorithm in this experiment 'rtea'"),
        (f"{SMALL} --workers 0", "workers must be from 1"),
        (f"{SMALL} --scheduler=", "with its port"),
        (f"{SMALL} --workers 2 --scheduler 127.0.0.1:1", "not both"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_the_old_file(mosa, line, words):
    Path("t.csv").write_text("earlier")
    done = mosa(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert words in done.err
    assert Path("t.csv").read_text() == "earlier"
    assert not list(Path("home").rglob("*.jsonl"))


def test_a_failed_run_is_reported_and_the_rest_are_saved(mosa, monkeypatch):
    workers = InProcess(lambda cell: cell["seed"] == 3 and {"error": "It crashed."})
    monkeypatch.setattr(experiment, "local_workers", lambda count: workers)
    done = mosa(SMALL)
    assert done.status == 1
    assert "4 of the runs failed. The first was sa on zdt1" in done.err
    assert set(pd.read_csv("t.csv").seed) == {1, 2}


def test_after_ctrl_c_the_same_command_finishes_what_real_workers_began(mosa, asked):
    line = f"{SMALL} --seeds 1000 --workers 1"
    command = [sys.executable, "-m", "mosa_core.cli", *line.split()]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        # A test run in the background ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not Path("t.csv").exists():
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert b"The same command goes on" in process.communicate()[1]
    assert process.returncode == 130
    begun = pd.read_csv("t.csv")
    seeds = begun.seed.max() + 1
    assert mosa(f"{SMALL} --seeds {seeds}").status == 0
    assert len(asked) == 4 * seeds - len(begun)
    mosa(f"{SMALL} --seeds {seeds} --out whole.csv")
    assert Path("t.csv").read_text() == Path("whole.csv").read_text()
