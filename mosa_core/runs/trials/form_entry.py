"""One trial as it is typed into a form. Its settings get the same checks as a sheet's."""

import math
from collections.abc import Sequence

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import Problem, column_names, further_outputs
from mosa_core.runs.trials.study import MAX_NOTE, Entry
from mosa_core.search.known_rows import Cells, known_from_cells
from mosa_core.tables.cells import as_number, tidy
from mosa_core.tables.values import LARGEST

Part = Variable | Objective | Constraint


def outputs_of(problem: Problem) -> list[Objective | Constraint]:
    """What a trial measures."""
    return [*problem.objectives, *further_outputs(problem)]


def typed_entry(
    problem: Problem, settings: Sequence[str], results: Sequence[str], failed: bool, note: str
) -> Entry:
    """A result may be left empty for now. Raises MosaError, naming the first faulty field."""
    design = known_from_cells(_Settings(problem, settings), problem).past.designs[0]
    values = tuple(map(typed_number, results, outputs_of(problem)))
    return Entry(
        settings=tuple(design.tolist()), values=values, failed=failed, note=tidy(note)[:MAX_NOTE]
    )


def typed_number(text: str, part: Part) -> float | None:
    """With a decimal point or comma, and perhaps the part's own unit.

    >>> [typed_number(text, Objective("mass", unit="kg")) for text in ("1,5", "1.250 kg", " ")]
    [1.5, 1.25, None]
    """
    if not (text := tidy(text)):
        return None
    found = as_number(text.removesuffix(part.unit).strip())
    field = f"The field {part.name!r} holds {text[:60]!r}"
    if found is None or found.unit:
        unit = f", in {part.unit}" * bool(part.unit)
        raise MosaError(f"{field}. Write a plain number{unit}, such as 12.5.")
    point, comma = found.with_point, found.with_comma
    if "," in text and abs(point - comma) > 0:
        raise MosaError(f"{field}, which could be {point:g} or {comma:g}. Write one of those.")
    if abs(value := comma if math.isnan(point) else point) > LARGEST:
        raise MosaError(f"{field}, which is beyond {LARGEST:g}. Use a larger unit.")
    return value


class _Settings(Cells):
    """A table of one row, with results that only make it count as a trial that was made."""

    n_rows = 1

    def __init__(self, problem: Problem, settings: Sequence[str]) -> None:
        self._parts: list[Part] = [*problem.variables, *outputs_of(problem)]
        self._texts = [*settings, *["0"] * len(column_names(problem))]
        self.headings = [each.name for each in self._parts]

    def texts(self, column: int) -> list[str]:
        return [self._texts[column].strip()]

    def numbers(self, columns: Sequence[int], names: Sequence[str]) -> Floats:
        return np.array([[typed_number(self._texts[c], self._parts[c]) for c in columns]], float)

    def row(self, index: int) -> str:
        return "This trial"

    def cell(self, column: int, index: int) -> str:
        return f"The field {self.headings[column]!r}"
