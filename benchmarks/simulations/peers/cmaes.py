"""The regret benchmark's CMA-ES, with independent seeds or one seed for each generation."""

import numpy as np

from benchmarks.simulations.peers.cube import Cube
from mosa_core.arrays import Floats
from mosa_core.search.peers.cmaes import CMAES
from mosa_core.search.protocol import Task


def cmaes(cube: Cube, population: int, shared: bool, penalty: float = 0.0) -> Floats:
    levels = np.zeros(len(cube.middle), np.int64)
    task = Task(levels, cube.weights, cube.left, n_constraints=cube.n_limits)
    search = CMAES(task, {"population": population, "bounds": "fold", "penalty": penalty}, cube.rng)
    search.centre = cube.middle.copy()
    while len(points := search.ask(cube.left)):
        draws = cube.draw(1 if shared else len(points))
        search.tell(np.hstack(cube.simulate(cube.designs(points), draws)))
    return search.estimates().designs[0]
