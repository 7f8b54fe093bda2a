"""The stored form of what a run knew before it began."""

from typing import Self

import numpy as np

from mosa_core.problems.parts import MAX_MAGNITUDE
from mosa_core.problems.problem import Problem, column_names, variable_bounds
from mosa_core.runs.store.records import Record
from mosa_core.runs.store.result_records import allowed
from mosa_core.runs.store.serialization import Unreadable
from mosa_core.search.known import Known, Replications
from mosa_core.search.known_rows import MAX_KNOWN_ROWS, OVERSHOOT

_MISFIT = "its known results do not fit its problem"


class ReplicationsRecord(Record):
    designs: np.ndarray
    values: np.ndarray
    blocks: np.ndarray

    @classmethod
    def of(cls, past: Replications) -> Self:
        return cls(designs=past.designs, values=past.values, blocks=past.blocks.astype(np.int64))

    def build(self, problem: Problem) -> Replications:
        """Always checked, since it may have been imported, and reaches compiled code."""
        designs, values, count = self.designs, self.values, self.blocks.size
        if not (
            _fits(designs, problem, OVERSHOOT)
            and len(designs) == count <= MAX_KNOWN_ROWS
            and (self.blocks.dtype, self.blocks.ndim) == (np.int64, 1)
            and (values.dtype, values.shape) == (float, (count, len(column_names(problem))))
            and not (np.abs(values) > MAX_MAGNITUDE).any()
        ):
            raise Unreadable(_MISFIT)
        return Replications(designs.copy(), values.copy(), self.blocks.copy())


class KnownRecord(Record):
    past: ReplicationsRecord
    first: np.ndarray

    @classmethod
    def of(cls, known: Known) -> Self:
        return cls(past=ReplicationsRecord.of(known.past), first=known.first)

    def build(self, problem: Problem) -> Known:
        if not _fits(self.first, problem, 0) or len(self.first) > MAX_KNOWN_ROWS:
            raise Unreadable(_MISFIT)
        return Known(self.past.build(problem), self.first.copy())


def _fits(designs: np.ndarray, problem: Problem, overshoot: float) -> bool:
    if designs.dtype != float or designs.shape[1:] != (len(problem.variables),):
        return False
    lows, highs = variable_bounds(problem)
    continuous = [not (each.integer or each.choices) for each in problem.variables]
    inside = designs.clip(lows, highs)
    near = np.abs(designs - inside) <= (overshoot + 1e-9) * (highs - lows) * continuous
    return bool(near.all()) and allowed(problem, inside)
