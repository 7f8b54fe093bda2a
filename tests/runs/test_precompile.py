import subprocess
import sys
import threading

from mosa_core import get_problem
from mosa_core.runs import precompile
from tests.runs.helpers import PATIENCE, Turnstile, eventually, workshop

_EXIT_WHILE_COMPILING = """
import threading, time
from mosa_core.runs import precompile
from tests.runs.helpers import workshop
begun = threading.Event()
def compile_slowly():
    with precompile.global_compiler_lock:
        begun.set()
        time.sleep(0.5)
        print("compiled", flush=True)
precompile.warm_up = compile_slowly
precompile.precompile_in_background(workshop())
begun.wait()
"""


def test_warming_never_spends_a_replication_of_a_users_simulator():
    simulator = Turnstile()
    simulator.allow(100)
    precompile.compile_for(workshop(simulator))
    assert simulator.calls == 0


def test_background_warming_returns_at_once_and_happens_once_a_problem(monkeypatch):
    release, seen = threading.Event(), []

    def slow(problem):
        seen.append(problem)
        release.wait(PATIENCE)

    monkeypatch.setattr(precompile, "compile_for", slow)
    first, second = get_problem("mop1"), get_problem("mop2")
    for problem in (first, first, second):
        precompile.precompile_in_background(problem)
    eventually(lambda: first in seen and second in seen)
    release.set()
    assert len(seen) == 2


def test_the_process_ends_only_once_the_compiler_is_at_rest(pytestconfig):
    command = [sys.executable, "-c", _EXIT_WHILE_COMPILING]
    printed = subprocess.check_output(command, cwd=pytestconfig.rootpath, timeout=PATIENCE)
    assert printed.strip() == b"compiled"
