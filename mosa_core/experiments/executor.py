"""Runs an experiment: whatever is not finished goes to the workers."""

import os
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from time import monotonic

from pydantic import TypeAdapter

from mosa_core.experiments.grid import Cell, Grid
from mosa_core.experiments.journal import Journal
from mosa_core.experiments.outcome import Outcome
from mosa_core.experiments.runs import Runs
from mosa_core.problems.simulators.cluster import Cluster, Notify
from mosa_core.problems.simulators.pool import MAX_WORKERS, Pool, Workers
from mosa_core.problems.simulators.process import Message
from mosa_core.problems.simulators.python import own_launch

_WORKER_MODULE = "mosa_core.experiments.worker"
_LEAST_SECONDS_FOR_A_PACE = 2.0
_OUTCOME = TypeAdapter(Outcome)


@dataclass(frozen=True)
class Progress:
    finished: int
    failed: int
    total: int
    seconds_left: float | None


class _Stopped(Exception):
    pass


def local_cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, MAX_WORKERS)


def local_workers(count: int | None = None, *, low_priority: bool = False) -> Pool:
    launch = own_launch(_WORKER_MODULE, "answer", low_priority=low_priority)
    return Pool(launch, local_cores() if count is None else count)


def cluster_workers(address: str, notify: Notify) -> Cluster:
    return Cluster(address, own_launch(_WORKER_MODULE, "answer"), notify, shared=True)


class Executor:
    """One thread calls `run`. Any other may look, or `stop` it."""

    def __init__(self, grid: Grid, journal: Journal | None = None, title: str = "") -> None:
        self.grid, self._journal = grid, journal
        kept = {} if journal is None else journal.begin(title, grid)
        cells = grid.cells()
        self._outcomes = {cell: kept[cell] for cell in cells if cell in kept}
        self._failures: dict[Cell, str] = {}  # not kept, so the next executor tries them again
        self._to_do = [cell for cell in cells if cell not in kept]
        self._stopping = threading.Event()
        self._first_answer: tuple[float, int] | None = None  # when, and how many were left then

    def run(self, workers: Workers, meanwhile: Callable[[Progress], object] | None = None) -> None:
        """`meanwhile` is called a few times a second. The workers are closed at the end."""

        def take(answers: dict[int, Message]) -> None:
            self._take(answers)
            if meanwhile is not None:
                meanwhile(self.progress())
            if self._stopping.is_set():
                raise _Stopped

        requests = [{"seed": at + 1, "design": asdict(cell)} for at, cell in enumerate(self._to_do)]
        with closing(workers), suppress(_Stopped):
            take(dict(enumerate(workers.answer(requests, take))))

    def stop(self) -> None:
        """Runs that are under way are dropped."""
        self._stopping.set()

    def progress(self) -> Progress:
        finished, failed, left = len(self._outcomes), len(self._failures), self._left()
        seconds_left = None
        if self._first_answer is not None:
            # From the first answer on, so that starting the workers does not count as pace.
            since, left_then = self._first_answer
            elapsed = monotonic() - since
            if left < left_then and elapsed >= _LEAST_SECONDS_FOR_A_PACE:
                seconds_left = left * elapsed / (left_then - left)
        return Progress(finished, failed, self.grid.size, seconds_left)

    def runs(self) -> Runs:
        """What there is so far."""
        return Runs(self.grid, self._outcomes.copy(), self._failures.copy())

    def _left(self) -> int:
        return self.grid.size - len(self._outcomes) - len(self._failures)

    def _take(self, answers: dict[int, Message]) -> None:
        new = {}
        for at, answer in answers.items():
            if "error" in answer:
                self._failures[self._to_do[at]] = answer["error"].removeprefix("MosaError: ")
            elif self._to_do[at] not in self._outcomes:
                new[self._to_do[at]] = _OUTCOME.validate_python(answer["values"])
        if self._journal is not None:
            self._journal.add(new)
        self._outcomes.update(new)
        if answers and self._first_answer is None:
            self._first_answer = monotonic(), self._left()
