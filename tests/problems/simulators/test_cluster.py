"""A problem file's simulator on a Dask cluster in this process, over loopback."""

import json

import pytest

from mosa_core.cli import main
from mosa_core.problems.simulators.cluster import Cluster
from mosa_core.problems.simulators.failures import FailureKind, failed_as
from mosa_core.problems.simulators.process import Launch

BILEVEL = """format = 1
variables = [{name="x", low=0, high=1}, {name="y", low=0, high=2, follower=true}]
objectives = [{name="a"}, {name="b"}, {name="c", follower=true}]
constraints = [{name="room", formula="y - x", at_least=0.25, follower=true}]
[simulator]
batch_function = "model.py:simulate"
"""
MODEL = """def simulate(designs, rng):
    x, y = designs.T
    return {"a": x, "b": 2 - y, "c": y**2}
"""


@pytest.fixture(scope="module")
def address():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, **options
    ) as cluster:
        yield cluster.scheduler_address


def test_a_follower_with_formula_constraints_gives_what_it_does_here(
    address, tmp_path, capsys, monkeypatch
):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "p.toml").write_text(BILEVEL)
    line = ["run", str(tmp_path / "p.toml"), "--budget", "400", "--seed", "1", "--json"]
    assert main(line) == 0
    here = json.loads(capsys.readouterr().out)
    assert all(y - x == pytest.approx(0.25, abs=1e-4) for x, y in here["designs"])

    rows, answer = [], Cluster.answer

    def counted(self, requests, *callbacks):
        rows.extend(row for request in requests for row in request["design"])
        return answer(self, requests, *callbacks)

    monkeypatch.setattr(Cluster, "answer", counted)
    assert main([*line, "--scheduler", address]) == 0
    assert json.loads(capsys.readouterr().out) == here
    assert len(rows) == 400


def test_a_failure_keeps_its_kind_on_the_way_back(address):
    cluster = Cluster(address, Launch(("sleep", "60"), time_limit=0.01), print)
    (reply,) = cluster.answer([{"seed": 1}])
    cluster.close()
    assert failed_as(reply, FailureKind.TIMEOUT)
