"""Reads a journal: its segments, the calls in each, and their rows. See docs/journal.md."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem
from mosa_core.search.journal.generators import GeneratorState, read_state
from mosa_core.search.journal.identity import difference, identity
from mosa_core.search.journal.lines import Row, RowFormat, note, read_note

KIND = "mosa-journal"
FORMAT = 1
LEFT_ALONE = "It has been left as it is."

Ranges = list[list[float]]  # each objective's best and worst


@dataclass
class Call:
    """One call of the simulator, or one `tell`. It is open until its closing note is written."""

    rows: dict[int, Row] = field(default_factory=dict)  # by their place in the call
    next_place: int = 0  # of a row that no note places
    split: set[int] = field(default_factory=set)  # where chunks start that failed as a whole
    count: int = 0  # of its rows, once it is closed
    rng_state: GeneratorState | None = None  # of the simulator's generator after it
    ending: dict[str, str] = field(default_factory=dict)  # the other fields of its closing note

    def in_order(self) -> list[Row]:
        return [self.rows[place] for place in sorted(self.rows)]


@dataclass
class Segment:
    """The calls of one search, which has the rows of the earlier segments as its past."""

    seed: int
    model: str = ""
    forgiven: int = 0  # failures at the end of that past, which are not counted
    ranges: Ranges | None = None  # that its pilot proposed
    closed: list[Call] = field(default_factory=list)
    open: Call = field(default_factory=Call)

    def rows(self) -> list[Row]:
        return [row for call in (*self.closed, self.open) for row in call.in_order()]


def rows_of(segments: Iterable[Segment]) -> list[Row]:
    rows: list[Row] = []
    for segment in segments:
        del rows[max(len(rows) - segment.forgiven, 0) :]
        rows += segment.rows()
    return rows


def header(problem: Problem) -> str:
    return RowFormat(problem).heading + note(KIND, format=FORMAT, **identity(problem))


def read_segments(lines: Iterable[bytes], problem: Problem, name: str) -> tuple[list[Segment], int]:
    """The segments, and the bytes that they take: 0 for a new file, and less than a cut one has."""
    lines = iter(lines)
    first = list(islice(lines, 2))
    start, expected = b"".join(first), header(problem).encode()
    if len(start) < len(expected) and expected.startswith(start):
        return [], 0
    _check_header(first, problem, name)
    reader, size = _Reader(problem), len(start)
    damaged = 0
    for number, line in enumerate(lines, start=3):
        if damaged:
            raise MosaError(
                f"Line {damaged:,} of the journal {name} is damaged. {LEFT_ALONE} Mend that line "
                "or remove it."
            )
        try:
            if not line.endswith(b"\n"):
                raise ValueError
            reader.take(line.decode().rstrip("\r\n"))
            size += len(line)
        except (ValueError, LookupError, csv.Error):
            damaged = number  # which is no matter if it is the last
    return reader.segments, size


def _check_header(lines: list[bytes], problem: Problem, name: str) -> None:
    notes = (each.decode(errors="replace") for each in lines if each.startswith(b"#"))
    try:
        fields = next(fields for kind, fields in map(read_note, notes) if kind == KIND)
        version = int(fields["format"])
    except (StopIteration, KeyError, ValueError):
        raise MosaError(
            f"{name} is not a journal of MOSA Workbench. {LEFT_ALONE} Choose a new file for the "
            "journal. A table of past results can be given as known."
        ) from None
    if version > FORMAT:
        raise MosaError(
            f"The journal {name} has format {version}, and this release reads up to {FORMAT}. "
            f"{LEFT_ALONE} Upgrade mosa-workbench."
        )
    if cause := difference(problem, fields):
        raise MosaError(
            f"{name} is the journal of another problem: {cause}. {LEFT_ALONE} Choose another file."
        )
    if not lines[-1].endswith(b"\n"):
        raise MosaError(f"The journal {name} is damaged, and holds no replication. Delete it.")


class _Reader:
    def __init__(self, problem: Problem) -> None:
        self.segments: list[Segment] = []
        self._format, self._n_objectives = RowFormat(problem), len(problem.objectives)
        self._reason: str | None = None

    def take(self, line: str) -> None:
        if line.startswith("#"):
            self._note(*read_note(line))
        elif line.strip(", "):
            row, call = self._format.read(line), self.segments[-1].open
            if self._reason is not None and row.failure is not None:
                row = row._replace(failure=self._reason)
            call.rows[call.next_place], self._reason = row, None
            call.next_place += 1

    def _note(self, kind: str, fields: dict[str, str]) -> None:
        """A note of another kind is a person's remark."""
        self._reason = None
        if kind == "search":
            seed, forgiven = int(fields["seed"]), int(fields.get("forgiven", 0))
            self.segments.append(Segment(seed, fields.get("model", ""), forgiven))
        elif kind == "reason":
            self._reason = fields.get("text", "")
        elif kind == "at":
            self.segments[-1].open.next_place = int(fields["row"])
        elif kind == "split":
            self.segments[-1].open.split.add(int(fields["row"]))
        elif kind == "ranges":
            pairs = [fields[f"f{h + 1}"].split(":") for h in range(self._n_objectives)]
            self.segments[-1].ranges = [[float(best), float(worst)] for best, worst in pairs]
        elif kind == "call":
            segment = self.segments[-1]
            count, state = int(fields.pop("rows")), read_state(fields.pop("rng"))
            call, segment.open = segment.open, Call()
            call.count, call.rng_state, call.ending = count, state, fields
            segment.closed.append(call)
