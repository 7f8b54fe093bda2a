"""Simulators whose replications run in other processes, from seeds that are drawn here."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from copy import copy
from typing import Self

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import whole_number
from mosa_core.problems.bilevel.models import OneModel
from mosa_core.problems.problem import PartialFailure, Problem, column_names, shown_values
from mosa_core.problems.simulators.call_log import RECALLED, CallLog, LoggedCall
from mosa_core.problems.simulators.circuit_breaker import CircuitBreaker, Replies
from mosa_core.problems.simulators.failures import FailureKind, failed_as
from mosa_core.problems.simulators.pool import OnAnswer, Pool, Workers
from mosa_core.problems.simulators.process import Launch, Message
from mosa_core.problems.simulators.replies import gather, shown, split_rows

PROTOCOL = 1
# R, Java and C all take a seed in this range.
MAX_SEED = 2**31 - 1
MAX_BATCH_SIZE = 1000

Watcher = Callable[[int, str], None]
_WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Follow this thread's slow batches, one of which can take hours.

    A few times a second, `watcher` gets the number of replications newly finished and why one of
    them failed, or "". To drop the batch, it raises a BaseException that is not an Exception.
    """
    token = _WATCHER.set(watcher)
    try:
        yield
    finally:
        _WATCHER.reset(token)


def checked_batch_size(size: object) -> int:
    return whole_number(size, "The batch size", 1, MAX_BATCH_SIZE)


class Pooled(ABC):
    """The seeds are drawn before the work is shared out, so the workers cannot change a result."""

    def __init__(self, pool: Workers, problem: Problem) -> None:
        self._pool, self._names = pool, column_names(problem)
        self._breaker = CircuitBreaker()

    @property
    def launch(self) -> Launch:
        return self._pool.launch

    @property
    def local_workers(self) -> int:
        return self._pool.workers if isinstance(self._pool, Pool) else 0

    @abstractmethod
    def __call__(
        self,
        designs: Floats,
        rng: np.random.Generator,
        calls: int = 1,
        log: CallLog | None = None,
    ) -> Floats:
        """`designs` stand for so many equal `calls`, each with `rng` in the same state."""

    def close(self) -> None:
        """End idle processes now, not in a few seconds. The simulator can still be used."""
        self._pool.close()

    def moved(self, workers_for: Callable[[Launch], Workers]) -> Self:
        """The same simulator, and so the same results, in other workers."""
        self.close()
        other = copy(self)
        other._pool = workers_for(self._pool.launch)
        return other

    def _logged(self, log: CallLog | None, seeds: list[int]) -> LoggedCall:
        if log is not None and log.answered_before:
            self._breaker.armed = False
        return LoggedCall(log, seeds, self._names)

    def _answer(
        self, requests: list[Message], chunks: Sequence[range], logged: LoggedCall
    ) -> tuple[Replies, str]:
        """As `CircuitBreaker.answer`, for requests that hold those rows of the call."""
        if not logged.wanted:
            return self._breaker.answer(requests, self._ask)
        rows = {id(request): chunk for request, chunk in zip(requests, chunks, strict=True)}

        def ask(asked: Sequence[Message]) -> list[Message]:
            # An armed breaker needs each failure's kind, which a log lacks. So those go again.
            armed = self._breaker.armed
            replies = [None if armed else logged.recall(rows[id(each)]) for each in asked]
            sent = [each for each, reply in zip(asked, replies, strict=True) if reply is None]

            def on_answer(at: int, reply: Message) -> None:
                logged.record(rows[id(sent[at])], reply, self._replications(sent[at], reply))

            fresh = iter(self._ask(sent, on_answer))
            return [next(fresh) if reply is None else reply for reply in replies]

        return self._breaker.answer(requests, ask)

    def _ask(self, requests: Sequence[Message], on_answer: OnAnswer | None = None) -> list[Message]:
        if (watcher := _WATCHER.get()) is None:
            return self._pool.answer(requests, None, on_answer)
        told: set[int] = set()

        def on_progress(new: dict[int, Message]) -> None:
            told.update(new)
            answers = [each for at in new for each in self._replications(requests[at], new[at])]
            reason = ""
            try:
                gather(answers, self._names)
            except PartialFailure as failure:
                reason = next(iter(failure.reasons.values()))
            watcher(len(answers), reason)

        replies = self._pool.answer(requests, on_progress, on_answer)
        if self._breaker.armed:  # more of this batch may follow
            on_progress({at: reply for at, reply in enumerate(replies) if at not in told})
        return replies

    def _replications(self, request: Message, reply: Message) -> list[Message]:
        """The reply as an answer for each design."""
        return [reply]


def pooled_simulator(problem: Problem) -> Pooled | None:
    """The simulator that runs in other processes, if the problem has one."""
    model = problem.simulate
    model = model.simulate if isinstance(model, OneModel) else model
    return model if isinstance(model, Pooled) else None


def draw_seeds(rng: np.random.Generator, count: int, calls: int) -> list[int]:
    """For `count` rows, which stand for so many equal `calls` with `rng` in the same state."""
    return rng.integers(1, MAX_SEED, count // calls, endpoint=True).tolist() * calls


class ByName(Pooled):
    """Hands over one design at a time, as values by name: the protocol in docs/simulators.md."""

    def __init__(self, pool: Workers, problem: Problem) -> None:
        super().__init__(pool, problem)
        self._variables = problem.variables

    def __call__(
        self,
        designs: Floats,
        rng: np.random.Generator,
        calls: int = 1,
        log: CallLog | None = None,
    ) -> Floats:
        columns = {
            variable.name: shown_values(variable, column).tolist()
            for variable, column in zip(self._variables, np.asarray(designs, float).T, strict=True)
        }
        seeds = draw_seeds(rng, len(designs), calls)
        requests = [
            {
                "protocol": PROTOCOL,
                "seed": seed,
                "design": {name: column[row] for name, column in columns.items()},
                "outputs": self._names,
            }
            for row, seed in enumerate(seeds)
        ]
        rows = [range(row, row + 1) for row in range(len(requests))]
        replies, abort_reason = self._answer(requests, rows, self._logged(log, seeds))
        return gather([replies[row] for row in range(len(rows))], self._names, abort_reason)


class InChunks(Pooled):
    """Hands a batch function up to `size` designs at a time."""

    def __init__(self, pool: Workers, problem: Problem, size: int) -> None:
        super().__init__(pool, problem)
        self._size = size

    def __call__(
        self,
        designs: Floats,
        rng: np.random.Generator,
        calls: int = 1,
        log: CallLog | None = None,
    ) -> Floats:
        rows, seeds = np.asarray(designs, float).tolist(), draw_seeds(rng, len(designs), calls)
        everything, logged = range(len(rows)), self._logged(log, seeds)
        each = max(len(rows) // calls, 1)
        chunks = [c for at in everything[::each] for c in self._chunks(everything[at : at + each])]
        answers: dict[int, Message] = {}
        abort_reason = ""
        while chunks:
            requests = [{"seed": seeds[c[0]], "design": rows[c[0] : c[-1] + 1]} for c in chunks]
            replies, abort_reason = self._answer(requests, chunks, logged)
            retries = []
            for at, reply in sorted(replies.items()):
                if split := self._replications(requests[at], reply):
                    answers.update(zip(chunks[at], split, strict=True))
                else:
                    retries += [range(row, row + 1) for row in chunks[at]]
            chunks = retries + [chunk for at, chunk in enumerate(chunks) if at not in replies]
        return gather([answers[row] for row in everything], self._names, abort_reason)

    def _chunks(self, rows: range) -> list[range]:
        """No answer is square, so one with rows and columns swapped can never pass."""
        chunks = []
        for start in range(0, len(rows), self._size):
            chunk = rows[start : start + self._size]
            chunks += [chunk[:1], chunk[1:]] if len(chunk) == len(self._names) else [chunk]
        return chunks

    def _replications(self, request: Message, reply: Message) -> list[Message]:
        """Nothing if several designs failed as a whole: they must go again one by one."""
        if isinstance(recalled := reply.get(RECALLED), tuple):  # which no JSON can be
            return list(recalled)
        count = len(request["design"])
        if failed_as(reply, FailureKind.SKIPPED):
            return [reply] * count
        if (split := split_rows(reply, count, self._names)) is not None or count > 1:
            return split or []
        shape = (
            f"Expected a row for each design and a column each for {', '.join(self._names)}, "
            f"but for one design it returned {shown(reply.get('values'))}. "
            "Use numpy.column_stack, or return the columns by name."
        )
        return [{"error": reply.get("error", shape)}]
