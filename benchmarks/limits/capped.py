"""Runs one piece of work in a fork, under caps on memory and CPU time. It needs GNU/Linux."""

import ctypes
import io
import multiprocessing
import os
import re
import resource
import signal
import tempfile
from collections.abc import Callable
from contextlib import redirect_stderr
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal, NamedTuple

from benchmarks.deadlines import TIMEOUT_SECONDS
from mosa_core import MosaError

MOST_BYTES = 3 * 2**30
MOST_SECONDS = 120
_WALL_FACTOR = 5  # a process that sleeps or is stuck uses no CPU time, so the clock has a cap too
_SECONDS_TO_EXIT = 30

Work = Callable[[], object]


class Outcome(NamedTuple):
    ending: Literal["done", "refused", "crashed"]
    message: str
    seconds: float  # of CPU time, that of child processes included
    megabytes: float  # the peak, above what the process held before


def capped(prepare: Callable[[], Work], seconds: int = MOST_SECONDS) -> Outcome:
    """Only the work that `prepare` returns is measured. Both run in an empty folder."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    with tempfile.TemporaryDirectory() as folder:
        child = context.Process(target=_serve, args=(prepare, seconds, folder, theirs))
        child.start()
        theirs.close()
        allowed = TIMEOUT_SECONDS + _WALL_FACTOR * seconds
        try:
            if not ours.poll(allowed):
                child.kill()
                return Outcome("crashed", f"no answer from the fork in {allowed} s", 0, 0)
            return ours.recv()
        except EOFError:
            child.join(_SECONDS_TO_EXIT)
            late = child.exitcode == -signal.SIGXCPU
            return Outcome("crashed", "out of time" if late else "died", seconds * late, 0)
        finally:
            child.join(_SECONDS_TO_EXIT)
            child.kill()


def _serve(prepare: Callable[[], Work], seconds: int, folder: str, pipe: Connection) -> None:
    os.chdir(folder)
    os.environ["MOSA_HOME"] = folder
    work = prepare()
    ctypes.CDLL(None).malloc_trim(0)  # or the work would reuse freed memory unseen
    Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
    held, start = _megabytes(), _seconds()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (int(start) + seconds + 1, int(start) + seconds + 2))
    outcome = Outcome("done", "", 0, 0)
    try:
        with redirect_stderr(io.StringIO()):  # a simulator's chatter
            work()
    except MosaError as error:
        outcome = Outcome("refused", str(error), 0, 0)
    except Exception as error:
        outcome = Outcome("crashed", f"{type(error).__name__}: {error}", 0, 0)
    pipe.send(outcome._replace(seconds=_seconds() - start, megabytes=max(0, _megabytes() - held)))


def _seconds() -> float:
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    return sum(each.ru_utime + each.ru_stime for each in map(resource.getrusage, whose))


def _megabytes() -> float:
    """The peak without the pages of libraries, which a fork maps afresh as it uses them."""
    sizes = dict(re.findall(r"(\w+):\s+(\d+) kB", Path("/proc/self/status").read_text()))
    return (int(sizes["VmHWM"]) - int(sizes["RssFile"])) / 1024
