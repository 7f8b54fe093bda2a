"""No simulator process, and no child of one, is left behind."""

import os
import signal
import subprocess
import sys

import pytest

from mosa_core.problems.simulators import pool

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals and sessions")

COMMAND = 'command = ["python", "-S", "model.py"]\n'
# Starts a child, which may leave the process group, and notes both process ids.
PARENT = """
child = subprocess.Popen(["sleep", "120"], start_new_session={apart})
with open("draft", "w") as file:
    print(os.getpid(), child.pid, file=file)
os.rename("draft", "pids")
{then}
"""


def wait_until_gone(bench):
    pids = (bench.folder / "pids").read_text().split()
    assert len(pids) == 2
    bench.until(lambda: all(map(bench.gone, pids)))


def test_a_hang_is_ended_with_its_children(bench):
    code = PARENT.format(apart=True, then="time.sleep(120)")
    _, reasons = bench.simulate(bench.load(f"{COMMAND}time_limit = 1.5", code), [1])
    assert "within 1.5 s" in reasons[0]
    wait_until_gone(bench)


def test_a_child_that_is_left_holding_the_pipe_is_ended(bench):
    code = PARENT.format(apart=False, then="""print('{"values": [1, 2]}')""")
    assert bench.simulate(bench.load(COMMAND, code), [1])[0].tolist() == [[1, 2]]
    wait_until_gone(bench)


def test_an_idle_worker_goes_and_comes_back(bench, monkeypatch):
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0.05)
    problem = bench.load('function = "model.py:f"', "def f(design, rng): return os.getpid(), 0")
    first = bench.simulate(problem, [1])[0][0, 0]
    bench.until(lambda: bench.gone(first))
    values, reasons = bench.simulate(problem, [1])
    assert not reasons
    assert values[0, 0] != first


def test_a_worker_that_waits_for_a_slower_one_stays(bench, monkeypatch):
    monkeypatch.setattr(pool, "IDLE_SECONDS", 0.05)
    code = """
        def f(design, rng):
            mine, other = f"pid{design['x']}", f"pid{1 - design['x']}"
            os.symlink(str(os.getpid()), mine)
            while not os.path.islink(other):
                time.sleep(0.01)
            if design["x"]:
                time.sleep(0.5)
                os.kill(int(os.readlink(other)), 0)  # fails if that process has gone
            return 0, 0
    """
    assert bench.simulate(bench.load('function = "model.py:f"', code, 2), [0, 1])[1] == {}


@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_nothing_outlives_the_search(bench, name, pytestconfig):
    path = bench.write(COMMAND, PARENT.format(apart=True, then="time.sleep(120)"))
    script = (
        "import signal, sys, numpy as np, mosa_core; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        "mosa_core.load_problem(sys.argv[1]).simulate(np.zeros((9, 2)), np.random.default_rng())"
    )
    command = [sys.executable, "-c", script, path]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, stderr=subprocess.DEVNULL) as search:
        try:
            bench.until((bench.folder / "pids").exists)
            search.send_signal(getattr(signal, name))
            search.wait(30)
        finally:
            search.kill()
    wait_until_gone(bench)
