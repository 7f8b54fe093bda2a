"""What the benchmark needs to know of a model."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mosa_core.arrays import Floats
from mosa_core.problems.cases.model import Model
from mosa_core.problems.problem import Problem


@dataclass(frozen=True)
class Entry:
    build: Callable[[], Problem]  # whose simulator is a `Model`
    # Replications in one of the judge's batches: a power of 2 that takes about 10 ms.
    batch: int = 8
    intervals: Sequence[tuple[float, float]] = ((0.35, 0.65), (0.35, 0.65))
    rugged: bool = False  # with many local optima, so that the reference needs a longer search


class ClosedForm(Model):
    """A simulator whose means are known, so that the judge need not run it."""

    @abstractmethod
    def means(self, designs: Floats) -> Floats:
        """The expected outputs, a row for each design."""
