"""What is kept comes back whole."""

from dataclasses import fields, replace

import numpy as np
import pytest

from mosa_core import MosaError, Weights
from mosa_core.problems.files import TEMPLATES, parse_problem
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.runs.decisions.state import Decision
from mosa_core.runs.plan import AlgorithmConfig
from mosa_core.runs.snapshot import snapshot_of
from mosa_core.runs.source import Source
from mosa_core.runs.state import State
from mosa_core.runs.store import decisions, entries, problems, records, run_records
from mosa_core.runs.store.import_export import export_unkept, import_runs
from mosa_core.runs.store.runs import list_runs
from mosa_core.runs.store.serialization import pack, unpack
from mosa_core.ui.decide.example import example_decision
from tests.runs.helpers import FOR_EVER, eventually, finished, plan_for, troubled, workshop
from tests.runs.store.kept import (
    OWN,
    SOURCES,
    assert_same_frames,
    decision_on,
    ended,
    kept_run,
    last_of,
    plan_of,
    server,
)


def rewrite(store, table, change):
    with store.writing() as connection:
        for rowid, body in connection.execute(f"SELECT rowid, body FROM {table}").fetchall():
            data = unpack(body, trusted=True)
            change(data)
            connection.execute(f"UPDATE {table} SET body = ? WHERE rowid = ?", (pack(data), rowid))


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_a_kept_run_reopens_whole_and_keeping_changes_no_result(store, source):
    plan = plan_of(source, ("sa", "auto"), 1_600)
    plan = replace(plan, weights=Weights.from_ranking([1, 0]), seed=2**64 - 1)
    run = server(store).open(kept_run(store, plan).id)
    assert_same_frames(run.frames, finished(plan).frames)
    assert run.state is State.FINISHED
    assert run.plan.problem is plan.problem
    assert run.plan.weights.statements == plan.weights.statements
    assert [each.algorithm for each in run.plan.configs] == ["sa", "sa-ipi-adaptive"]


@pytest.mark.parametrize(
    ("kind", "record", "kept_otherwise"),
    [
        (Variable, records.VariableRecord, ()),
        (Objective, records.ObjectiveRecord, ()),
        (Constraint, records.ConstraintRecord, ("function",)),
        (AlgorithmConfig, run_records.AlgorithmConfigRecord, ()),
        (Source, run_records.SourceRecord, ("ranges",)),
    ],
)
def test_records_leave_no_field_out(kind, record, kept_otherwise):
    assert {each.name for each in fields(kind)} <= {*record.model_fields, *kept_otherwise}


def test_paired_errors_failure_shares_and_warnings_are_kept(store):
    history = kept_run(store).history
    result = replace(troubled(history.frames[-1][0].result), _agreed=True, _repeats_noise=True)
    frames = ((snapshot_of(result, False, None),),)
    (copy,) = import_runs(store, export_unkept(replace(history, frames=frames)))
    assert_same_frames(server(store).open(copy).frames, frames)


def test_failures_and_the_reason_for_failing_are_kept(store):
    def broken(designs, rng):
        raise ValueError("no licence \udcff" + "!" * 30_000)

    run = kept_run(store, plan_for(workshop(broken)))
    again = server(store).open(run.id)
    assert (again.state, again.reason[:40]) == (State.FAILED, run.reason[:40])
    assert "no licence" in again.frames[-1][0].result.failures[0].reason


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ({"name": "withdrawn"}, "does not have the run's problem"),
        ({"name": "zdt1"}, "does not have the run's problem"),
        ({"kind": "operator"}, "mosa app FILE"),
    ],
)
def test_a_run_still_shows_when_its_problem_is_gone_or_changed(store, source, advice):
    first = kept_run(store, plan_of(SOURCES["built-in"]))
    rewrite(store, "runs", lambda plan: plan["source"].update(source))
    app = server(store)
    run = app.open(first.id)
    last = run.frames[-1][0]
    np.testing.assert_array_equal(last.result.means, first.frames[-1][0].result.means)
    assert (last.scores, last.live_indicators is None) == (None, False)
    with pytest.raises(MosaError, match=advice):
        app.extend(run, 2000)


def test_scores_that_a_release_no_longer_knows_are_worked_out_again(store):
    def forget_regret(chunk):
        for frame in chunk["frames"]:
            frame[0]["figures"].pop("regret", None)

    first = kept_run(store, plan_of(SOURCES["built-in"], budget=300))
    rewrite(store, "frames", forget_regret)
    assert_same_frames(server(store).open(first.id).frames, first.frames)


@pytest.mark.parametrize(
    "change",
    [{"format": 2}, {"novelty": 1}, {"seed": "seven"}],
    ids=["newer format", "newer field", "damaged"],
)
def test_one_unreadable_run_is_explained_and_spoils_no_other(store, change):
    odd = kept_run(store)
    rewrite(store, "runs", lambda plan: plan.update(change))
    sound = kept_run(store)
    with pytest.raises(
        MosaError, match=r"“Café rota” cannot be opened: it (is dam|comes from a n)"
    ):
        server(store).open(odd.id)
    assert server(store).open(sound.id).frames
    assert len(list_runs(store)) == 2


def test_names_are_numbered_apart_and_stay_text(store):
    runs = [kept_run(store, plan_of(budget=300)) for _ in range(3)]
    names = [entry.name for entry in list_runs(store)]
    assert names == ["Café rota (3)", "Café rota (2)", "Café rota"]
    entries.rename(store, "runs", runs[2].id, "  '); DROP TABLE runs;\n--\0\udc80 ")
    assert list_runs(store)[0].name == "'); DROP TABLE runs; --"
    for name in (" ", "x" * 121):
        with pytest.raises(MosaError, match="1 to 120"):
            entries.rename(store, "runs", runs[0].id, name)


def test_deleting_a_running_run_ends_it_and_leaves_nothing(store):
    app = server(store)
    run = app.start(plan_of(), FOR_EVER)
    eventually(lambda: run.frames)
    decisions.add_decision(store, "d", Decision(), "", decisions.OnRun(run.id, "sa-ipi", 1))
    app.delete([run.id])
    ended(run)
    with store.reading() as connection:
        for table in ("runs", "frames", "checkpoints", "decisions"):
            assert not connection.execute(f"SELECT * FROM {table}").fetchall()
    with pytest.raises(entries.Gone):
        app.open(run.id)


def test_a_result_has_one_decision_and_a_table_is_kept_with_its_own(store):
    run = kept_run(store)
    on, decision = last_of(run), decision_on(run.frames[-1][0].result)
    first = decisions.add_decision(store, "Rota", Decision(), "", on)
    assert decisions.add_decision(store, "Rota", decision, "Choose 1", on) == first
    assert decisions.load_decision(store, decisions.decision_id(store, on)) == decision

    vans = example_decision()
    kept = decisions.add_decision(store, "Vans", vans, "")
    moved = replace(vans, intervals=((0.0, 1.0),) * 3)
    decisions.change_decision(store, kept, moved, "Choose the hybrid")
    assert decisions.load_decision(store, kept) == moved
    assert [each.summary for each in decisions.list_decisions(store)] == [
        "Choose the hybrid",
        "Choose 1",
    ]


def test_a_decision_from_a_newer_release_is_not_overwritten(store):
    kept = decisions.add_decision(store, "Vans", example_decision(), "")
    rewrite(store, "decisions", lambda plain: plain.update(format_version=99))
    before = store.path.read_bytes()
    with pytest.raises(MosaError, match="newer"):
        decisions.change_decision(store, kept, Decision(), "")
    assert store.path.read_bytes() == before


def test_saving_a_problem_replaces_only_the_one_named(store):
    spec = parse_problem(OWN)
    edited = parse_problem(OWN.replace("2.6", "2.7"))
    first = problems.save_problem(store, spec)
    assert problems.save_problem(store, spec).id == first.id
    beside = problems.save_problem(store, edited)
    assert (beside.name, problems.load_problem_spec(store, first.id)) == ("Café rota (2)", spec)
    for template in TEMPLATES.values():
        problems.save_problem(store, template, over=first.id)
        assert problems.load_problem_spec(store, first.id) == template
    assert len(problems.list_problems(store)) == 2


def test_auto_is_kept_as_the_algorithm_that_ran_even_without_noise(store):
    source = Source("catalogue", "mop3", noise=0)
    run = kept_run(store, replace(plan_of(source, budget=5000), configs=(AlgorithmConfig("auto"),)))
    assert list_runs(store)[0].algorithms == (run.frames[-1][0].result.algorithm,)
    assert_same_frames(server(store).open(run.id).frames, run.frames)
