"""Exported files come back whole, and a faulty one is refused with nothing changed."""

import lzma
from dataclasses import replace

import numpy as np
import pytest

from mosa_core import MosaError
from mosa_core.runs.state import State
from mosa_core.runs.store import decisions, serialization
from mosa_core.runs.store.database import Database
from mosa_core.runs.store.import_export import SIGNATURE, export_runs, export_unkept, import_runs
from mosa_core.runs.store.runs import list_runs
from mosa_core.runs.store.serialization import pack, unpack
from tests.runs.helpers import FOR_EVER, eventually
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


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    store = Database(tmp_path_factory.mktemp("origin") / "store")
    runs = [kept_run(store), kept_run(store, plan_of(SOURCES["built-in"], budget=300))]
    decision = decision_on(runs[0].frames[-1][0].result)
    decisions.add_decision(store, "d", decision, "", last_of(runs[0]))
    return export_runs(store, [run.id for run in runs]), runs, decision


def test_runs_and_decisions_arrive_whole_and_never_replace_any(store, exported):
    data, runs, decision = exported
    ids = import_runs(store, data)
    for run_id, run in zip(ids, runs, strict=True):
        assert_same_frames(server(store).open(run_id).frames, run.frames)
    kept = decisions.decision_id(store, replace(last_of(runs[0]), run=ids[0]))
    assert decisions.load_decision(store, kept) == decision
    assert export_runs(store, ids) == data
    import_runs(store, data)
    assert len({entry.name for entry in list_runs(store)}) == 4
    import_runs(store, export_unkept(runs[0].history))


def test_a_checkpoint_stays_behind_and_the_run_goes_on_from_its_result(store):
    app = server(store)
    run = app.start(plan_of(), FOR_EVER)
    eventually(lambda: run.frames)
    run.stop()
    data = export_runs(store, [ended(run).id])
    assert b"generator" not in lzma.decompress(data[len(SIGNATURE) :])
    (copy,) = import_runs(store, data)
    exact = {entry.id: entry.resumes_exactly for entry in list_runs(store)}
    assert exact == {run.id: True, copy: False}
    assert ended(app.resume(app.open(copy), 0)).state is State.FINISHED


def altered(data, path, value):
    file = place = unpack(data[len(SIGNATURE) :], trusted=True)
    *steps, last = (int(each) if each.lstrip("-").isdigit() else each for each in path.split("."))
    for step in steps:
        place = place[step]
    place[last] = value(place[last]) if callable(value) else value
    return SIGNATURE + pack(file)


def correlated(arrays, value):
    shape = arrays["means"].shape
    flat = np.where(np.eye(arrays["means"].size), 1, value)
    return arrays | {"correlation": flat.reshape(*shape, *shape)}


_LAST = "runs.0.frames.frames.-1.0.result"
_DECISION = "runs.0.decisions.0.decision"


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("format", 2, "newer MOSA Workbench"),
        ("runs.1.plan.source.kind", "python", "newer"),
        ("runs.1.plan.entrants.0.algorithm", "os.system", "newer"),
        ("runs.1.checkpoint", {}, "newer"),
        ("runs.1.state", "running", "damaged"),
        ("runs.1.created", float("nan"), "damaged"),
        ("runs.1.plan.inherited", 500, "damaged"),
        ("runs.0.plan.weights.0.bound", 5.0, "weights"),
        (f"{_LAST}.arrays.designs", lambda rows: rows + 100, "variables do not allow"),
        (f"{_LAST}.arrays.means", lambda rows: rows * np.nan, "no search could give"),
        (f"{_LAST}.arrays.stderr", lambda rows: rows[1:], "do not fit"),
        (f"{_LAST}.arrays.failure_share", lambda rows: rows + 2, "no search could give"),
        (f"{_LAST}.arrays.reliable", lambda rows: ~rows, "no search could give"),
        (f"{_LAST}.arrays.rare_events", lambda rows: rows[:, 1:], "do not fit"),
        (f"{_LAST}.arrays", lambda rows: correlated(rows, np.nan), "no search could give"),
        (f"{_LAST}.arrays", lambda rows: correlated(rows, -0.9), "no search could give"),
        (f"{_DECISION}.extra.0.correlation", [1, 2, 2, 1], "does not fit its run"),
        (f"{_DECISION}.extra.0.correlation", [1, 0, 0, 1] * 2, "does not fit its run"),
        (f"{_DECISION}.extra.0.swings", [1, 1], "does not fit its run"),
        (f"{_DECISION}.answers.0.first", 999, "does not fit its run"),
        (f"{_DECISION}.extra.0.count", "many", "does not fit its run"),
        (f"{_DECISION}.format_version", 99, "newer"),
        ("runs.0.decisions.0.spent", 1, "does not fit its run"),
    ],
)
def test_a_faulty_file_is_refused_whole(store, exported, path, value, message):
    with pytest.raises(MosaError, match=f"This file cannot be opened: .*{message}"):
        import_runs(store, altered(exported[0], path, value))
    assert list_runs(store) == []


@pytest.mark.parametrize("key", ['function = "{0}:model"', 'command = ["touch", "{0}"]'])
def test_a_file_cannot_name_python_or_a_command(store, exported, tmp_path, key):
    text = f"{OWN}\n[simulator]\n{key.format((tmp_path / 'ran').as_posix())}\n"
    with pytest.raises(MosaError, match="never from an upload"):
        import_runs(store, altered(exported[0], "runs.0.plan.source.text", text))
    assert not list(tmp_path.iterdir())


def test_other_files_and_any_cut_or_flipped_byte_are_refused(store, exported):
    data, rng = exported[0], np.random.default_rng(0)
    files = [b"", b"a,b\n1,2\n", SIGNATURE, SIGNATURE + pack([]), data + b"x"]
    for at in rng.integers(len(data), size=20):
        files += [data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]]
    for file in files:
        with pytest.raises(MosaError, match="This file cannot be opened"):
            import_runs(store, file)


def test_sizes_are_limited_on_the_way_in_and_on_the_way_out(store, exported, monkeypatch):
    ids = import_runs(store, exported[0])
    monkeypatch.setattr(serialization, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(MosaError, match="unpacks to more than"):
        import_runs(store, exported[0])
    with pytest.raises(MosaError, match="Export fewer runs"):
        export_runs(store, ids)
