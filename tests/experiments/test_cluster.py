"""A real `dask scheduler` and two `dask worker` processes, on loopback."""

import json
import socket
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from benchmarks.loopback import LoopbackCluster
from mosa_core import MosaError, load_problem, run_experiment
from mosa_core.cli import main
from mosa_core.experiments.executor import Executor
from mosa_core.experiments.exports import runs_csv
from mosa_core.problems.problem import PartialFailure
from mosa_core.problems.simulators import chunking, remote
from mosa_core.problems.simulators import cluster as clusters
from mosa_core.problems.simulators.cluster import Cluster, on_cluster
from mosa_core.problems.simulators.process import Launch
from tests.experiments.helpers import InProcess, small_grid

PROBLEM = """format = 1
variables = [{name = "x", low = 0, high = 9}]
objectives = [{name = "f", best = 0, worst = 9}, {name = "g", best = -9, worst = 0}]
[simulator]
function = "model.py:simulate"
"""
MODEL = """import os, signal, time

def simulate(design, rng):
    x = design["x"]
    with open("parents", "a") as file:
        file.write(f"{os.getppid()}\\n")
    if x == 3 and os.path.exists("slow"):
        time.sleep(float(open("slow").read()))
    if x == 1:
        os._exit(3)
    if x == 2 and os.path.exists("fuse"):
        os.remove("fuse")
        os.kill(os.getppid(), signal.SIGKILL)  # the Dask worker, in the middle of this request
    return [x + rng.normal(), -x + rng.normal()]
"""


@pytest.fixture(scope="module")
def started():
    with LoopbackCluster(2) as cluster:
        yield cluster


@pytest.fixture
def cluster(started):
    """With two workers again, whatever the last test did to them."""
    started.workers[:] = [worker for worker in started.workers if worker.poll() is None]
    if len(started.workers) < 2:
        started.add_worker()
        started.wait_for_workers(2)
    return started


@pytest.fixture
def model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MOSA_HOME", str(tmp_path / "home"))
    Path("model.py").write_text(MODEL)
    Path("model.toml").write_text(PROBLEM)
    return "model.toml"


def local_csv(**changes):
    executor = Executor(small_grid(**changes))
    executor.run(InProcess())
    return runs_csv(executor.runs())


def test_the_command_saves_the_same_bytes_as_a_local_run(cluster, model):
    grid = "--problems zdt1,mop3 --algorithms sa,sa-ipi --seeds 3 --budget 400"
    assert main(f"experiment {grid} --out t.csv --scheduler {cluster.address}".split()) == 0
    assert Path("t.csv").read_text() == local_csv()
    assert all(psutil.Process(worker.pid).children() for worker in cluster.workers)


def test_no_run_is_lost_or_doubled_when_a_worker_is_killed(cluster, tmp_path):
    victim, finished_then = cluster.workers[0], []

    def kill(finished, total):
        if finished and not finished_then:
            finished_then.append(finished)
            victim.kill()
            victim.wait()

    file = tmp_path / "kept.jsonl"
    grid = {"budget": 1000, "seeds": 12}
    experiment = run_experiment(
        ["zdt1", "mop3"],
        ["sa", "sa-ipi"],
        **grid,
        file=file,
        scheduler=cluster.address,
        progress=kill,
    )
    assert finished_then[0] < 48
    assert experiment.to_frame().to_csv(index=False, lineterminator="\n") == local_csv(**grid)
    assert len(file.read_text().splitlines()) == 2 + 48


def test_a_search_gives_the_same_result_on_the_cluster(cluster, model, capsys):
    line = f"run {model} --budget 300 --seed 1 --algorithm sa --json".split()
    assert main([*line, "--scheduler", cluster.address]) == 0
    shared = json.loads(capsys.readouterr().out)
    parents = Path("parents").read_text().split()
    assert len(parents) == 300
    assert set(map(int, parents)) == {worker.pid for worker in cluster.workers}
    assert main(line) == 0
    assert json.loads(capsys.readouterr().out) == shared


def test_a_crash_fails_one_replication_and_a_killed_worker_fails_none(cluster, model):
    def simulate(problem):
        with pytest.raises(PartialFailure) as failure:
            problem.simulate(np.arange(10.0)[:, None], np.random.default_rng(0))
        problem.simulate.close()
        return failure.value

    problem = load_problem(model)
    here = simulate(problem)
    Path("fuse").touch()
    there = simulate(on_cluster(problem, cluster.address, print))
    assert sorted(worker.poll() is None for worker in cluster.workers) == [False, True]
    assert there.reasons == here.reasons == {1: "It ended with exit status 3."}
    assert np.array_equal(there.values, here.values, equal_nan=True)


def test_a_task_that_proves_slow_hands_the_rest_back(cluster, model, monkeypatch):
    problem, sizes = on_cluster(load_problem(model), cluster.address, print), []
    designs = np.array([[3.0]] + [[4.0]] * 39)
    quick = problem.simulate(designs, np.random.default_rng(0))
    Path("parents").unlink()
    Path("slow").write_text(str(chunking.LONGEST_SECONDS + 0.1))
    monkeypatch.setattr(chunking, "task_sizes", lambda count, *_: sizes.append(count) or [count])
    assert np.array_equal(problem.simulate(designs, np.random.default_rng(0)), quick)
    problem.simulate.close()
    assert sizes[:2] == [40, 39]
    assert len(Path("parents").read_text().split()) == 40


def test_a_worker_without_the_problems_folder_or_release_says_so(started, tmp_path, monkeypatch):
    launch = Launch(("program",), str(tmp_path))
    elsewhere = Cluster(started.address, replace(launch, folder=str(tmp_path / "gone")), print)
    monkeypatch.setattr(remote, "release", lambda: "0.0.1")
    older = Cluster(started.address, launch, print)
    for each, words in ((elsewhere, "has no folder"), (older, "this computer has 0.0.1")):
        with pytest.raises(MosaError, match=words):
            each.check()
        each.close()


def test_with_no_worker_it_says_so_and_in_the_end_gives_up(started, monkeypatch):
    monkeypatch.setattr(clusters, "SECONDS_WITHOUT_WORKERS", 0.1)
    told = []
    idle = Cluster(started.address, Launch(("program",)), told.append)
    monkeypatch.setattr(idle._client, "nthreads", dict)
    with pytest.raises(MosaError, match="has had no worker"):
        idle.check()
    idle.close()
    assert told == [f"Waiting for a worker. Start one with: dask worker {started.address}"]


def test_a_search_keeps_its_result_when_the_scheduler_dies(started, model, capsys):
    """The last test of this cluster, which it ends."""

    def kill_later():
        while not Path("parents").exists() or len(Path("parents").read_text().split()) < 50:
            time.sleep(0.01)
        started.scheduler.kill()

    threading.Thread(target=kill_later, daemon=True).start()
    assert main(f"run {model} --algorithm sa --json --scheduler {started.address}".split()) == 1
    out, err = capsys.readouterr()
    assert f"The Dask scheduler at {started.address} has gone" in err
    result = json.loads(out)
    assert result["designs"]
    assert result["samples_failed"] == 0


def test_an_address_where_nothing_listens_is_refused(monkeypatch):
    monkeypatch.setattr(clusters, "SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(MosaError, match="No Dask scheduler answers"):
            run_experiment(["zdt1"], ["sa"], scheduler=f"127.0.0.1:{ours.getsockname()[1]}")
