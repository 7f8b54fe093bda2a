"""A kept run's replications: safe from a kill, there when it is reopened, and known beforehand."""

import os
import signal
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mosa_core import MosaError, Weights
from mosa_core.problems.files.operator import VARIABLE
from mosa_core.runs import journals, warm_start
from mosa_core.runs.export import history_csv
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.replications import has_replications, missing_replications, replications_of
from mosa_core.runs.source import Source
from mosa_core.runs.state import State
from mosa_core.runs.store.import_export import export_runs, export_unkept, import_runs
from mosa_core.runs.store.runs import list_runs
from mosa_core.search.known_frame import checked_known
from tests.runs.helpers import FOR_EVER, eventually
from tests.runs.slow_model import WORKERS, calls_made, signalled, write_model
from tests.runs.store.kept import assert_same_frames, ended, kept_run, plan_of, server

_SERVER = """
from mosa_core.runs import run
from mosa_core.runs.registry import RUNS
from mosa_core.runs.store import autosave
from tests.runs.store.test_journals import kiln_plan
run.compile_for = lambda problem: None
autosave.LEAST_SECONDS_APART = autosave.MOST_SECONDS_APART = 0
RUNS.start(kiln_plan(), 0).wait()
"""


def kiln_plan():
    source, configs = Source("operator", "Kiln"), (AlgorithmConfig("sa-ipi-adaptive"),)
    return Plan(source.problem(), Weights.unrestricted(2), configs, 120, 1, source=source)


def download(run):
    return history_csv(replications_of(run, 0), run.plan.problem)


@pytest.mark.skipif(os.name == "nt", reason="needs SIGKILL")
def test_after_kill_9_at_most_a_call_for_each_worker_is_repeated(store, tmp_path, monkeypatch):
    monkeypatch.setenv(VARIABLE, str(write_model(tmp_path)))
    monkeypatch.setenv("MOSA_HOME", str(store.path.parent))
    killed = signalled(["-c", _SERVER], tmp_path, signal.SIGKILL, 100)
    assert killed.returncode == -signal.SIGKILL, killed.stderr
    app = server(store)
    interrupted = app.open(list_runs(store)[0].id)
    assert interrupted.state is State.INTERRUPTED
    with (tmp_path / "model.py").open("a") as file:
        file.write("# edited")
    resumed, paid = ended(app.resume(interrupted, 0)), calls_made(tmp_path)
    assert "files have changed" in resumed.warnings[0]
    unbroken = kept_run(store, kiln_plan())
    assert 0 <= paid - calls_made(tmp_path) <= WORKERS
    assert_same_frames(resumed.frames, unbroken.frames)
    assert download(resumed) == download(unbroken)


def test_a_small_run_has_its_replications_when_reopened_until_it_is_deleted(store):
    run = kept_run(store, plan_of(budget=300))
    app = server(store)
    reopened = app.open(run.id)
    assert download(reopened) == history_csv(
        run.frames[-1][0].result._history.rows(run.plan.problem), run.plan.problem
    )
    app.delete([run.id])
    assert not list(store.path.parent.rglob("*.csv"))


def test_a_large_quick_run_has_them_in_memory_alone_even_after_a_stop(store, monkeypatch):
    monkeypatch.setattr(journals, "MOST_NUMBERS_IF_QUICK", 0)
    app, unbroken = server(store), kept_run(store)
    run = app.start(plan_of(), FOR_EVER)
    eventually(lambda: run.frames)
    run.stop()
    resumed = ended(app.resume(ended(run), 0))
    assert download(resumed) == download(unbroken)
    assert not missing_replications(resumed, 0)
    assert not has_replications(server(store).open(run.id), 0)


def test_known_results_are_kept_exported_and_checked_on_import(store):
    plan = plan_of(budget=300)
    table = {"speed": [3.1, 1], "crews": [2, 3], "mode": ["rail", "road"]}
    table |= {name: [5, np.nan] for name in ("cost", "output", "wear")}
    known = checked_known(pd.DataFrame(table), plan.problem)
    run = kept_run(store, replace(plan, known=known))
    (twin,) = import_runs(store, export_runs(store, [run.id]))
    assert server(store).open(twin).plan.known.past.designs.tolist() == [[3.1, 2, 0]]
    assert download(server(store).open(run.id)) == download(run)
    longer = ended(server(store).extend(run, 600, 0))
    assert "known" not in replications_of(longer, 0).phases
    wrong = replace(run.plan, known=replace(known, first=known.first + np.array([0, 0, 5])))
    with pytest.raises(MosaError, match="known results do not fit"):
        import_runs(store, export_unkept(replace(run.history, plan=wrong)))


def test_a_run_of_ten_can_be_given_a_little_more(store):
    plan = plan_of(Source("catalogue", "mop3"), ["sa-ipi-adaptive"], 10)
    run = kept_run(store, plan)
    assert warm_start.budget_to_finish(run.history) == 15
    assert ended(server(store).extend(run, 15, 0)).history.spent == 15


def test_a_search_that_learns_goes_on_from_the_replications_themselves(store):
    plan = replace(
        plan_of(Source("catalogue", "mop3"), budget=10), configs=(AlgorithmConfig("gp"),)
    )
    run = kept_run(store, plan)
    for budget in (11, 14):
        app, earlier = server(store), replications_of(run, 0)
        run = ended(app.extend(app.open(run.id), budget, 0))
        rows = replications_of(server(store).open(run.id), 0)
        assert run.history.spent == len(rows) == budget
        np.testing.assert_array_equal(rows.values[: len(earlier)], earlier.values)
