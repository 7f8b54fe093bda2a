"""A run that is cut short, in any way, continues from what was kept."""

import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from mosa_core import MosaError, Weights, optimize
from mosa_core.runs import warm_start
from mosa_core.runs.run import Run
from mosa_core.runs.state import State
from mosa_core.runs.store import autosave
from mosa_core.runs.store.runs import list_runs, run_entry
from tests.runs.helpers import FOR_EVER, eventually, finished
from tests.runs.store.kept import (
    QUICK_ALGORITHMS,
    SOURCES,
    assert_same_frames,
    assert_same_result,
    ended,
    kept_run,
    plan_of,
    server,
)

# It writes all the time, so the kill is likely to land inside a transaction.
_SERVER = """
import time
from mosa_core.runs import run
from mosa_core.runs.registry import RUNS
from mosa_core.runs.store import autosave
from tests.runs.store.kept import QUICK_ALGORITHMS, plan_of
run.compile_for = lambda problem: None
autosave.LEAST_SECONDS_APART, autosave.SHARE_OF_TIME = 0, 0.7
started = RUNS.start(plan_of(algorithms=QUICK_ALGORITHMS, budget=3000), 0)
while len(started.frames) < 12 and not started.state.over:
    time.sleep(0.001)
started.set_pace(600)
print(started.id, flush=True)
time.sleep(600)
"""


def stopped_at(store, plan, replications):
    """Stopped by its own simulator, so in the middle of a mark."""

    def simulate(designs, rng):
        if run.spent >= replications:
            run.stop()
        return plan.problem.simulate(designs, rng)

    run = Run(replace(plan, problem=replace(plan.problem, simulate=simulate)), 0)
    run.autosaver = autosave.Autosaver(store, run.id, "stopped")
    run.start()
    assert ended(run).state is State.STOPPED
    return run


def resumed(store, run_id):
    restarted = server(store)
    return ended(restarted.resume(restarted.open(run_id), 0))


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_after_kill_9_a_run_resumes_and_ends_as_an_unbroken_one(store):
    with subprocess.Popen(
        [sys.executable, "-c", _SERVER],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"MOSA_HOME": str(store.path.parent)},
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            run_id = process.stdout.readline().strip()
            assert run_entry(store, run_id).state is State.RUNNING
            with pytest.raises(MosaError, match="Another process is still at work"):
                server(store).open(run_id)
        finally:
            process.send_signal(signal.SIGKILL)

    entry = run_entry(store, run_id)
    assert (entry.state, entry.resumes_exactly) == (State.INTERRUPTED, True)
    assert 0 < entry.spent < 3000
    run = resumed(store, run_id)
    assert (run.id, run.state, run.note) == (run_id, State.FINISHED, None)
    unbroken = finished(plan_of(algorithms=QUICK_ALGORITHMS, budget=3000))
    assert_same_frames(run.frames, unbroken.frames)
    assert_same_frames(server(store).open(run_id).frames, unbroken.frames)
    assert run_entry(store, run_id).fingerprint is None, "a finished run needs no checkpoint"


@pytest.mark.parametrize("replications", [0, 300, 1100], ids=["pilot", "search", "confirmation"])
def test_a_stopped_run_resumes_exactly(store, replications):
    plan = plan_of(algorithms=("sa-ipi", "sa-ipi-adaptive"), budget=1200)
    run = resumed(store, stopped_at(store, plan, replications).id)
    assert_same_frames(run.frames[-1:], finished(plan).frames[-1:])
    assert [entry.state for entry in list_runs(store)] == [State.FINISHED]


def test_a_pause_is_kept_at_once_and_a_second_server_cannot_resume_it(store):
    run = server(store).start(plan_of(SOURCES["built-in"]), FOR_EVER)
    try:
        eventually(lambda: run.frames)
        run.set_paused(True)
        eventually(lambda: run_entry(store, run.id).state is State.PAUSED)
        assert run_entry(store, run.id).spent == run.history.spent > 0
        with pytest.raises(MosaError, match="resumed already"):
            autosave.Autosaver.take_over(store, run.id)
    finally:
        run.stop()
    assert ended(run).autosaver.error is None


@pytest.mark.parametrize("change", ["fingerprint = 'other code'", "body = x'0123'"])
def test_an_unusable_checkpoint_is_said_so_and_the_run_goes_on_from_its_result(store, change):
    earlier = stopped_at(store, plan_of(), 400)
    with store.writing() as connection:
        connection.execute(f"UPDATE checkpoints SET {change}")
    run = resumed(store, earlier.id)
    assert (run.state, run.note) == (State.FINISHED, warm_start.NOT_EXACTLY)
    assert 880 < run.history.spent <= 900
    assert_same_frames(run.frames[: len(earlier.frames)], earlier.frames)
    assert_same_frames(server(store).open(earlier.id).frames, earlier.frames)


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_more_budget_is_the_library_going_on_and_leaves_the_first_run(store, source):
    plan = plan_of(source)
    first, restarted = kept_run(store, plan), server(store)
    longer = ended(restarted.extend(restarted.open(first.id), 1500, 0))

    start = first.frames[-1][0].result
    left = 1500 - start.samples_used
    alone = optimize(plan.problem, plan.weights, "sa-ipi", left, 7, confirm=True, start=start)
    both = replace(alone, samples_used=start.samples_used + alone.samples_used, budget=1500)
    assert_same_result(longer.frames[-1][0].result, both)
    spent = [frame[0].result.samples_used for frame in longer.frames]
    assert spent == sorted(set(spent))
    assert_same_frames(server(store).open(longer.id).frames, longer.frames)
    names = [(entry.name, entry.budget) for entry in list_runs(store)]
    assert names == [(f"{plan.title}, continued to 1,500", 1500), (plan.title, 900)]
    with pytest.raises(MosaError, match="counts the replications already spent"):
        restarted.extend(first, 900)


def test_a_longer_run_resumes_exactly_too(store):
    first, app = kept_run(store), server(store)
    unbroken = ended(app.extend(first, 1800, 0))
    broken = app.extend(first, 1800, FOR_EVER)
    eventually(lambda: len(broken.frames) > len(first.frames))
    broken.stop()
    assert ended(broken).state is State.STOPPED
    assert_same_frames(resumed(store, broken.id).frames[-1:], unbroken.frames[-1:])


def test_a_run_steered_from_another_keeps_its_start_and_resumes_exactly(store):
    first = kept_run(store)
    plan = warm_start.reweighted(
        first.plan, first.frames[-1][0].result, Weights.from_ranking([1, 0])
    )
    run = resumed(store, stopped_at(store, plan, 200).id)
    assert_same_result(run.plan.start, plan.start)
    assert_same_frames(run.frames[-1:], finished(plan).frames[-1:])


def test_only_the_latest_stopped_runs_keep_a_checkpoint(store, monkeypatch):
    monkeypatch.setattr(autosave, "MOST_STOPPED", 2)
    runs = [stopped_at(store, plan_of(), 200) for _ in range(3)]
    assert [run_entry(store, run.id).resumes_exactly for run in runs] == [False, True, True]
