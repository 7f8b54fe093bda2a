"""Compile while the visitor reads, so that a run starts at once."""

import atexit
import contextlib
import threading
from functools import cache
from weakref import WeakSet

import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from mosa_core.problems.bilevel.catalogue import built_in as built_in_bilevel
from mosa_core.problems.cases.model import Model
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem, variable_bounds
from mosa_core.search.driver import optimize
from mosa_core.search.warmup import warm_up

_compiling = threading.Lock()
_algorithms_ready = threading.Event()
_requested: WeakSet[Problem] = WeakSet()


def compile_for(problem: Problem) -> None:
    """Return once the algorithms and `problem` are compiled."""
    with _compiling:
        if not _algorithms_ready.is_set():
            # A process that exits while another of its threads is compiling crashes in LLVM.
            atexit.register(global_compiler_lock.acquire)
            warm_up()
            _algorithms_ready.set()
        if problem.follower is not None:
            _precompile_bilevel()
    # Only built-in problems are tried: a user's simulator must not be called outside the budget.
    built_in = isinstance(problem, KnownProblem) or isinstance(problem.simulate, Model)
    designs = np.array(variable_bounds(problem))
    if built_in and problem.simulate is not None:
        problem.simulate(designs, np.random.default_rng(0))
    if isinstance(problem, KnownProblem):
        problem.true_objectives(designs)


@cache
def _precompile_bilevel() -> None:
    optimize(built_in_bilevel("tp2"), budget=3000, seed=0)


def precompile_in_background(problem: Problem) -> None:
    """Start compiling `problem`, unless that was asked for before."""
    if problem not in _requested:
        _requested.add(problem)
        threading.Thread(
            target=_try_precompiling, args=(problem,), name="precompile", daemon=True
        ).start()


def _try_precompiling(problem: Problem) -> None:
    # A run compiles again before it starts, and reports the fault where the visitor can see it.
    with contextlib.suppress(Exception):
        compile_for(problem)
