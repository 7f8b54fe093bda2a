"""SimOpt's ASTRO-DF, with common random numbers. The package is imported only for a run."""

from dataclasses import dataclass, field

import numpy as np

from benchmarks.simulations.peers.cube import Cube
from mosa_core.arrays import Floats

PENALTY = 1.0  # for the mean's excess over a limit, as the judge charges it


def astrodf(cube: Cube, least_sample: int) -> Floats:
    from simopt.solvers.astrodf import ASTRODF

    solver = ASTRODF(fixed_factors={"crn_across_solns": True, "lambda_min": least_sample})
    solver.attach_rngs([cube.rng] * 3)
    # SimOpt's own solutions each copy an MRG32k3a stream, which the cube has no use for.
    solver.create_new_solution = lambda x, _: _Solution(x, cube.designs(np.array([x])))
    solver.run(_Problem(cube))
    return np.array(solver.incumbent_x)


@dataclass
class _Solution:
    """What ASTRO-DF reads of a `simopt.base.Solution`."""

    x: tuple[float, ...]
    design: Floats
    rows: Floats | None = None  # the loss and the excess in each replication
    n_reps: int = 0
    objectives_mean: Floats = field(init=False)
    objectives_var: Floats = field(init=False)

    def add(self, rows: Floats) -> None:
        self.rows = rows if self.rows is None else np.vstack([self.rows, rows])
        self.n_reps = len(self.rows)
        excess = self.rows[:, 1:]
        values = self.rows[:, :1] + PENALTY * excess @ (excess.sum(axis=0) > 0)[:, None]
        self.objectives_mean, self.objectives_var = values.mean(axis=0), values.var(axis=0, ddof=1)


class _Problem:
    """What ASTRO-DF uses of a `simopt.base.Problem`."""

    minmax = (-1,)
    gradient_available = False

    def __init__(self, cube: Cube) -> None:
        self._cube, self._draws = cube, cube.draw(cube.left)
        self.dim = len(cube.middle)
        self.lower_bounds, self.upper_bounds = (0.0,) * self.dim, (1.0,) * self.dim
        self.factors = {"budget": cube.left, "initial_solution": tuple(cube.middle)}

    def get_random_solution(self, rng: np.random.Generator) -> list[float]:
        return rng.random(self.dim).tolist()

    def simulate(self, solution: _Solution, count: int) -> None:
        """Every solution's k-th replication has the same random numbers."""
        draws = tuple(each[solution.n_reps : solution.n_reps + count] for each in self._draws)
        losses, excess = self._cube.simulate(solution.design, draws)
        solution.add(np.column_stack([losses @ self._cube.weights.centre, excess]))
