"""One search's journal: the calls that are left to replay, and the place for new ones."""

import os
import threading
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem
from mosa_core.search.history import Rows
from mosa_core.search.journal.contents import (
    LEFT_ALONE,
    Call,
    Ranges,
    Segment,
    header,
    read_segments,
    rows_of,
)
from mosa_core.search.journal.file import LockedFile
from mosa_core.search.journal.identity import model_digest
from mosa_core.search.journal.lines import Row, RowFormat, failure_cell, note

# So many failures at the end mean that the simulator broke down, which is no design's fault.
BREAKDOWN = 30


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


class Journal:
    """Opening it locks and checks the file. Nothing in it changes until there is a row to add."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        problem: Problem,
        notify: Callable[[str], object] = _warn,
    ) -> None:
        if not isinstance(path, str | os.PathLike):
            raise MosaError(f"journal must be the path of a CSV file, not {path!r:.80}.")
        self.path, self.problem, self._notify = Path(path).expanduser(), problem, notify
        self.format, self._model = RowFormat(problem), model_digest(problem)
        self._file = LockedFile(self.path)
        try:
            self._segments, size = read_segments(self._file.lines(), problem, str(self.path))
        except BaseException:
            self._file.close()
            raise
        self._file.keep_only(size)
        self._pending = "" if size else header(problem)  # goes before the next row
        self._writing = threading.Lock()
        self._told_write_error = self._ended = self._written = False
        self.has_answers = False  # whether a replication worked in the calls that are replayed
        self.found = len(rows_of(self._segments))  # replications, when it was opened
        self.added = 0
        self.seed = self._segments[-1].seed if self._segments else None
        self._segment = Segment(0)
        self._calls: list[Call] = []  # to replay, or to give again if this step is interrupted
        self._next = self._settled = 0
        if self._model and self._segments and self._segments[-1].model not in ("", self._model):
            notify(
                "The simulator's files have changed since the journal was written, and its "
                f"{self.found:,} replications are used all the same. If the model now gives other "
                "results, start afresh with another journal."
            )

    @property
    def replaying(self) -> bool:
        return self._next < len(self._calls)

    @property
    def unfinished(self) -> bool:
        """Whether it has rows that the search has not met yet."""
        return self.replaying or bool(self.open_call.rows)

    @property
    def upcoming(self) -> Call:
        return self._calls[self._next]

    @property
    def open_call(self) -> Call:
        return self._segment.open

    @property
    def write_error(self) -> str:
        """Why it lacks some replications, or ""."""
        return self._file.write_error

    def resume(self) -> tuple[Rows, Ranges | None]:
        """Replay the last segment. Returns its past, and the ranges that were proposed in that."""
        *earlier, self._segment = self._segments
        self._calls, self._next, self._settled = list(self._segment.closed), 0, 0
        self.has_answers = any(
            row.failure is None for call in self._calls for row in call.in_order()
        )
        return self._past(earlier)

    def start_segment(
        self, seed: int, *, gave_up: bool, **arguments: object
    ) -> tuple[Rows, Ranges | None]:
        """As `resume`, but all the rows so far are the past."""
        if self._written:
            self._segments, _ = read_segments(self._file.lines(), self.problem, str(self.path))
        rows = rows_of(self._segments)
        worked = (i for i, row in enumerate(reversed(rows)) if row.failure is None)
        failures = next(worked, len(rows))
        forgiven = failures if gave_up or failures >= min(BREAKDOWN, len(rows)) else 0
        if self.problem.follower is not None and len(rows) > forgiven:
            raise MosaError(
                f"A search with a follower can go on from the journal {self.path} only with the "
                f"same arguments and the same release. {LEFT_ALONE} Choose another file."
            )
        self._segment = Segment(seed, self._model, forgiven)
        self.has_answers = False
        self.drop_replay()
        self._pending += note(
            "search", seed=seed, **arguments, model=self._model, forgiven=forgiven or None
        )
        return self._past(self._segments)

    def take(self) -> Call:
        self._next += 1
        return self._calls[self._next - 1]

    def skip(self, count: int) -> Rows | None:
        """Pass over the `count` rows that a checkpoint covers. None if some are missing."""
        rows: list[Row] = []
        while self.replaying and len(rows) < count:
            rows += self.take().in_order()
        self.settle()
        return self.format.table(rows) if len(rows) == count else None

    def settle(self) -> None:
        """The search has taken in all the calls so far."""
        self._settled = self._next
        if not self.replaying:
            self.drop_replay()
        if self.write_error and not self._told_write_error:
            self._told_write_error = True
            self._notify(
                f"The journal {self.path} cannot be written: {self.write_error}. The search goes "
                "on, and the journal catches up if you free some room before it ends."
            )

    def rewind(self) -> None:
        """The search has dropped its step, and will make those calls again."""
        self._next = self._settled

    def drop_replay(self) -> None:
        self._calls, self._next, self._settled = [], 0, 0

    def write_rows(self, first: int, table: Rows) -> None:
        """Rows of the open call, from the place `first` on. Any thread may call this."""
        with self._writing:
            call, text = self.open_call, []
            rows = zip(self.format.rows(table), self.format.lines(table), strict=True)
            for place, (row, line) in enumerate(rows, first):
                if place in call.rows and repr(call.rows[place]) == repr(row):  # NaN equals NaN
                    continue
                if place != call.next_place:
                    text.append(note("at", row=place))
                if row.failure is not None and failure_cell(row.failure) != row.failure:
                    text.append(note("reason", text=row.failure))
                text.append(line)
                self.added += place not in call.rows
                call.rows[place], call.next_place = row, place + 1
            self._append("".join(text))

    def write_split(self, first: int) -> None:
        with self._writing:
            self.open_call.split.add(first)
            self._append(note("split", row=first))

    def close_call(self, call: Call) -> None:
        """`call` is the open one, with its ending filled in."""
        with self._writing:
            self._append(note("call", rows=call.count, **call.ending, rng=call.rng_state))
            self._segment.open = Call()
            self._calls.append(call)
            self._next = len(self._calls)

    def write_ranges(self, ranges: Ranges) -> None:
        if self._segment.ranges is None:
            self._segment.ranges = ranges
            pairs = {f"f{h + 1}": f"{best!r}:{worst!r}" for h, (best, worst) in enumerate(ranges)}
            with self._writing:
                self._append(note("ranges", **pairs))

    def require_open(self) -> None:
        if self._file.closed:
            raise MosaError(
                f"A later search has taken over the journal {self.path}. Go on with that one."
            )

    def close(self) -> None:
        with self._writing:
            self._file.close()
        self._segments, self._calls = [], []
        if self.write_error and not self._ended:
            self._notify(
                f"The journal {self.path} lacks the latest replications: {self.write_error}."
            )
        self._ended = True

    def _past(self, earlier: Sequence[Segment]) -> tuple[Rows, Ranges | None]:
        rows = rows_of([*earlier, Segment(0, forgiven=self._segment.forgiven)])
        ranges = next((each.ranges for each in reversed(earlier) if each.ranges), None)
        return self.format.table(rows), ranges

    def _append(self, text: str) -> None:
        if text:
            pending, self._pending, self._written = self._pending, "", True
            self._file.append(pending + text)


def read_journal(path: Path, problem: Problem) -> Rows:
    """Its replications, even while a search adds to it. Raises OSError or MosaError."""
    with path.open("rb") as file:
        segments, _ = read_segments(file, problem, str(path))
    return RowFormat(problem).table(rows_of(segments))


def journal_text(rows: Rows, problem: Problem, seed: int) -> str:
    """A journal that holds `rows`, though no search can replay them."""
    return header(problem) + note("search", seed=seed) + "".join(RowFormat(problem).lines(rows))
