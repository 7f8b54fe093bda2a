"""`sa-ipi-adaptive`: goes through the stages of its schedule, asking for the points of each."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.final_selection import FinalSelection
from mosa_core.search.adaptive.schedule import SCHEDULE
from mosa_core.search.adaptive.search_state import SearchState, Stage
from mosa_core.search.protocol import Algorithm, Estimates, Task
from mosa_core.search.skew import Skew
from mosa_core.search.state import Stateful


class Replication(Stateful):
    """The mean of `count` replications of each point, which bounds a large budget's samples."""

    def __init__(self, points: Floats, block_size: int, count: int) -> None:
        self.points, self.block_size, self.left = points, block_size, count
        self.first = np.full(1, np.nan)
        self.sums = np.zeros(1)  # of departures from the first, so that no noise stays exact
        self.counts = np.zeros(1, dtype=np.int64)

    def ask(self) -> Floats:
        times = min(max(c.LARGEST_BATCH // max(len(self.points), 1), 1), self.left)
        if times == 1:
            return self.points
        calls = self.points.reshape(self.block_size, -1, self.points.shape[1])
        return np.tile(calls, (1, times, 1)).reshape(times * len(self.points), -1)

    def tell(self, losses: Floats) -> None:
        calls = losses.reshape(self.block_size, len(losses) // len(self.points), -1)
        for each in calls.swapaxes(0, 1).reshape(-1, len(self.points), losses.shape[1]):
            self.first = np.where(np.isnan(self.first), each, self.first)
            self.sums = self.sums + np.nan_to_num(each - self.first)
            self.counts = self.counts + ~np.isnan(each)
            self.left -= 1

    def means(self) -> Floats:
        return self.first + self.sums / np.maximum(self.counts, 1)


class Adaptive(Algorithm):
    """Annealed sampling around local quadratic models, with common random numbers.

    1. Survey the box, and start a cloud of samples in each promising place.
    2. Refine: each cloud samples in blocks that share a seed, fits a quadratic to each objective
       by generalised least squares, takes a Newton step for each weight, and narrows.
    3. Replay outliers, to tell rare events from cliffs.
    4. Race rival clouds on shared seeds, and drop the losers.
    5. Search single variables for other valleys, and choices for other labels; then go to 2.
    6. Choose the short list by rehearsing its confirmation.

    docs/adaptive.md has the equations and their sources, and `constants` the numbers.
    """

    label = "SA-IPI adaptive"
    summary = "Spends replications where they matter most, and ends with a confirmed short list."
    confirms = probes = True

    def __init__(self, task: Task, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.state = SearchState(task, rng)
        self.position, self.passes = -1, 1
        self.stage: Stage | None = None
        self.final: Estimates | None = None
        self.batch = self._next_batch()

    @property
    def block_size(self) -> int:
        return self.batch.block_size

    def ask(self, most: int) -> Floats:
        return self.batch.ask()

    def tell(self, losses: Floats) -> None:
        self.batch.tell(self.state.with_failures(self.batch.ask(), losses))
        if not self.batch.left and self.stage is not None:
            self.state.left -= len(self.batch.points)
            self.stage.tell(self.state, self.batch.points, self.batch.means())
            self.batch = self._next_batch()

    def estimates(self) -> Estimates:
        setup = self.state.setup
        found = self.state.estimates(shown=True) if self.final is None else self.final
        reliable = found.means[:, setup.failures] <= 0
        found = found.take(reliable | (not setup.uneven_failures or not reliable.any()))
        found.means = np.delete(found.means, setup.failures, axis=1)
        found.variances = np.delete(found.variances, setup.failures, axis=1)
        found.variances[found.counts == 1] = np.nan
        return found

    def skew(self) -> Skew:
        state = self.state  # whose samples are means of `repeats` replications
        parts = state.setup.skew.squared, state.setup.skew.jump
        return Skew(*(np.delete(each, state.setup.failures) * state.repeats for each in parts))

    def _next_batch(self) -> Replication:
        state = self.state
        while True:
            if self.stage is not None:
                if len(points := self.stage.ask(state)):
                    return Replication(points, self.stage.block_size, state.repeats)
                self.stage.conclude(state)
            self.position += 1
            if self.position == len(SCHEDULE):
                # Without noise the clouds may settle early, which leaves room to look elsewhere.
                if not state.has_room_for_a_pass or (self.passes >= c.MOST_PASSES and state.clouds):
                    break
                self.position, self.passes = 0, self.passes + 1
            self.stage = SCHEDULE[self.position](state)
        self.stage = None
        if state.setup.reserve and state.modelled:
            self.final = FinalSelection(state).best(state.left)[0]
        return Replication(np.empty((0, state.setup.n_variables)), 1, 1)
