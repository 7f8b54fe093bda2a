"""SciPy's COBYQA on the mean over fixed seeds, started again while the budget lasts."""

from contextlib import suppress

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from benchmarks.simulations.peers.cube import Cube
from mosa_core.arrays import Floats

RADII = {"initial_tr_radius": 0.25, "final_tr_radius": 0.003}
MOST_STARTS = 20  # designs already seen cost nothing, so the budget alone may never end it
TOLERANCE = 1e-3  # of a limit: COBYQA nears one from both sides


class _Spent(Exception):
    """The budget does not cover another design."""


def cobyqa(cube: Cube, seeds: int) -> Floats:
    draws = cube.draw(seeds)
    seen: dict[bytes, tuple[Floats, Floats]] = {}  # by design: a point, and its loss and excess

    def measure(point: Floats) -> Floats:
        design = cube.designs(point[None])
        if design.tobytes() not in seen:
            if cube.left < seeds:
                raise _Spent
            losses, excess = (each.mean(axis=0) for each in cube.simulate(design, draws))
            seen[design.tobytes()] = point.copy(), np.r_[losses @ cube.weights.centre, excess]
        return seen[design.tobytes()][1]

    def rank(entry: tuple[Floats, Floats]) -> tuple[float, float]:
        loss, *excess = entry[1]
        return max([TOLERANCE, *excess]), loss

    limits = NonlinearConstraint(lambda point: measure(point)[1:], -np.inf, 0)
    with suppress(_Spent):
        for start in [cube.middle, *cube.rng.random((MOST_STARTS - 1, len(cube.middle)))]:
            minimize(
                lambda point: measure(point)[0],
                start,
                method="COBYQA",
                bounds=Bounds(0, 1),
                constraints=limits if cube.n_limits else (),
                options=RADII,
            )
    return min(seen.values(), key=rank)[0]
