"""Python functions in worker processes."""

import base64
import sys
from dataclasses import replace
from pathlib import Path

import cloudpickle

from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem
from mosa_core.problems.simulators.pool import Pool, checked_time_limit
from mosa_core.problems.simulators.pooled import InChunks, Pooled, checked_batch_size
from mosa_core.problems.simulators.process import Launch, Message
from mosa_core.problems.simulators.program import require_file
from mosa_core.problems.simulators.spawning import python_script

# Sets keep one order in every worker, and the workers do not fight each other for the cores.
_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",
    "PYTHONIOENCODING": "utf-8",
    "OMP_NUM_THREADS": "1",
}


def in_parallel(
    problem: Problem, workers: int, *, time_limit: float | None = None, batch_size: int = 1
) -> Problem:
    """The same problem, with its simulator run in other processes.

    The result is the same for any number of workers, but the random numbers differ from those
    without `in_parallel`. A crash, an invalid answer or a time-out fails that replication alone.

    Args:
        problem: A `Problem` whose simulator cloudpickle can copy, as it can a closure.
        workers: The number of processes, from 1 to 256.
        time_limit: The seconds allowed for one call. By default there is no limit.
        batch_size: The most designs in a call, from 1 to 1,000. It changes the random numbers.

    >>> from mosa_core import Objective, Problem, Variable, optimize
    >>> def model(X, rng):
    ...     return X * [1, -1] + rng.normal(0, 0.1, (len(X), 2))
    >>> aims = [Objective("cost", best=0, worst=1), Objective("delay", best=-1, worst=0)]
    >>> problem = in_parallel(Problem([Variable("x", 0, 1)], aims, model), 1, time_limit=60)
    >>> optimize(problem, algorithm="sa", budget=40).samples_failed
    0
    """
    if not isinstance(problem, Problem) or problem.simulate is None:
        raise MosaError("in_parallel takes a Problem that has a simulator. Give it simulate=.")
    if isinstance(problem.simulate, Pooled):
        raise MosaError(
            "This simulator runs in workers already. Set their number where it is made."
        )
    limit = None if time_limit is None else checked_time_limit(time_limit)
    size = checked_batch_size(batch_size)
    try:
        pickled = base64.b64encode(cloudpickle.dumps(problem.simulate)).decode()
    except Exception as error:
        raise MosaError(
            f"The simulator cannot be sent to another process ({error}). Open files, locks and "
            "connections inside it, or move it to a module and import it from there."
        ) from None
    pool = Pool(_launch({"pickled": pickled}, None, limit), workers)
    pool.check()
    return replace(problem, simulate=InChunks(pool, problem, size))


def function_launch(reference: str, folder: Path, time_limit: float) -> Launch:
    """For "model.py:name" or "package.module:name". Only the workers import it."""
    source, _, name = (part.strip() for part in reference.rpartition(":"))
    is_module = all(part.isidentifier() for part in source.split("."))
    if not name.isidentifier() or not (is_module or source.endswith(".py")):
        raise MosaError(
            'Write the file, a colon and the function, as in "model.py:simulate", '
            f"not {reference!r}."
        )
    if source.endswith(".py"):
        source = str(require_file(folder / source.replace("\\", "/")))
    return _launch({"source": source, "name": name}, str(folder), time_limit)


def own_launch(module: str, name: str, *, low_priority: bool = False) -> Launch:
    """For a function of this package. With `low_priority`, its processes are niced."""
    return _launch({"source": module, "name": name, "low_priority": low_priority}, None, None)


def _launch(what: Message, folder: str | None, time_limit: float | None) -> Launch:
    path = ([folder] if folder else []) + [str(Path(entry).absolute()) for entry in sys.path]
    setup = {"seed": 0, "path": path, **what}
    return Launch(
        python_script("worker.py"), folder, time_limit, environment=_ENVIRONMENT, setup=setup
    )
