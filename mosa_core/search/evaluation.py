"""The one place that calls a simulator and checks what it returns."""

import re
from collections.abc import Callable, Mapping
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from mosa_core.arrays import Floats, Mask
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


class Outcome(NamedTuple):
    losses: Floats
    values: Floats  # as they came, and perhaps in an array that the simulator will use again
    failed: int
    reasons: Mapping[int, str]  # by row; one that is not finite may have none


# Is told of each call's outcome, and of all else that a replay of it would need.
Witness = Callable[[Outcome, dict[str, str]], None]


class Raised(MosaError):
    """In a replay, the exception that the simulator raised."""

    def __init__(self, reason: str, transposes: bool) -> None:
        super().__init__(reason)
        self.transposes = transposes


def unusable(values: Floats) -> str:
    return f"The values {values.tolist()} are not all finite, or are too large."[:LONGEST_REASON]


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
        return self.run(simulator, designs).losses

    def run(self, simulator: Simulator, designs: Floats, witness: Witness | None = None) -> Outcome:
        """As `simulate`. If it is interrupted, nothing has been counted."""
        if self.clean_rows is None:
            return self._count(self._call(simulator, designs, 0, witness))
        self.spoiled = []
        before = {name: copy(value) for name, value in vars(self).items() if name != "rng"}
        try:
            return self._count(self._call_by_design(simulator, designs, witness))
        except BaseException:
            vars(self).update(before)
            raise

    def accept(
        self, designs: Floats, given: Any, reasons: Mapping[int, str] = _NO_REASONS
    ) -> Outcome:
        """For values that the user supplies. The wrong shape raises MosaError."""
        self.transposes = False  # a person who is told of the mistake mends it
        self.spoiled = []
        return self._count(self._convert(designs, given, reasons))

    def _call_by_design(
        self, simulator: Simulator, designs: Floats, witness: Witness | None
    ) -> Outcome:
        calls, first = [], 0
        reasons: dict[int, str] = {}
        starts = np.flatnonzero((designs[1:] != designs[:-1]).any(axis=1)) + 1
        for repeats in np.split(designs, starts):
            while len(repeats):
                assert self.clean_rows is not None
                size = min(max(1, self.clean_rows // CLEAN_ROWS_A_ROW), len(repeats))
                self.clean_rows += size
                call = self._call(simulator, repeats[:size], first, witness)
                calls.append(call._replace(values=call.values.copy()))
                reasons |= {first + row: reason for row, reason in call.reasons.items()}
                first, repeats = first + size, repeats[size:]
        losses, values, failed, _ = zip(*calls, strict=True)
        return Outcome(np.concatenate(losses), np.concatenate(values), sum(failed), reasons)

    def _convert(self, designs: Floats, given: Any, reasons: Mapping[int, str]) -> Outcome:
        shape = (len(designs), len(self.names))
        if type(given) is not np.ndarray or given.dtype != np.float64:
            given = _as_floats(in_order(given, self.names), shape)
        if given.shape != shape or self.transposes:
            if shape[0] == 1 and given.shape == shape[1:]:
                given = given[None]
            if given.shape != shape or (self.transposes and shape[0] == shape[1]):
                raise self._wrong_shape(shape, given.shape)
        if reasons:
            rows = np.flatnonzero(np.isin(np.arange(shape[0]), list(reasons))).tolist()
            reasons = {row: str(reasons[row])[:LONGEST_REASON] for row in rows}
            given = given.copy()
            given[rows] = np.nan
        given, losses = np.ascontiguousarray(given), np.empty((shape[0], self.table.shape[1]))
        if failed := fill_losses(given, self.table, losses):
            reasons = self._note_failures(designs, given, np.isnan(losses[:, 0]), reasons)
        return Outcome(losses, given, failed, reasons)

    def _note_failures(
        self, designs: Floats, given: Floats, failed: Mask, reasons: Mapping[int, str]
    ) -> Mapping[int, str]:
        """Returns `reasons`, and one for each row that is finite but too large."""
        if len(self.reasons) < FAILURES_KEPT:
            rows = np.flatnonzero(failed)
            firsts = np.sort(np.unique(designs[rows], axis=0, return_index=True)[1])
            for row in rows[firsts[:FAILURES_KEPT]].tolist():
                self._note(designs[row], reasons[row] if row in reasons else unusable(given[row]))
        large = np.flatnonzero(failed & np.isfinite(given).all(axis=1)).tolist()
        return {**reasons, **{row: unusable(given[row]) for row in large}}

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

    def _count(self, outcome: Outcome) -> Outcome:
        failed = outcome.failed
        self.failed += failed
        if failed < len(outcome.losses):
            self.failed_in_a_row = self.batches_in_a_row = 0
        else:
            self.failed_in_a_row += failed
            self.batches_in_a_row += 1
        return outcome

    def _call(
        self, simulator: Simulator, designs: Floats, first: int, witness: Witness | None
    ) -> Outcome:
        raised = False
        try:
            try:
                # A copy, since some simulators write to their input.
                given, reasons = simulator(designs.copy(), self.rng), _NO_REASONS
            except PartialFailure as partial:
                self.verdict = partial.abort_reason
                given, reasons = partial.values, partial.reasons
            outcome = self._convert(designs, given, reasons)
        except Exception as error:
            outcome, raised = self._spoil(designs, first, error), True
        if witness is not None:
            ending = {"raised": "1" * raised, "transposes": "1" * (raised and self.transposes)}
            ending["verdict"] = str(self.verdict)
            witness(outcome, {key: text for key, text in ending.items() if text})
        return outcome

    def _spoil(self, designs: Floats, first: int, error: Exception) -> Outcome:
        count, self.clean_rows = len(designs), 0
        self.transposes |= isinstance(error, Raised) and error.transposes
        self.spoiled += range(first + 1, first + count)
        kind = "" if isinstance(error, MosaError) else f"{type(error).__name__}: "
        reason = f"{kind}{error}"[:LONGEST_REASON]
        self._note_exception(designs, reason)
        losses = np.full((count, self.table.shape[1]), np.nan)
        values = np.full((count, len(self.names)), np.nan)
        return Outcome(losses, values, count, dict.fromkeys(range(count), reason))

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
