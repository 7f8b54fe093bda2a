"""A study as it is stored, and the changes that can be made to it. Each gives a new study."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.files import ProblemSpec, dump_problem
from mosa_core.problems.problem import Problem, column_names
from mosa_core.runs.source import Source
from mosa_core.runs.store.records import Count, Record
from mosa_core.search.known import Replications

MAX_TRIALS = 500
MAX_NOTE = 300
MAX_VERSIONS = 20  # of one trial

Intervals = tuple[tuple[float, float], ...]


class Entry(Record):
    """What is written down about a trial."""

    settings: tuple[float, ...]  # as a design holds them
    values: tuple[float | None, ...]  # of the outputs; None until measured
    failed: bool = False
    note: str = ""

    @property
    def blank(self) -> bool:
        return not self.failed and all(value is None for value in self.values)

    @property
    def complete(self) -> bool:
        return self.failed or None not in self.values


class Trial(Record):
    number: Count  # its place in the study, from 1
    versions: tuple[Entry, ...]  # oldest first, so that a correction loses nothing
    alias: int | None = None  # the number in its sheet, if it could not have that one
    left_out: bool = False  # it is never deleted, or its sheet would bring it back
    # Outputs, each with an odd value that the user has verified. The name is a stored key.
    vouched: tuple[tuple[int, float], ...] = ()

    @property
    def entry(self) -> Entry:
        return self.versions[-1]

    def with_entry(self, entry: Entry) -> Self:
        if entry == self.entry:
            return self
        first, *later = (*self.versions, entry)
        return self.model_copy(update={"versions": (first, *later[1 - MAX_VERSIONS :])})


class Study(Record):
    text: str  # of the problem file
    intervals: Intervals  # of the weights
    seed: Count
    trials: tuple[Trial, ...] = ()
    decision: dict[str, Any] | None = None  # made on Decide, in its own stored form
    decided_on: str = ""  # the fingerprint of the estimates that its answers refer to

    @classmethod
    def of(cls, spec: ProblemSpec, intervals: Intervals, seed: int) -> Self:
        if not spec.by_hand:
            raise MosaError(f"“{spec.name}” has a model, so search it under Explore.")
        return cls(text=dump_problem(spec), intervals=(), seed=seed).with_intervals(intervals)

    @property
    def problem(self) -> Problem:
        return Source("text", text=self.text).problem()

    @property
    def weights(self) -> Weights:
        return Weights.from_intervals(self.intervals)

    @property
    def reported(self) -> list[Trial]:
        """Those that count: measured in full, or failed."""
        return [each for each in self.trials if each.entry.complete and not each.left_out]

    @property
    def waiting(self) -> list[Trial]:
        return [each for each in self.trials if not each.entry.complete and not each.left_out]

    def past(self) -> Replications:
        """A row for each of `reported`."""
        trials, width = self.reported, len(column_names(self.problem))
        values = [[None] * width if each.entry.failed else each.entry.values for each in trials]
        table = np.array(values, dtype=float).reshape(-1, width)
        return Replications.independent(self.designs(trials), table)

    def designs(self, trials: Sequence[Trial]) -> Floats:
        rows = [each.entry.settings for each in trials]
        return np.array(rows, dtype=float).reshape(-1, len(self.problem.variables))

    def trial(self, number: int) -> Trial:
        return self.trials[number - 1]

    def blank_entry(self, settings: Iterable[float]) -> Entry:
        nothing = (None,) * len(column_names(self.problem))
        return Entry(settings=tuple(map(float, settings)), values=nothing)

    def with_intervals(self, intervals: Intervals) -> Self:
        Weights.from_intervals(intervals)  # it refuses those that clash
        ends = tuple((float(low), float(high)) for low, high in intervals)
        return self.model_copy(update={"intervals": ends})

    def with_new(self, entries: Sequence[Entry]) -> Self:
        if len(self.trials) + len(entries) > MAX_TRIALS:
            raise MosaError(
                f"A study takes up to {MAX_TRIALS} trials, and this would make "
                f"{len(self.trials) + len(entries):,}. Start a new one with those that matter most."
            )
        numbered = enumerate(entries, len(self.trials) + 1)
        new = (Trial(number=number, versions=(entry,)) for number, entry in numbered)
        return self.model_copy(update={"trials": (*self.trials, *new)})

    def with_trial(self, trial: Trial) -> Self:
        trials = (*self.trials[: trial.number - 1], trial, *self.trials[trial.number :])
        return self.model_copy(update={"trials": trials})

    def with_left_out(self, number: int, left_out: bool = True) -> Self:
        return self.with_trial(self.trial(number).model_copy(update={"left_out": left_out}))

    def without_plans(self, numbers: Iterable[int]) -> Self:
        """Drop those of these trials that have no result at all."""
        study = self
        for number in numbers:
            if self.trial(number).entry.blank:
                study = study.with_left_out(number)
        return study

    def with_verified(self, number: int, column: int, value: float) -> Self:
        trial = self.trial(number)
        vouched = (*trial.vouched, (column, value))
        return self.with_trial(trial.model_copy(update={"vouched": vouched}))
