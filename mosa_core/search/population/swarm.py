"""The particles and the elite set: acceptance, archiving and resampling."""

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.population.dominance import count_dominating, energy_decreases, survivors
from mosa_core.search.population.thinning import ends, represent, thin
from mosa_core.search.protocol import Estimates, Task
from mosa_core.search.state import Stateful

ROUNDING = 1e-12  # a limit is met within this, as the driver sees it
# The elite set is thinned only once it is this much too large, since each thinning costs n^2.
OVERFILL = 1.25
END_SHARE = 0.12


class Swarm(Stateful):
    """Particles may overstep each limit by `slack`. The elite set never does."""

    def __init__(self, task: Task, criteria: Floats, size: int, elite_size: int) -> None:
        self.criteria = criteria  # (C, H) weightings of the losses that dominance compares
        self.size, self.elite_size = size, elite_size
        self.slack = np.zeros(task.n_constraints)
        self.particles = self.elite = Estimates.empty(len(task.levels), task.n_columns)
        self.origins = self.particles  # where the particles began this temperature

    def scores(self, found: Estimates) -> Floats:
        return found.means[:, : self.criteria.shape[1]] @ self.criteria.T

    def limits(self, found: Estimates) -> Floats:
        """How far each design lies beyond each limit, (n, constraints); 0 or less within it."""
        return found.means[:, self.criteria.shape[1] :][:, : len(self.slack)]

    def start(self, found: Estimates) -> None:
        """Forget everything, and put the particles on `found`."""
        self.elite = found.take(slice(0))
        self.particles = self.origins = found.take(np.arange(self.size) % len(found.designs))
        self._admit(found)

    def step(self, rows: Ints, proposed: Estimates, thresholds: Floats) -> None:
        """Move particle `rows[i]` to `proposed[i]` if its dE reaches `thresholds[i]`."""
        compared = (self.elite, self.particles.take(rows), proposed)
        passed = (
            energy_decreases(*(self._fitness(each, self.slack) for each in compared)) >= thresholds
        )
        places = np.arange(self.size)
        places[rows[passed]] = self.size + np.flatnonzero(passed)
        self.particles = _joined(self.particles, proposed).take(places)
        self._admit(proposed)

    def resample(self, rng: np.random.Generator) -> None:
        """Spread the particles over the least dominated places: theirs, old ones, the elite's."""
        # A sample of the elite serves as well as all of it, which would cost its size squared.
        sampled = self.elite.take(rng.permutation(len(self.elite.designs))[: self.size])
        pool = _distinct(_joined(_joined(sampled, self.origins), self.particles))
        fitness = self._fitness(pool, self.slack)
        energies = count_dominating(fitness, fitness)
        # The front grows only at its ends, so a few particles double up there.
        unbeaten = np.flatnonzero(energies == 0)
        spare = rng.choice(unbeaten[ends(fitness[unbeaten, 1:])], int(END_SHARE * self.size))
        places = self.size - len(spare)
        last = np.sort(energies)[:places][-1]
        sure, tied = np.flatnonzero(energies < last), np.flatnonzero(energies == last)
        chosen = np.append(sure, tied[thin(fitness[tied, 1:], places - len(sure))])
        self.particles = self.origins = pool.take(np.append(spare, np.resize(chosen, places)))

    def front(self, most: int) -> Estimates:
        """Up to `most` of the elite; the nearest miss if nothing is feasible."""
        return self.elite.take(represent(self.scores(self.elite), most))

    def candidates(self, most: int) -> Estimates:
        """The front, filled up with particles, which under noise may have lost by chance alone."""
        return _distinct(_joined(self.front(most), self.particles)).take(slice(most))

    def _admit(self, found: Estimates) -> None:
        pool = _joined(self.elite, found)
        fitness = self._fitness(pool, 0.0)
        rows = np.flatnonzero(survivors(fitness, len(self.elite.designs)))
        if len(rows) > OVERFILL * self.elite_size:
            rows = rows[thin(fitness[rows, 1:], self.elite_size)]
        self.elite = pool.take(rows)

    def _fitness(self, found: Estimates, slack: Floats | float) -> Floats:
        excesses = self.limits(found) - slack
        violations = np.where(excesses > ROUNDING, excesses, 0).sum(axis=1)
        return np.column_stack([violations, self.scores(found)])


def _joined(first: Estimates, second: Estimates) -> Estimates:
    return Estimates(
        **{name: np.concatenate([part, vars(second)[name]]) for name, part in vars(first).items()}
    )


def _distinct(found: Estimates) -> Estimates:
    """The first row of each design. Different designs all but never share a fingerprint."""
    fingerprints = (found.designs * np.sin(1 + np.arange(found.designs.shape[1]))).sum(axis=1)
    return found.take(np.sort(np.unique(fingerprints, return_index=True)[1]))
