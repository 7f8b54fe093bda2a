"""The one place that calls a simulator and checks what it returns."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.problems.outputs import in_order
from mosa_core.problems.problem import PartialFailure, Problem, Simulator, describe_design
from mosa_core.search.columns import fill_losses
from mosa_core.search.state import Stateful

FAILURES_KEPT = 20
LONGEST_REASON = 500
# A search gives up once this many replications, in this many batches, have failed in a row.
HOPELESS_REPLICATIONS = 1000
HOPELESS_BATCHES = 3
# An exception spoils its whole call. After one, a call holds a single design, and one row for
# every so many that have passed since; so a simulator that keeps raising loses little else.
CLEAN_ROWS_A_ROW = 20

_NO_REASONS: Mapping[int, str] = {}
_UNSURE = " (somewhere in a batch that starts with this design)"


class Answers(Stateful):
    """Turns simulator output into losses by a table of `Columns`, and counts what failed."""

    def __init__(self, names: list[str], table: Floats, rng: np.random.Generator) -> None:
        self.names = names
        self.table = table
        self.rng = rng
        self.failed = 0
        self.failed_designs: list[list[float]] = []
        self.reasons: list[str] = []
        self.failed_in_a_row = 0
        self.batches_in_a_row = 0
        self.clean_rows: int | None = None  # since the simulator last raised, if it ever did
        self.transposes = False
        # Of the latest rows, those that failed only because their call raised for an unknown one.
        self.spoiled: list[int] = []
        self.verdict = ""  # why the simulator itself has given up

    @property
    def hopeless(self) -> bool:
        return bool(self.verdict) or (
            self.failed_in_a_row >= HOPELESS_REPLICATIONS
            and self.batches_in_a_row >= HOPELESS_BATCHES
        )

    def complaint(self, problem: Problem) -> str:
        """Why the search could not go on."""
        if not self.reasons:
            return "The budget ended before any design was measured. Raise it."
        design = describe_design(problem, self.failed_designs[0])
        cause = self.verdict or (
            f"The simulator kept failing ({self.failed:,} replications). Mend it, or narrow the "
            "bounds."
        )
        return f"{cause} It first failed at ({design}): {self.reasons[0]}"

    def simulate(self, simulator: Simulator, designs: Floats) -> Floats:
        """The losses of one replication of each design; NaN where the simulator failed."""
        self.spoiled = []
        if self.clean_rows is None:
            return self._count(self._call(simulator, designs, 0))
        calls, first = [], 0
        starts = np.flatnonzero((designs[1:] != designs[:-1]).any(axis=1)) + 1
        for repeats in np.split(designs, starts):
            while len(repeats):
                size = max(1, self.clean_rows // CLEAN_ROWS_A_ROW)
                self.clean_rows += len(repeats[:size])
                calls.append(self._call(simulator, repeats[:size], first))
                first, repeats = first + len(repeats[:size]), repeats[size:]
        return self._count((np.concatenate([c[0] for c in calls]), sum(c[1] for c in calls)))

    def accept(self, designs: Floats, given: Any) -> Floats:
        """The losses for values that the user supplies. The wrong shape raises MosaError."""
        self.transposes = False  # a person who is told of the mistake mends it
        self.spoiled = []
        return self._count(self._convert(designs, given, _NO_REASONS))

    def _convert(
        self, designs: Floats, given: Any, reasons: Mapping[int, str]
    ) -> tuple[Floats, int]:
        shape = (len(designs), len(self.names))
        if type(given) is not np.ndarray or given.dtype != np.float64:
            given = _as_floats(in_order(given, self.names), shape)
        if shape[0] == 1 and given.shape == shape[1:]:
            given = given[None]
        if given.shape != shape or (self.transposes and shape[0] == shape[1]):
            raise self._wrong_shape(shape, given.shape)
        if reasons:
            given = np.where(np.isin(np.arange(shape[0]), list(reasons))[:, None], np.nan, given)
        losses = np.empty((shape[0], self.table.shape[1]))
        failed = fill_losses(np.ascontiguousarray(given), self.table, losses)
        if failed and len(self.reasons) < FAILURES_KEPT:
            rows = np.flatnonzero(np.isnan(losses[:, 0]))
            firsts = np.sort(np.unique(designs[rows], axis=0, return_index=True)[1])
            for row in rows[firsts[:FAILURES_KEPT]]:
                reason = f"The values {given[row].tolist()} are not all finite, or are too large."
                self._note(designs[row], str(reasons.get(row, reason))[:LONGEST_REASON])
        return losses, failed

    def _wrong_shape(self, shape: tuple[int, int], got: tuple[int, ...]) -> MosaError:
        message = (
            f"Expected values of shape {shape}, a row for each design and a column for each of "
            f"{', '.join(self.names)}, but got shape {got}."
        )
        if got == shape[::-1]:
            # From now on a square answer would pass, with its rows read as columns.
            self.transposes = True
            message += " Rows and columns are swapped: use numpy.column_stack."
        return MosaError(message)

    def _count(self, outcome: tuple[Floats, int]) -> Floats:
        losses, failed = outcome
        self.failed += failed
        if failed < len(losses):
            self.failed_in_a_row = self.batches_in_a_row = 0
        else:
            self.failed_in_a_row += failed
            self.batches_in_a_row += 1
        return losses

    def _call(self, simulator: Simulator, designs: Floats, first: int) -> tuple[Floats, int]:
        try:
            try:
                # A copy, since some simulators write to their input.
                given = simulator(designs.copy(), self.rng)
            except PartialFailure as partial:
                self.verdict = partial.verdict
                return self._convert(designs, partial.values, partial.reasons)
            return self._convert(designs, given, _NO_REASONS)
        except Exception as error:
            self.clean_rows = 0
            self.spoiled += range(first + 1, first + len(designs))
            kind = "" if isinstance(error, MosaError) else f"{type(error).__name__}: "
            self._note_exception(designs, f"{kind}{error}"[:LONGEST_REASON])
            return np.full((len(designs), self.table.shape[1]), np.nan), len(designs)

    def _note_exception(self, designs: Floats, reason: str) -> None:
        """Only the first exception can come from mixed designs. Its note yields to a surer one."""
        if (designs != designs[0]).any():
            reason += _UNSURE
        else:
            opening = re.split(r"\d", reason)[0]  # its numbers may tell of the size of the batch
            for place, earlier in enumerate(self.reasons):
                if earlier.startswith(opening) and earlier.endswith(_UNSURE):
                    del self.reasons[place], self.failed_designs[place]
                    break
        self._note(designs[0], reason)

    def _note(self, design: Floats, reason: str) -> None:
        if len(self.reasons) < FAILURES_KEPT and design.tolist() not in self.failed_designs:
            self.failed_designs.append(design.tolist())
            self.reasons.append(reason)


def _as_floats(given: Any, shape: tuple[int, int]) -> Floats:
    try:
        array = np.ma.asarray(given)
        if given is None or array.dtype.kind not in "fiubO":
            raise TypeError
        return np.ma.filled(array.astype(float), np.nan)
    except (TypeError, ValueError, OverflowError):
        raise MosaError(
            f"Expected real numbers of shape {shape}, but got {repr(given)[:80]}."
        ) from None
