"""Ways to wait that end in time, with an error that names what was waited for."""

import multiprocessing
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

TIMEOUT_SECONDS = 180  # enough for a cold compile on a loaded machine

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class Overdue(BaseException):
    """Not an `Exception`, which a search would count as one failed replication and carry on."""

    def __init__(self, what: str, seconds: float) -> None:
        super().__init__(f"Gave up after {seconds:g} s of waiting for {what}.")


def wait_until(
    condition: Callable[[], object],
    what: str,
    seconds: float = TIMEOUT_SECONDS,
    interval: float = 0.05,
) -> None:
    """Poll `condition` until it holds."""
    end = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > end:
            raise Overdue(what, seconds)
        time.sleep(interval)


@contextmanager
def waiting_for(what: str) -> Iterator[None]:
    """For a call with a timeout of its own, such as a socket's, whose error says only that."""
    try:
        yield
    except Exception as error:
        error.add_note(f"It was waiting for {what}.")
        raise


@contextmanager
def deadline(what: str, seconds: float = TIMEOUT_SECONDS) -> Iterator[None]:
    """For a call that takes no timeout. It uses an alarm: main thread only, and one at a time."""

    def interrupt(*_: object) -> None:
        raise Overdue(what, seconds)

    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def map_in_processes(
    function: Callable[[_Item], _Value], items: Sequence[_Item], workers: int, seconds_each: float
) -> Iterator[_Value]:
    """Like `map`. Each value must come within `seconds_each` of the one before."""
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        try:
            futures = [pool.submit(function, item) for item in items]
            for item, future in zip(items, futures, strict=True):
                if not wait([future], seconds_each).done:
                    raise Overdue(f"a worker's answer to {item}", seconds_each)
                yield future.result()
        except BaseException:
            # Leaving the pool would otherwise wait for all the work, and for a worker that hangs.
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise
