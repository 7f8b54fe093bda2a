"""Every replication of a search: packed tightly as it goes, and unpacked into a table on demand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from mosa_core.arrays import Floats, Ints, compiled
from mosa_core.problems.bilevel.models import TwoModels
from mosa_core.problems.problem import Problem, column_names, shown_values
from mosa_core.search.evaluation import unusable
from mosa_core.search.known import Replications
from mosa_core.search.known_rows import bookkeeping_names

if TYPE_CHECKING:
    import pandas as pd

MOST_BYTES = 64 * 2**20  # that one search holds; its later replications are only in a journal
PAST, FOLLOWER = "past", "follower"  # two phases that are no `Phase`

_BYTES_A_REASON = 100  # besides its text
_LEAST_BLOCK, _LARGEST_BLOCK = 2**10, 2**19  # numbers
_HEAD = 3  # numbers before a design in a block: its replications, their first seed, their phase


@dataclass(frozen=True, eq=False)
class Rows:
    """Replications in the user's units, a row each."""

    designs: Floats  # (n, d)
    values: Floats  # (n, outputs); NaN in a row that failed
    seeds: Ints  # (n,) equal where rows met the same random numbers; negative if unknown
    phases: np.ndarray  # (n,) text
    failures: np.ndarray  # (n,) why the row failed, or None

    def __len__(self) -> int:
        return len(self.designs)

    @property
    def failed(self) -> np.ndarray:
        return np.array([each is not None for each in self.failures], dtype=bool)

    @staticmethod
    def of(
        problem: Problem,
        designs: Floats,
        values: Floats,
        seeds: Sequence[int] | Ints,
        phases: str | np.ndarray,
        reasons: Mapping[int, str],
    ) -> "Rows":
        """From a simulator's answers. A row that is not finite has failed, with a reason or not."""
        failures = np.full(len(designs), None)
        failed = np.asarray(~np.isfinite(values).all(axis=1))
        failed[list(reasons)] = True
        for row in np.flatnonzero(failed).tolist():
            failures[row] = reasons[row] if row in reasons else unusable(values[row])
        values = np.where(failed[:, None], np.nan, values)
        phases = np.broadcast_to(np.array(phases, dtype=object), len(designs))
        if isinstance(problem.simulate, TwoModels):  # each leaves zeros in the other's columns
            values[(phases == FOLLOWER)[:, None] != _followers_columns(problem)] = np.nan
        return Rows(designs, values, np.array(seeds, dtype=np.int64), phases, failures)

    @staticmethod
    def given(problem: Problem, past: Replications) -> "Rows":
        failed = np.flatnonzero(np.isnan(past.values).any(axis=1)).tolist()
        reasons = dict.fromkeys(failed, "It is known to have failed.")
        return Rows.of(problem, past.designs, past.values, past.blocks, PAST, reasons)

    @staticmethod
    def joined(parts: Sequence["Rows"]) -> "Rows":
        columns = ([getattr(part, each.name) for part in parts] for each in fields(Rows))
        return Rows(*map(np.concatenate, columns))

    def take(self, rows: Any) -> "Rows":
        return Rows(*(getattr(self, each.name)[rows] for each in fields(Rows)))

    def as_past(self) -> Replications:
        blocks = np.where(self.seeds < 0, -1 - np.arange(len(self)), self.seeds)
        return Replications(self.designs, self.values, blocks)

    def to_frame(self, problem: Problem) -> "pd.DataFrame":
        import pandas as pd  # slow to import, and most runs never need it

        pairs = zip(problem.variables, self.designs.T, strict=True)
        columns: list[Any] = [shown_values(variable, values) for variable, values in pairs]
        seeds = pd.arrays.IntegerArray(self.seeds, self.seeds < 0)
        # A simulator's message need not be valid Unicode, which pandas insists on.
        failures = [why and why.encode(errors="replace").decode() for why in self.failures]
        columns += [*self.values.T, seeds, self.phases, np.array(failures, dtype=object)]
        return pd.DataFrame(dict(zip(headings(problem), columns, strict=True)), copy=True)


def headings(problem: Problem) -> list[str]:
    variables = [variable.name for variable in problem.variables]
    return [*variables, *column_names(problem), *bookkeeping_names(problem)]


def _followers_columns(problem: Problem) -> np.ndarray:
    assert problem.follower is not None
    limits = problem.constraints[len(problem.constraints) - problem.follower.n_constraints :]
    theirs = {each.name for each in limits} | {each.name for each in problem.follower.objectives}
    return np.array([name in theirs for name in column_names(problem)])


@dataclass(frozen=True, eq=False)
class Recording:
    """What a `Recorder` held at one moment. It shares that one's memory, which only grows."""

    earlier: tuple[Rows, ...]  # from before the search
    blocks: tuple[Floats, ...] = ()
    phases: tuple[str, ...] = ()
    reasons: Sequence[tuple[int, str]] = ()  # by row; later ones may have been added
    count: int = 0  # of the rows in the blocks
    missing: int = 0  # replications that it has no rows for
    nbytes: int = 0

    def __len__(self) -> int:
        return self.count + sum(map(len, self.earlier))

    def rows(self, problem: Problem) -> Rows:
        designs = np.empty((self.count, len(problem.variables)))
        values = np.empty((self.count, len(column_names(problem))))
        marks, row = np.empty((self.count, 2), dtype=np.int64), 0
        for block in self.blocks:
            row = _unpack(block, row, designs, values, marks)
        phases = np.array(self.phases, dtype=object)[marks[:, 1]]
        reasons = {row: reason for row, reason in self.reasons[:] if row < self.count}
        own = Rows.of(problem, designs, values, marks[:, 0], phases, reasons)
        return Rows.joined([*self.earlier, own]) if self.earlier else own


class Recorder:
    """Replications of one design in a row share one copy of it."""

    def __init__(self, earlier: Sequence[Rows] = ()) -> None:
        self._earlier = tuple(each for each in earlier if len(each))
        self._full: list[Floats] = []
        self._block, self._at = np.empty(0), 0
        self._phases: dict[str, int] = {}
        self._reasons: list[tuple[int, str]] = []
        self._count = self._missing = self._nbytes = 0
        self._closed = False

    @staticmethod
    def after(recording: Recording) -> "Recorder":
        """One that goes on from what another has recorded."""
        recorder = Recorder(recording.earlier)
        recorder._full = list(recording.blocks)
        recorder._phases = {phase: code for code, phase in enumerate(recording.phases)}
        recorder._reasons = [each for each in recording.reasons if each[0] < recording.count]
        recorder._count, recorder._missing = recording.count, recording.missing
        recorder._nbytes = recording.nbytes
        return recorder

    def add(self, designs: Floats, values: Floats, seed: int, phase: str) -> None:
        """The seeds of the rows count up from `seed`."""
        if (code := self._phases.get(phase)) is None:
            code = self._phases[phase] = len(self._phases)
        at = _pack(self._block, self._at, designs, values, seed, code)
        if at >= 0:
            self._at = at
            self._count += len(designs)
        elif self._make_room(-at):
            self.add(designs, values, seed, phase)
        else:
            self._missing += len(designs)

    def add_seeded(self, designs: Floats, values: Floats, seeds: Sequence[int], phase: str) -> None:
        starts = [0, *(np.flatnonzero(np.diff(seeds) != 1) + 1).tolist()]
        for start, end in zip(starts, [*starts[1:], len(seeds)], strict=True):
            self.add(designs[start:end], values[start:end], seeds[start], phase)

    def explain(self, reasons: Mapping[int, str]) -> None:
        """Why some of the rows that are added next have failed, by their place among those."""
        if not self._closed:
            self._reasons += [(self._count + row, reason) for row, reason in reasons.items()]
            self._nbytes += _BYTES_A_REASON * len(reasons) + sum(map(len, set(reasons.values())))

    def add_rows(self, rows: Rows) -> None:
        """Before any other."""
        self._earlier += (rows,)

    def skip(self, count: int) -> None:
        """Note replications whose rows are lost."""
        self._missing += count

    def recording(self) -> Recording:
        blocks, phases = (*self._full, self._block[: self._at]), tuple(self._phases)
        return Recording(
            self._earlier, blocks, phases, self._reasons, self._count, self._missing, self._nbytes
        )

    def _make_room(self, numbers: int) -> bool:
        if self._at:
            self._full.append(self._block[: self._at])
        room = (MOST_BYTES - self._nbytes) // 8
        self._closed |= numbers > room
        usual = min(max(2 * len(self._block), _LEAST_BLOCK), _LARGEST_BLOCK, room)
        self._block, self._at = np.empty(0 if self._closed else max(numbers, usual)), 0
        self._nbytes += self._block.nbytes
        return not self._closed


@compiled
def _pack(block: Floats, at: int, designs: Floats, values: Floats, seed: int, phase: int) -> int:
    """Where the rows end in `block`. If they may not fit: minus the room that they could take."""
    count, size, width = len(designs), designs.shape[1], values.shape[1]
    most = count * (_HEAD + size + width)
    if at + most > len(block):
        return -most
    head = at
    for row in range(count):
        differences = 0
        if row:
            for j in range(size):
                differences += designs[row, j] != designs[row - 1, j]
        if differences or not row:
            head = at
            block[at], block[at + 1], block[at + 2] = 0, seed + row, phase
            for j in range(size):
                block[at + _HEAD + j] = designs[row, j]
            at += _HEAD + size
        block[head] += 1
        for j in range(width):
            block[at + j] = values[row, j]
        at += width
    return at


@compiled
def _unpack(block: Floats, row: int, designs: Floats, values: Floats, marks: Ints) -> int:
    """Fill in the rows from `row` on, and return where they end."""
    at, size, width = 0, designs.shape[1], values.shape[1]
    while at < len(block):
        head = at
        at += _HEAD + size
        for repeat in range(int(block[head])):
            marks[row, 0], marks[row, 1] = int(block[head + 1]) + repeat, int(block[head + 2])
            for j in range(size):
                designs[row, j] = block[head + _HEAD + j]
            for j in range(width):
                values[row, j] = block[at + j]
            at, row = at + width, row + 1
    return row
