"""Shares requests among a few simulator processes, which come and go as they are needed."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from mosa_core.errors import MosaError, finite_number, whole_number
from mosa_core.problems.simulators.failures import FailureKind, failed_reply
from mosa_core.problems.simulators.process import Launch, Message, Process, ProcessFailed
from mosa_core.problems.simulators.spawning import Spawner
from mosa_core.problems.simulators.worker import LOADING

MAX_WORKERS = 256
MAX_TIME_LIMIT = 1e6
# A simulator is not told when a run ends, so a process that is left idle this long goes.
IDLE_SECONDS = 3.0
LEAST_SECONDS_TO_LOAD = 120.0

OnProgress = Callable[[dict[int, Message]], None]
OnAnswer = Callable[[int, Message], None]


def checked_workers(workers: object) -> int:
    return whole_number(workers, "The number of workers", 1, MAX_WORKERS)


def checked_time_limit(seconds: object) -> float:
    return finite_number(seconds, "The time limit, in seconds,", 0.01, MAX_TIME_LIMIT)


class CannotStart(MosaError):
    """The simulator could not be started, whatever the design."""


class Workers(Protocol):
    """What a `Pool` and a `Cluster` have in common."""

    launch: Launch

    def answer(
        self,
        requests: Sequence[Message],
        on_progress: OnProgress | None = None,
        on_answer: OnAnswer | None = None,
    ) -> list[Message]: ...
    def close(self) -> None: ...


class _Batch:
    def __init__(
        self, requests: Sequence[Message | None], on_answer: OnAnswer | None = None
    ) -> None:
        self.requests, self.on_answer = requests, on_answer
        self.answers: list[Message] = [{}] * len(requests)
        self.waiting = deque(range(len(requests)))
        self.answered: list[int] = []
        self.cannot_start = ""
        self.cancelled = threading.Event()
        self.done = threading.Event()

    def hand_over(self, at: int) -> None:
        answer = self.answers[at]
        if self.on_answer is None or ("error" in answer and self.cancelled.is_set()):
            return
        try:
            self.on_answer(at, answer)
        except Exception:  # the caller must still get its answers, or it would wait for ever
            logging.getLogger(__name__).exception("An answer could not be handed over")


class Pool:
    """Each of up to `workers` threads drives one process. Several threads may call at once.

    A general process pool would not do: it cannot run external programs, and either loses every
    task in a crash or needs an importable main module.
    """

    def __init__(self, launch: Launch, workers: int, idle_seconds: float | None = None) -> None:
        self.launch, self.workers = launch, checked_workers(workers)
        self._idle_seconds = idle_seconds
        self._reset()

    def _reset(self) -> None:
        self._owner = os.getpid()
        self._changed = threading.Condition()
        self._batches: deque[_Batch] = deque()
        self._threads: set[threading.Thread] = set()
        self._callers = 0
        self._spawner = Spawner()

    def __reduce__(self) -> tuple[Any, ...]:
        return Pool, (self.launch, self.workers, self._idle_seconds)

    def answer(
        self,
        requests: Sequence[Message],
        on_progress: OnProgress | None = None,
        on_answer: OnAnswer | None = None,
    ) -> list[Message]:
        """An answer to each request, in order. One that failed has the reason as "error".

        During a long wait, `on_progress` gets the new answers by position. If it raises, the work
        is dropped. `on_answer` gets each answer in its worker's thread, before that takes another.
        """
        return self._run(_Batch(requests, on_answer), on_progress).answers

    def check(self) -> None:
        """Start one process now, and raise CannotStart if that fails."""
        if LOADING not in os.environ and (reason := self._run(_Batch([None])).cannot_start):
            self.close()
            raise CannotStart(reason)

    def close(self) -> None:
        """End the processes now, unless they have work. The next request starts new ones."""
        with self._changed:
            if self._callers or self._owner != os.getpid():
                return
            threads, self._threads = self._threads, set()
            self._changed.notify_all()
        for thread in threads:
            thread.join()

    def _run(self, batch: _Batch, on_progress: OnProgress | None = None) -> _Batch:
        if LOADING in os.environ:
            # Each worker would otherwise start a worker of its own, without end.
            raise CannotStart(
                "The simulator's file starts a search when it is imported. Put that under "
                'if __name__ == "__main__":'
            )
        if self._owner != os.getpid():
            self._reset()  # a fork has the records of the threads, but not the threads
        if not batch.requests:
            return batch
        with self._changed:
            self._callers += 1
        try:
            self._submit(batch)
            told = 0
            # In short waits, since Windows cannot interrupt a long one with Ctrl-C.
            while not batch.done.wait(0.2):
                if on_progress is not None:
                    new = batch.answered[told:]
                    told += len(new)
                    on_progress({at: batch.answers[at] for at in new})
        finally:
            with self._changed:
                self._callers -= 1
                with suppress(ValueError):
                    self._batches.remove(batch)
            if not batch.done.is_set():
                batch.cancelled.set()
                self.close()
        return batch

    def _submit(self, batch: _Batch) -> None:
        with self._changed:
            self._batches.append(batch)
            wanted = self.workers if self._callers > 1 else min(self.workers, len(batch.requests))
            while len(self._threads) < wanted:
                thread = threading.Thread(target=self._serve, name="simulator", daemon=True)
                thread.start()
                self._threads.add(thread)
            self._changed.notify_all()

    def _take(self) -> tuple[_Batch, int] | None:
        """The next request, from each batch in turn; None tells this thread to end."""
        me = threading.current_thread()
        with self._changed:
            # Waiting for a slower worker is not idleness: the next batch is on its way.
            while not self._batches and me in self._threads:
                in_use = self._callers
                if not self._changed.wait(self._idle_seconds or IDLE_SECONDS) and not in_use:
                    break
            if not self._batches or me not in self._threads:
                self._threads.discard(me)
                return None
            batch = self._batches.popleft()
            at = batch.waiting.popleft()
            if batch.waiting:
                self._batches.append(batch)
            return batch, at

    def _serve(self) -> None:
        process = None
        with self._spawner.open():
            while task := self._take():
                batch, at = task
                process, batch.answers[at] = self._attempt(process, batch, batch.requests[at])
                batch.hand_over(at)
                with self._changed:
                    batch.answered.append(at)
                    if len(batch.answered) == len(batch.requests):
                        batch.done.set()
            if process is not None:
                process.end(gracefully=True)

    def _attempt(
        self, process: Process | None, batch: _Batch, request: Message | None
    ) -> tuple[Process | None, Message]:
        """The answer, and the process if it can be asked again."""
        answer: Message = {}
        used = process is not None
        try:
            process = process or self._start(batch)
            if request is not None:
                answer = process.ask(request, self.launch.time_limit, batch.cancelled)
            if self.launch.keep_running:
                return process, answer
        except Exception as error:
            kind = error.kind if isinstance(error, ProcessFailed) else FailureKind.ERROR
            if used and isinstance(error, ProcessFailed) and kind is not FailureKind.TIMEOUT:
                # An earlier request may be to blame, and which that was depends on the workers.
                return self._attempt(None, batch, request)
            # Whatever went wrong, the caller must get an answer, or it would wait for ever.
            answer = failed_reply(str(error), kind)
        if process is not None:
            process.end()
        return None, answer

    def _start(self, batch: _Batch) -> Process:
        if batch.cannot_start:
            raise CannotStart(batch.cannot_start)
        try:
            process = Process(self.launch, self._spawner)
        except OSError as error:
            name = Path(self.launch.command[0]).name
            batch.cannot_start = f"{name} could not be started: {error.strerror}."
            raise CannotStart(batch.cannot_start) from None
        if self.launch.setup is None:
            return process
        limit = max(self.launch.time_limit or MAX_TIME_LIMIT, LEAST_SECONDS_TO_LOAD)
        try:
            reason = process.ask(self.launch.setup, limit, batch.cancelled).get("error")
        except ProcessFailed as failure:
            reason = str(failure)
        if reason is None:
            return process
        process.end()
        batch.cannot_start = f"The function could not be loaded. {reason}"
        raise CannotStart(batch.cannot_start)
