"""The finished runs of a grid, looked up by case and algorithm."""

from collections.abc import Mapping

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.experiments.grid import Case, Cell, Grid
from mosa_core.experiments.outcome import Outcome


class Runs:
    """It never changes. Its order is the grid's, whichever run happened to finish first."""

    def __init__(
        self,
        grid: Grid,
        outcomes: Mapping[Cell, Outcome],
        failures: Mapping[Cell, str] | None = None,
    ) -> None:
        self.grid, self.failures = grid, dict(failures or {})
        self.outcomes: dict[Cell, Outcome] = {}
        self._samples: dict[tuple[Case, str], list[Outcome]] = {}
        for case in grid.cases:
            for algorithm in grid.algorithms:
                cells = (grid.cell(case, algorithm, seed + 1) for seed in range(grid.seeds))
                found = {cell: outcomes[cell] for cell in cells if cell in outcomes}
                self.outcomes |= found
                self._samples[case, algorithm] = list(found.values())

    @property
    def complete(self) -> bool:
        return len(self.outcomes) == self.grid.size

    def sample(self, case: Case, algorithm: str) -> list[Outcome]:
        return self._samples[case, algorithm]

    def values(self, case: Case, algorithm: str, indicator: str) -> Floats:
        """Of the runs in which the indicator is defined."""
        scores = (outcome.scores.get(indicator) for outcome in self.sample(case, algorithm))
        return np.array([score for score in scores if score is not None], dtype=float)

    def median(self, case: Case, algorithm: str, indicator: str) -> float | None:
        values = self.values(case, algorithm, indicator)
        return float(np.median(values)) if len(values) else None
