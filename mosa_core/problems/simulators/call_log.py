"""Notes each answer of a call in workers as it comes, and recalls those that were noted before."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from mosa_core.arrays import Floats
from mosa_core.problems.problem import PartialFailure
from mosa_core.problems.simulators.failures import FailureKind, failed_as
from mosa_core.problems.simulators.process import Message
from mosa_core.problems.simulators.replies import gather

RECALLED = "recalled"  # the key of a reply that holds an answer for each of its rows


class CallLog(Protocol):
    """Rows are counted from the start of the call."""

    @property
    def wants_answers(self) -> bool: ...
    @property
    def answered_before(self) -> bool:
        """Whether a replication has worked in this run, though perhaps in another process."""

    def begin(self, seeds: Sequence[int]) -> dict[int, Message]:
        """Take the seed of each row, and return the answers that have been noted, by row."""

    def answered(self, first: int, values: Floats, reasons: Mapping[int, str]) -> None: ...
    def split(self, first: int) -> None:
        """The chunk that starts there has failed as a whole, so its rows go again one by one."""

    def was_split(self, first: int) -> bool: ...


class LoggedCall:
    """One call's use of a `CallLog`, or of none."""

    def __init__(self, log: CallLog | None, seeds: Sequence[int], names: Sequence[str]) -> None:
        self._log, self._names = log, names
        self._known = {} if log is None else log.begin(seeds)
        self.wanted = log is not None and log.wants_answers

    def recall(self, rows: range) -> Message | None:
        """The reply for these rows, if it is known."""
        assert self._log is not None
        if all(row in self._known for row in rows):
            answers = tuple(self._known[row] for row in rows)
            return {RECALLED: answers} | (answers[0] if len(rows) == 1 else {})
        if len(rows) > 1 and self._log.was_split(rows[0]):
            return {RECALLED: ()}
        return None

    def record(self, rows: range, reply: Message, answers: Sequence[Message]) -> None:
        """Note a reply, which holds these `answers`, or none if its rows failed as a whole."""
        assert self._log is not None
        if failed_as(reply, FailureKind.KILLED):
            return  # if the same signal ends the run, these rows are tried again on resuming
        if not answers:
            self._log.split(rows[0])
            return
        try:
            self._log.answered(rows[0], gather(answers, self._names), {})
        except PartialFailure as failure:
            self._log.answered(rows[0], failure.values, failure.reasons)
