"""When to send each aircraft of a squadron for its periodic inspection."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mosa_core.arrays import Floats, compiled
from mosa_core.problems.cases.model import Draws, Model, room_for
from mosa_core.problems.parts import Objective, Variable
from mosa_core.problems.problem import Problem

DESCRIPTION = (
    "A squadron's ten aircraft each need a major inspection in the next 180 days. They were "
    "bought in two batches, so they fall due in two clumps, each close to an exercise, and the "
    "hangar has two bays. Choose the day on which each aircraft goes in. Keeping to the "
    "maintenance plan means queues and too few aircraft for the exercises; spreading the work "
    "out wastes flying hours that were still left. Flying, failures and the length of an "
    "inspection are all uncertain."
)


def fleet() -> Problem:
    model = Fleet()
    objectives = [
        Objective("availability", maximize=True, best=96.5, worst=91.0, unit="%"),
        Objective("deviation", best=7.0, worst=28.0, unit="flying hours"),
    ]
    return Problem(model.variables, objectives, model, name="fleet", description=DESCRIPTION)


@dataclass
class Fleet(Model):
    """One replication is a season. Times are in days, unless they are called hours."""

    hours_left: tuple[float, ...] = (55, 62, 70, 76, 84, 125, 132, 140, 146, 154)  # until due
    tolerance: float = 30.0  # hours past due at which an aircraft is grounded
    season: int = 180
    latest_start: float = 160.0
    needed: int = 8
    needed_in_exercises: int = 9
    exercises: tuple[tuple[int, int], ...] = ((50, 64), (105, 119))
    bays: int = 2
    inspection: float = 12.0  # the routine work
    findings: float = 6.0  # the mean of the extra work that an inspection turns up
    daily_hours: float = 1.5
    hours_spread: float = 0.1  # an aircraft's rate is uniform within this share of the mean
    hours_between_failures: float = 50.0
    repair: float = 2.5

    n_outputs = 2

    @property
    def variables(self) -> list[Variable]:
        numbers = range(1, len(self.hours_left) + 1)
        return [Variable(f"aircraft {i}", 0, self.latest_start, unit="days") for i in numbers]

    def draw(self, n: int, rng: np.random.Generator) -> Draws:
        size = len(self.hours_left)
        most_hours = self.season * self.daily_hours * (1 + self.hours_spread)
        failures = room_for(most_hours / self.hours_between_failures)
        spread = self.daily_hours * self.hours_spread
        return (
            rng.uniform(self.daily_hours - spread, self.daily_hours + spread, (n, size)),
            self.inspection + rng.exponential(self.findings, (n, size)),
            rng.standard_exponential((n, size, failures, 2)),
        )

    def run(self, designs: Floats, draws: Draws, outputs: Floats) -> None:
        rates, durations, faults = draws
        between, repair = float(self.hours_between_failures), float(self.repair)
        plan = self._due, float(self.tolerance), self._needed_by_day, self.bays
        _seasons(designs, rates, durations, faults, between, repair, *plan, outputs)

    @cached_property
    def _due(self) -> Floats:
        return np.array(self.hours_left, dtype=float)

    @cached_property
    def _needed_by_day(self) -> Floats:
        needed = np.full(self.season, float(self.needed))
        for first, end in self.exercises:
            needed[first:end] = self.needed_in_exercises
        return needed


@compiled
def _seasons(
    targets: Floats,
    rates: Floats,
    durations: Floats,
    faults: Floats,
    hours_between_failures: float,
    repair: float,
    due: Floats,
    tolerance: float,
    needed_by_day: Floats,
    bays: int,
    outputs: Floats,
) -> None:
    size, season = len(due), len(needed_by_day)
    changes = np.empty(season + 1)  # in the number of serviceable aircraft, from day to day
    free_from = np.empty(bays)
    for row in range(len(targets)):
        changes[:] = 0
        free_from[:] = 0
        deviation = 0.0
        for i in np.argsort(targets[row], kind="mergesort"):
            target, rate, own = targets[row, i], rates[row, i], faults[row, i]
            between = hours_between_failures / rate
            allowed = (due[i] + tolerance) / rate
            flown = _fly(0.0, target, allowed, own, between, repair, changes)
            deviation += abs(flown * rate - due[i])
            bay = np.argmin(free_from)
            free_from[bay] = max(free_from[bay], target) + durations[row, i]
            _fly(free_from[bay], season, np.inf, own, between, repair, changes)
        serviceable = supplied = 0.0
        for day in range(season):
            serviceable += changes[day]
            supplied += min(serviceable, needed_by_day[day])
        outputs[row, 0] = 100 * supplied / needed_by_day.sum()
        outputs[row, 1] = deviation / size


@compiled
def _fly(
    start: float,
    end: float,
    allowed: float,
    faults: Floats,
    between: float,
    repair: float,
    changes: Floats,
) -> float:
    """Fly from `start` until `end`, or for `allowed` days in all. Returns the days flown.

    Faults strike at Poisson times all season, and count only if the aircraft is then flying.
    """
    flown = strike = 0.0
    for k in range(len(faults) + 1):
        if start >= end or flown >= allowed:
            break
        strike = strike + between * faults[k, 0] if k < len(faults) else np.inf
        if strike < start:
            continue
        stop = min(strike, end, start + allowed - flown)
        # Aircraft are counted at the start of each day.
        changes[min(math.ceil(start), len(changes) - 1)] += 1
        changes[min(math.ceil(stop), len(changes) - 1)] -= 1
        flown += stop - start
        if stop < strike:
            break
        start = strike + repair * faults[k, 1]
    return flown
