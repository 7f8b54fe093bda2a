"""Shares requests among the workers of a Dask cluster, as `Pool` does among local processes."""

import math
import queue
import secrets
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.problems.bilevel.models import OneModel
from mosa_core.problems.problem import Problem
from mosa_core.problems.simulators import remote
from mosa_core.problems.simulators.chunking import LONGEST_SECONDS, Backlog
from mosa_core.problems.simulators.pool import OnAnswer, OnProgress
from mosa_core.problems.simulators.pooled import pooled_simulator
from mosa_core.problems.simulators.process import Launch, Message

SECONDS_TO_CONNECT = 15.0
SECONDS_WITHOUT_WORKERS = 600.0  # a batch queue can take minutes to start one
MOST_ATTEMPTS = 5  # within each, the scheduler itself tries up to four workers

_TICK_SECONDS = 0.2
_SECONDS_BETWEEN_COUNTS = 1.0
_SAME_SOFTWARE = "The scheduler and every worker need the same mosa-workbench[cluster] as here."

Notify = Callable[[str], object]


class ClusterError(MosaError):
    """The cluster cannot be reached, or can do none of the work."""


class ClusterLost(BaseException):
    """Not an Exception, which a search would count as a failure of the simulator."""


class Cluster:
    """Each thread of a Dask worker drives a process, so limits and crashes are as they are here.

    An answer is filed under its request's position, so a repeated task cannot count twice.
    Processes are `shared` with later clients only if nobody can have edited their code.
    """

    def __init__(
        self, address: str, launch: Launch, notify: Notify, *, shared: bool = False
    ) -> None:
        self.launch, self._address, self._notify = launch, address, notify
        self._client = _connect(address)
        self._description = remote.describe_launch(launch, "" if shared else secrets.token_hex(8))
        self._threads, self._counted = 0, -math.inf
        self._no_workers_since: float | None = None
        self._seconds_each = LONGEST_SECONDS  # until one is timed, requests travel alone

    def answer(
        self,
        requests: Sequence[Message],
        on_progress: OnProgress | None = None,
        on_answer: OnAnswer | None = None,
    ) -> list[Message]:
        """As `Pool.answer`. Raises ClusterError if the cluster is lost."""
        return self._run(requests, on_progress, on_answer)

    def check(self) -> None:
        """Start processes on the workers now, and raise ClusterError if that fails."""
        self._run([None] * max(1, self._count_threads()), None, None)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=SECONDS_TO_CONNECT)

    def _run(
        self,
        requests: Sequence[Message | None],
        on_progress: OnProgress | None,
        on_answer: OnAnswer | None,
    ) -> list[Message]:
        running: dict[Any, list[int]] = {}
        try:
            return self._share(requests, running, on_progress, on_answer)
        finally:
            for task in running:
                task.release()

    def _share(
        self,
        requests: Sequence[Message | None],
        running: dict[Any, list[int]],
        on_progress: OnProgress | None,
        on_answer: OnAnswer | None,
    ) -> list[Message]:
        backlog = Backlog(len(requests))
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        answers: dict[int, Message] = {}
        new: dict[int, Message] = {}
        next_tick = time.monotonic() + _TICK_SECONDS
        while backlog or running:
            threads = self._count_threads()
            # One task a thread: Dask would queue a second behind a long one while another idles.
            while backlog and len(running) < threads:
                places = backlog.take(threads, self._seconds_each)
                task = self._submit([requests[at] for at in places])
                running[task] = places
                task.add_done_callback(ended.put)
            with suppress(queue.Empty):
                task = ended.get(timeout=_TICK_SECONDS)
                replies, places = self._collect(task), running.pop(task)
                task.release()
                found = dict(zip(places, replies, strict=False))
                if on_answer is not None:
                    for at, reply in found.items():
                        on_answer(at, reply)
                answers |= found
                new |= found
                backlog.give_back(places[len(replies) :], lost=not replies)
                if backlog.most_losses == MOST_ATTEMPTS:
                    raise ClusterError(
                        "The cluster's workers keep dying before they answer. "
                        "Their logs may say why."
                    )
            if on_progress is not None and time.monotonic() >= next_tick:
                next_tick = time.monotonic() + _TICK_SECONDS
                on_progress(new)
                new = {}
        return [answers[at] for at in range(len(requests))]

    def _submit(self, requests: list[Message | None]) -> Any:
        key = f"mosa-{secrets.token_hex(16)}"
        try:
            return self._client.submit(
                remote.answer, self._description, remote.packed(requests), key=key
            )
        except (OSError, RuntimeError) as error:
            raise self._lost() from error

    def _collect(self, task: Any) -> list[Message]:
        """The answers to the task's first requests. None are left if it was lost with a worker."""
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            replies, seconds = task.result(timeout=SECONDS_TO_CONNECT)
        except (KilledWorker, CancelledError, CommClosedError, TimeoutError):
            self._counted = -math.inf  # the next count tells whether the scheduler went too
            return []
        except MosaError as error:
            raise ClusterError(f"On the cluster: {error}") from None
        except Exception as error:
            if task.status != "error" or self._client.status != "running":
                raise self._lost() from error
            cause = f"{type(error).__name__}: {str(error)[:200]}"
            raise ClusterError(f"A Dask task failed ({cause}). {_SAME_SOFTWARE}") from error
        if seconds is not None:
            self._seconds_each = max(seconds / len(replies), 1e-4)
        return list(replies)

    def _count_threads(self) -> int:
        """Workers come and go. With none, this waits a long while before it gives up."""
        now = time.monotonic()
        if now < self._counted + _SECONDS_BETWEEN_COUNTS:
            return self._threads
        try:
            if self._client.status != "running":
                raise ConnectionError
            self._threads, self._counted = sum(self._client.nthreads().values()), now
        except (OSError, RuntimeError, AttributeError, CancelledError) as error:
            raise self._lost() from error
        if self._threads:
            self._no_workers_since = None
        elif self._no_workers_since is None:
            self._no_workers_since = now
            self._notify(f"Waiting for a worker. Start one with: dask worker {self._address}")
        elif now - self._no_workers_since > SECONDS_WITHOUT_WORKERS:
            raise ClusterError(
                f"The Dask scheduler at {self._address} has had no worker for "
                f"{SECONDS_WITHOUT_WORKERS:g} s. Start one with: dask worker {self._address}"
            )
        return self._threads

    def _lost(self) -> ClusterError:
        return ClusterError(f"The Dask scheduler at {self._address} has gone. Start it again.")


class _SimulatingCluster(Cluster):
    def answer(
        self,
        requests: Sequence[Message],
        on_progress: OnProgress | None = None,
        on_answer: OnAnswer | None = None,
    ) -> list[Message]:
        try:
            return super().answer(requests, on_progress, on_answer)
        except ClusterError as error:
            raise ClusterLost(str(error)) from error


def on_cluster(problem: Problem, address: str, notify: Notify) -> Problem:
    """The same problem, with the replications of its pooled simulator sent to Dask."""
    pooled = pooled_simulator(problem)
    assert pooled is not None

    def checked(launch: Launch) -> Cluster:
        cluster = _SimulatingCluster(address, launch, notify)
        try:
            cluster.check()
        except BaseException:
            cluster.close()
            raise
        return cluster

    moved = pooled.moved(checked)
    if isinstance(problem.simulate, OneModel):  # its formulas' constraints are worked out here
        return replace(problem, simulate=problem.simulate.with_simulator(moved))
    return replace(problem, simulate=moved)


def _connect(address: str) -> Any:
    # Given no address, Dask would start a cluster of its own.
    if not isinstance(address, str) or not address.rpartition(":")[2].isdecimal():
        raise ClusterError(
            "Give the scheduler's address with its port, as in tcp://127.0.0.1:8786, "
            f"not {address!r}."
        )
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError(
            "A scheduler needs Dask. Install the cluster extra: pip install '.[cluster]'"
        ) from None
    try:
        return Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, OverflowError) as error:
        raise ClusterError(
            f"No Dask scheduler answers at {address} ({str(error)[:120]}). Start one with "
            "'dask scheduler', and give the address that it prints."
        ) from None
