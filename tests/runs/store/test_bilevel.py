"""An exported leader-follower run opens whole in every release. The file is never made again."""

from pathlib import Path

import pytest

from mosa_core import get_problem
from mosa_core.runs.store.import_export import import_runs
from mosa_core.runs.store.runs import load_run


def test_an_exported_watershed_run_keeps_its_follower(store):
    (run_id,) = import_runs(store, Path(__file__).with_name("bilevel_format1.mosa").read_bytes())
    result = load_run(store, run_id).frames[-1][0].result
    watershed = get_problem("watershed")
    assert result.problem.follower == watershed.follower
    assert (len(result.designs), result.follower_samples) == (4, 18_762)
    assert result.outputs == pytest.approx(
        watershed.simulate(result.designs, None)[:, 2:], abs=1e-9
    )
