"""`sa-ipi-adaptive`: goes through the stages of its plan, asking for the points of each."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive.finale import Finale
from mosa_core.search.adaptive.laps import Laps
from mosa_core.search.adaptive.plan import PLAN
from mosa_core.search.adaptive.pool import Pool, Stage
from mosa_core.search.protocol import Algorithm, Estimates, Task

MOST_PASSES = 4


class Adaptive(Algorithm):
    label = "SA-IPI adaptive"
    summary = "Spends replications where they matter most, and ends with a confirmed short list."
    confirms = probes = True

    def __init__(self, task: Task, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.pool = Pool(task, rng)
        self.position, self.passes = -1, 1
        self.stage: Stage | None = None
        self.final: Estimates | None = None
        self.laps = Laps(self._next_points(), self.pool.repeats, task.n_columns)

    def ask(self, most: int) -> Floats:
        return self.laps.ask()

    def tell(self, losses: Floats) -> None:
        self.laps.tell(losses)
        self.pool.failed |= bool(np.isnan(losses[:, 0]).any())
        if not self.laps.left and self.stage is not None:
            self.pool.left -= len(self.laps.points)
            self.stage.tell(self.pool, self.laps.points, self.laps.means())
            self.laps = Laps(self._next_points(), self.pool.repeats, losses.shape[1])

    def estimates(self) -> Estimates:
        found = self.pool.estimates() if self.final is None else self.final
        found = found.take(np.arange(len(found.designs)))
        found.variances[found.counts == 1] = np.nan
        return found

    def _next_points(self) -> Floats:
        pool = self.pool
        while True:
            if self.stage is not None:
                points = self.stage.ask(pool)
                if len(points):
                    return points
                self.stage.conclude(pool)
            self.position += 1
            if self.position == len(PLAN):
                # Without noise the clouds may settle early, which leaves room to look elsewhere.
                exhausted = pool.left < max(pool.budget / 3, 1)
                if exhausted or (self.passes >= MOST_PASSES and pool.clouds):
                    self._finish()
                    return np.empty((0, pool.setup.n_variables))
                self.position, self.passes = 0, self.passes + 1
            self.stage = PLAN[self.position](pool)

    def _finish(self) -> None:
        pool, self.stage = self.pool, None
        if pool.setup.reserve and pool.modelled:
            self.final = Finale(pool).best(pool.left)[0]
