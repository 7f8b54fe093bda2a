import json
from pathlib import Path

import numpy as np
import pytest

from mosa_core.runs.store.database import database
from mosa_core.runs.store.runs import list_runs, load_run
from tests.runs.store.kept import OWN

QUICK = "--algorithm sa --budget 400 --json --quiet"


@pytest.fixture(autouse=True)
def _home(tmp_path, monkeypatch):
    monkeypatch.setenv("MOSA_HOME", str(tmp_path))


@pytest.mark.parametrize("problem", ["own.toml", "dtlz2 --objectives 4 --noise 0"])
def test_a_kept_result_opens_with_its_problem(mosa, problem):
    Path("own.toml").write_text(OWN, encoding="utf-8")
    done = mosa(f"run {problem} {QUICK} --keep")
    (entry,) = list_runs(database())
    assert (done.status, entry.name in done.err) == (0, True)
    history = load_run(database(), entry.id)
    np.testing.assert_equal(history.frames[-1][0].result.means, json.loads(done.out)["means"])
    assert history.plan.problem.simulate is not None


def test_the_store_is_touched_only_when_asked_and_checked_before_the_search(mosa):
    database().path.write_text("not a database, " * 20)
    assert mosa(f"run mop3 {QUICK}").status == 0
    refused = mosa(f"run mop3 {QUICK} --keep")
    assert (refused.status, refused.out, "damaged" in refused.err) == (2, "", True)
