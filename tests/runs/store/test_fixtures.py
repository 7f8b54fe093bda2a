"""What any release has stored opens whole. These files are never made again."""

import json
import shutil

import pytest

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.extra_replications import with_extra
from mosa_core.runs.state import State
from mosa_core.runs.store.decisions import list_decisions, load_decision
from mosa_core.runs.store.import_export import import_runs
from mosa_core.runs.store.runs import list_runs
from tests.runs.store.kept import ended, server
from tests.runs.store.make_fixtures import CURRENT, FOLDER, contents

every_version = pytest.mark.parametrize("folder", sorted(FOLDER.iterdir()), ids=lambda f: f.name)


def test_the_current_version_has_its_fixture():
    assert CURRENT.is_dir(), "Run: python -m tests.runs.store.make_fixtures"


@every_version
def test_a_stored_database_opens_whole_and_its_stopped_run_goes_on(store, folder):
    store.path.parent.mkdir()
    shutil.copyfile(folder / "workbench.sqlite", store.path)
    assert contents(store) == json.loads((folder / "contents.json").read_text())
    app = server(store)
    (stopped,) = (entry for entry in list_runs(store) if entry.state is State.STOPPED)
    assert ended(app.resume(app.open(stopped.id), 0)).state is State.FINISHED


@every_version
def test_an_exported_file_opens_whole(store, folder):
    import_runs(store, (folder / "runs.mosa").read_bytes())
    found, expected = contents(store), json.loads((folder / "contents.json").read_text())
    assert found["runs"] == expected["runs"]
    assert found["decisions"] == {"On a run": expected["decisions"]["On a run"]}


def test_a_run_with_paired_errors_failures_and_a_rare_event_opens_whole(store):
    (run_id,) = import_runs(store, FOLDER.with_name("paired_format1.mosa").read_bytes())
    result = server(store).open(run_id).frames[-1][0].result
    assert result.failure_share.tolist() == [0.02, 0.02, 0.02, 0.6]
    assert result.reliable.tolist() == [True, True, True, False]
    assert result.rare_events.tolist() == [[True, False, False]] * 4
    assert result.difference_stderr(0, 1) == pytest.approx([10**0.5] * 2)
    extra = load_decision(store, list_decisions(store)[0].id).extra
    assert all(len(batch.correlation) > 4 for batch in extra)
    assert with_extra(Alternatives.from_result(result), extra).replications.sum() == 4 * 36 + 60
