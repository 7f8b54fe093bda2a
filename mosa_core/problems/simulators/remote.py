"""The task that a Dask worker runs: it hands requests to simulator processes of its own."""

import json
import sys
import threading
import time
from dataclasses import asdict, replace
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path

from mosa_core.problems.simulators.chunking import LONGEST_SECONDS
from mosa_core.problems.simulators.pool import MAX_WORKERS, CannotStart, Pool
from mosa_core.problems.simulators.process import Launch, Message
from mosa_core.problems.simulators.spawning import python_script

# Longer than on one machine: a worker may wait a good while for slower ones to end a batch.
IDLE_SECONDS = 120.0

# Threads that miss the cache together would each build a pool.
_ONE_POOL = threading.Lock()


@cache
def release() -> str:
    try:
        return metadata.version("mosa-workbench")
    except metadata.PackageNotFoundError:
        return "unknown"


def describe_launch(launch: Launch, owner: str) -> str:
    """What a worker needs to start the processes. Equal descriptions share them."""
    where = {"python": sys.executable, "release": release(), "owner": owner}
    return json.dumps({"launch": asdict(launch), **where}, sort_keys=True)


def packed(requests: list[Message | None]) -> str:
    """As text, since Dask would search every list and dictionary for tasks of its own."""
    return json.dumps(requests)


def answer(description: str, requests: str) -> tuple[list[Message], float | None]:
    """As many answers as there is time for, at least one, and the seconds that they took.

    Requests that prove slower than expected thus go back to be shared. A request of None only
    starts a process, and is not timed.
    """
    from distributed import get_worker

    with _ONE_POOL:
        pool = _pool(description, min(get_worker().state.nthreads, MAX_WORKERS))
    asked, started = json.loads(requests), time.monotonic()
    if None in asked:
        pool.check()
        return [{}] * len(asked), None
    answers: list[Message] = []
    for request in asked:
        answers += pool.answer([request])
        if time.monotonic() - started > LONGEST_SECONDS:
            break
    return answers, time.monotonic() - started


@lru_cache(maxsize=32)
def _pool(description: str, size: int) -> Pool:
    given = json.loads(description)
    if given["release"] != release():
        raise CannotStart(
            f"A worker has mosa-workbench {release()}, and this computer has {given['release']}. "
            "Install the same release everywhere."
        )
    return Pool(_for_this_machine(Launch(**given["launch"]), given["python"]), size, IDLE_SECONDS)


def _for_this_machine(launch: Launch, their_python: str) -> Launch:
    """Python and its packages may lie elsewhere here. The problem's own files may not."""
    if launch.folder is not None and not Path(launch.folder).is_dir():
        raise CannotStart(
            f"A worker has no folder {launch.folder}. Put the problem file's folder at that path "
            "on every worker, or on a disk that they share."
        )
    if launch.setup is None:
        program, *arguments = launch.command
        ours = sys.executable if program == their_python else program
        return replace(launch, command=(ours, *arguments))
    path = [launch.folder] if launch.folder else []
    path += [str(Path(entry).absolute()) for entry in sys.path]
    return replace(launch, command=python_script("worker.py"), setup=launch.setup | {"path": path})
