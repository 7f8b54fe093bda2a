import dataclasses
import threading
import time

import numpy as np
import pytest

from mosa_core import MosaError, optimize
from mosa_core.analysis.scoring import Scorer
from mosa_core.runs import run as run_module
from mosa_core.runs.run import MARKS, Run, State
from mosa_core.runs.snapshot import replications_spent
from mosa_core.search.registry import ALGORITHMS
from tests.runs.helpers import (
    FOR_EVER,
    PATIENCE,
    Turnstile,
    eventually,
    finished,
    plan_for,
    workshop,
)


def started(plan, seconds):
    run = Run(plan, seconds)
    run.start()
    return run


@pytest.mark.parametrize("confirm", [None, True])
def test_pauses_and_changes_of_pace_give_the_result_of_optimize(confirm):
    plan = plan_for(algorithms=ALGORITHMS, confirm=confirm)
    run = started(plan, FOR_EVER)
    eventually(lambda: run.frames)
    run.set_paused(True)
    run.set_pace(0.5)
    run.set_paused(False)
    eventually(lambda: len(run.frames) > 5)
    run.set_pace(0)
    assert run.wait(PATIENCE)
    assert run.state is State.FINISHED
    for name, snapshot in zip(ALGORITHMS, run.frames[-1], strict=True):
        expected = optimize(plan.problem, plan.weights, name, 2400, 7, confirm=confirm)
        assert snapshot.result.to_frame().equals(expected.to_frame())
        assert snapshot.result.samples_used == expected.samples_used
        assert snapshot.scores == Scorer(plan.problem, plan.weights).score(expected)


def test_a_paced_run_takes_at_least_its_time():
    finished(plan_for(workshop()))  # compiling must not count as pacing
    start = time.monotonic()
    assert started(plan_for(workshop()), 0.6).wait(PATIENCE)
    assert time.monotonic() - start >= 0.6 * (MARKS - 1) / MARKS


def test_a_pause_halts_the_simulator_within_a_mark_and_a_stop_keeps_what_was_found():
    simulator = Turnstile()
    run = started(plan_for(workshop(simulator), budget=1_000_000), 0)
    simulator.allow(4)
    eventually(lambda: simulator.calls == 5)
    run.set_paused(True)
    assert run.state is State.PAUSED
    simulator.allow(1000)
    assert not run.wait(0.2)
    assert simulator.calls == 5

    run.stop()
    assert run.wait(PATIENCE)
    assert run.state is State.STOPPED
    ((snapshot,),) = run.frames
    assert snapshot.result.samples_used == 5 * 20
    assert snapshot.result.preferred.any()
    assert not snapshot.result.confirmed


def test_every_algorithm_stopped_early_gives_its_best_list():
    run = started(plan_for(algorithms=ALGORITHMS, budget=30_000), FOR_EVER)
    eventually(lambda: run.frames)
    run.stop()
    assert run.wait(PATIENCE)
    for snapshot in run.frames[-1]:
        assert 0 < snapshot.result.samples_used < 30_000
        assert snapshot.result.preferred.any()


def test_an_abandoned_pause_ends_the_run_and_says_why(monkeypatch):
    monkeypatch.setattr(run_module, "LONGEST_PAUSE_SECONDS", 0.01)
    run = started(plan_for(), FOR_EVER)
    eventually(lambda: run.frames)
    run.set_paused(True)
    assert run.wait(PATIENCE)
    assert run.state is State.STOPPED
    assert "left paused" in run.reason


def test_a_run_is_preparing_until_the_code_is_compiled(monkeypatch):
    warmed = threading.Event()
    monkeypatch.setattr(run_module, "compile_for", lambda problem: warmed.wait(PATIENCE))
    run = started(plan_for(workshop()), FOR_EVER)
    assert not run.wait(0.05)
    assert (run.state, run.frames) == (State.PREPARING, ())
    warmed.set()
    eventually(lambda: run.state is State.RUNNING)
    run.stop()


@pytest.mark.parametrize("budget", [40, 250, 30_000])
def test_frames_are_bounded_advance_and_cannot_be_changed(budget):
    run = finished(plan_for(workshop(), budget=budget))
    spent = [replications_spent(frame) for frame in run.frames]
    assert len(spent) == min(MARKS, budget // 20)
    assert (np.diff(spent) > 0).all()
    snapshot = run.frames[0][0]
    assert (snapshot.truth, snapshot.scores) == (None, None)
    with pytest.raises(ValueError, match="read-only"):
        snapshot.result.means[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        snapshot.confirming = True


def test_a_broken_simulator_fails_the_run_with_its_own_words():
    def broken(designs, rng):
        raise OSError("the licence has expired")

    run = finished(plan_for(workshop(broken)))
    assert run.state is State.FAILED
    assert "the licence has expired" in run.reason


@pytest.mark.parametrize("fault", [MemoryError, SystemExit])
def test_a_crash_in_the_worker_is_reported_and_earlier_frames_stay(monkeypatch, fault):
    real = run_module.take_snapshot

    def failing(search, scorer):
        if search.samples_used > 200:
            raise fault("no room")
        return real(search, scorer)

    monkeypatch.setattr(run_module, "take_snapshot", failing)
    run = finished(plan_for(workshop()))
    assert (run.state, run.reason) == (State.FAILED, f"{fault.__name__}: no room")
    assert replications_spent(run.frames[-1]) == 200


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [({"algorithms": ()}, "at least one algorithm"), ({"budget": 5}, "Raise the budget")],
)
def test_a_bad_plan_is_refused_before_any_thread_starts(arguments, remedy):
    with pytest.raises(MosaError, match=remedy):
        Run(plan_for(**arguments))


def test_a_slow_run_counts_every_batch_and_estimates_the_time_left(monkeypatch):
    monkeypatch.setattr(run_module, "LEAST_TIMED_SECONDS", 0.05)
    simulator = Turnstile()
    run = started(plan_for(workshop(simulator), budget=20_000), 0)
    eventually(lambda: simulator.calls == 1)
    assert run.seconds_left is None
    time.sleep(0.05)
    simulator.allow()
    eventually(lambda: run.spent == 20)
    assert run.frames == ()
    assert run.seconds_left >= 0.05 * 999
    run.stop()
    simulator.allow()
