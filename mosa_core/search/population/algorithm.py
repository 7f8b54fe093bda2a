"""Population annealing (Zhang), with the energy of Smith, Everson and Fieldsend (2004)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.search.population.bands import band_slack, relaxation
from mosa_core.search.population.moves import Moves
from mosa_core.search.population.noise import NoiseDetector
from mosa_core.search.population.settings import SETTINGS
from mosa_core.search.population.swarm import Swarm
from mosa_core.search.protocol import Algorithm, Estimates, Task
from mosa_core.search.state import Stateful
from mosa_core.search.tally import Tally

MAX_STEERING_VERTICES = 64
LEAST_ELITE = 400
CHECK_EVERY = 20  # steps between checks for noise
CHECKED = 4  # particles simulated again at each check
# The most of the budget that measuring the result again may take, without noise and with it.
CLOSING_SHARE = 0.05
NOISY_CLOSING_SHARE = 0.15
MOST_CLOSING = 20_000
LEAST_FRESH = 10
EARLIER_SHARE = 0.25  # the most of the budget that simulating an earlier result again may take


class Schedule(Stateful):
    """The temperature, which falls after every `chain_length` steps."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        self.first, self.last = settings["first_temperature"], settings["last_temperature"]
        if self.last > self.first:
            raise MosaError(
                f"The last temperature ({self.last:g}) is above the first ({self.first:g}). "
                "Lower 'last_temperature', or raise 'first_temperature'."
            )
        self.printed = settings["cooling"] == "printed"
        self.exponent, self.chain_length = settings["exponent"], settings["chain_length"]
        self.steps = 0
        self.temperature = self.first

    @property
    def frozen(self) -> bool:
        return self.printed and self.temperature < self.last

    def advance(self, progress: float) -> bool:
        """Count a step, with `progress` of the budget spent. True if a new temperature begins."""
        self.steps += 1
        passed, into = divmod(self.steps, self.chain_length)
        if into:
            return False
        if self.printed:
            self.temperature = self.first / (passed + 1) ** self.exponent
        else:
            self.temperature = self.first * (self.last / self.first) ** progress
        return True


class PopulationSA(Algorithm):
    label = "Population SA"
    summary = "For models without noise: many designs anneal together and map the whole front."
    settings = SETTINGS
    probes = True

    def __init__(self, task: Task, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.rng = rng
        self.budget, self.spent = task.budget, 0
        self.driver_confirms = task.reserve > 0
        self.result_size = settings["result_size"]
        self.tempered = settings["acceptance"] == "tempered"
        self.mixed = settings["moves"] == "mixed"
        self.resamples = settings["resampling"] == "on"
        self.schedule = Schedule(settings)
        self.moves = Moves(task, settings["exponent"], rng)
        self.detector = NoiseDetector(task.budget)
        self.chosen_size = settings["particles"]
        elite_size = max(LEAST_ELITE, 2 * self.result_size)
        self.swarm = Swarm(task, _criteria(task, settings), self._swarm_size(), elite_size)
        starts = task.starts.reshape(-1, len(task.levels))
        self.starts = starts[: int(EARLIER_SHARE * task.budget) + 1].copy()
        self.first_slack = np.zeros(task.n_constraints)
        self.stage = "start"
        self.batch = Tally(self.swarm.elite.designs, task.n_columns)
        self.rows = np.empty(0, dtype=np.int64)  # the design in `batch` of each row asked
        self.final: Estimates | None = None

    def ask(self, most: int) -> Floats:
        if self.stage == "done":
            return self.batch.designs[:0]
        replications = self.detector.replications
        room = (most - self._closing_size()) // replications
        started = len(self.swarm.elite.designs) > 0
        if started and (room < 1 or self.schedule.frozen):
            self._close(most)
        elif self.stage == "check":
            self._plan(self.swarm.particles.designs[: min(room, CHECKED)], 1)
        else:
            self._plan(self._proposals()[: max(room, 1)], replications)
        self.rows = self.rows[:most]
        return self.batch.designs[self.rows]

    def tell(self, losses: Floats) -> None:
        self.spent += len(losses)
        self.batch.add(self.rows, losses)
        rows = np.flatnonzero(self.batch.counts)
        found = self.batch.estimates().take(rows)
        if self.stage == "close":
            self.final, self.stage = (found if len(rows) else self.final), "done"
        elif self.stage == "check":
            noisy = self.detector.compare(self.swarm.particles.means[rows], found.means)
            self.stage = "restart" if noisy else "step"
        elif self.stage == "step":
            self._step(rows, found)
        elif len(rows):
            self._start(found)

    def estimates(self) -> Estimates:
        if self.final is None:
            return self.swarm.front(self.result_size)
        return self.final.take(np.arange(len(self.final.designs)))

    @property
    def _noisy(self) -> bool:
        return self.detector.replications > 1

    @property
    def _progress(self) -> float:
        return self.spent / self.budget

    def _swarm_size(self) -> int:
        designs = self.budget / self.detector.replications
        return self.chosen_size or int(np.clip(np.sqrt(designs) / 4, 8, 200))

    def _proposals(self) -> Floats:
        swarm, temperature = self.swarm, self.schedule.temperature
        if self.stage == "start":
            return np.vstack([self.starts, self.moves.anywhere(swarm.size)])
        if self.stage == "restart":  # estimates from one replication must not stay in the elite set
            return swarm.particles.designs
        if self.mixed:
            return self.moves.mixed(
                swarm.particles.designs, swarm.scores(swarm.particles), temperature
            )
        return self.moves.printed(swarm.particles.designs, temperature)

    def _plan(self, designs: Floats, replications: int) -> None:
        self.batch = Tally(designs, self.batch.means.shape[1])
        self.rows = np.arange(len(designs)).repeat(replications)

    def _start(self, found: Estimates) -> None:
        self.swarm.size = self._swarm_size()
        self.swarm.start(found)
        if self.stage == "start" and self.resamples:
            self.first_slack = band_slack(self.swarm.limits(found)[-self.swarm.size :])
        self.stage = "step" if self._noisy else "check"

    def _step(self, rows: np.ndarray, found: Estimates) -> None:
        swarm, schedule = self.swarm, self.schedule
        swarm.slack = self.first_slack * relaxation(self._progress)
        # dE >= -T x, with x exponential, has the chance min(1, exp(dE / T)).
        temperature = schedule.temperature if self.tempered else 1.0
        swarm.step(rows, found, -temperature * self.rng.standard_exponential(len(rows)))
        if schedule.advance(self._progress) and self.resamples:
            swarm.resample(self.rng)
        if not self._noisy and schedule.steps % CHECK_EVERY == 0:
            self.stage = "check"

    def _closing_size(self) -> int:
        """The replications to keep for measuring the result again."""
        if self._noisy:
            return min(int(NOISY_CLOSING_SHARE * self.budget), MOST_CLOSING)
        if self.driver_confirms:
            return 0
        return min(int(CLOSING_SHARE * self.budget), self.result_size)

    def _close(self, most: int) -> None:
        """Fix the result. Simulate it once more or, under noise, afresh for unbiased means."""
        room = min(most, self._closing_size())
        self.stage = "close"
        if self._noisy and room:
            self.final = self.swarm.candidates(min(self.result_size, max(room // LEAST_FRESH, 1)))
            self._plan(self.final.designs, room // len(self.final.designs))
        else:
            self.final = self.swarm.front(self.result_size)
            self._plan(self.final.designs, 1)
            self.batch.add(self.rows, self.final.means)
            self.rows = self.rows[:room]


def _criteria(task: Task, settings: Mapping[str, Any]) -> Floats:
    if settings["weight_use"] == "filter":
        return np.eye(task.weights.n_objectives)
    vertices = np.array(task.weights.vertices)
    if len(vertices) > MAX_STEERING_VERTICES:
        raise MosaError(
            f"population-sa steers by weight sets of up to {MAX_STEERING_VERTICES} corners, and "
            f"this one has {len(vertices):,}. Set 'weight_use' to 'filter'."
        )
    return vertices
