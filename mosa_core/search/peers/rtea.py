"""The rolling tide evolutionary algorithm (Fieldsend and Everson 2015).

It alternates one new design with one more replication of the least-sampled non-dominated one.
Every dominated design is filed under one that dominates it, so when a mean moves, only the
designs filed under it need another look. Constraints on means are handled by Deb's constrained
domination.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mosa_core.arrays import Floats, Ints, compiled
from mosa_core.search.protocol import Algorithm, Estimates, Task
from mosa_core.search.settings import Setting

CROSSOVER_RATE = 0.8
CROSSOVER_INDEX = 20.0
MUTATION_SD = 0.2
INFEASIBLE = 1e9  # worse than any loss

# The rows of `links`. FRONT lists the non-dominated designs; FIRST and NEXT chain those filed.
COUNT, FRONT, FIRST, NEXT = range(4)
NONE = -1


class RTEA(Algorithm):
    label = "RTEA"
    summary = "Keeps replicating the designs that look best while it breeds from them."
    settings = (
        Setting("initial", "First designs", "Random designs to start from.", 100, 1, 10_000),
        Setting(
            "refinement", "Refinement", "Share of the budget that only replicates.", 0.05, 0, 1
        ),
    )

    def __init__(self, task: Task, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.rng = rng
        self.initial = settings["initial"]
        self.reserve = settings["refinement"] * task.budget
        capacity = self.initial + task.budget // 2 + 1
        self.designs = np.empty((capacity, len(task.levels)))
        self.means = np.zeros((capacity, task.n_columns))
        self.scores = np.zeros((capacity, task.weights.n_objectives))  # what dominance compares
        self.n_constraints = task.n_constraints
        self.links = np.full((4, capacity), NONE)
        self.links[COUNT] = 0
        self.n_designs = self.front_size = self.asked = 0
        self.breeds_next = True

    def ask(self, most: int) -> Floats:
        if self.n_designs < self.initial:
            self.designs[self.n_designs] = self.rng.random(self.designs.shape[1])
        elif self.breeds_next and most > self.reserve:
            draws = self.rng.random(3 * self.designs.shape[1] + 4)
            mutation = MUTATION_SD * self.rng.standard_normal()
            _breed(self.designs, self.links, self.front_size, self.n_designs, draws, mutation)
            self.breeds_next = False
        else:
            self.breeds_next = True
            self.asked = _least_sampled(self.links, self.front_size)
            return self.designs[self.asked : self.asked + 1]
        self.asked = self.n_designs
        self.n_designs += 1
        return self.designs[self.asked : self.asked + 1]

    def tell(self, losses: Floats) -> None:
        self.front_size = _update(
            self.means,
            self.scores,
            self.n_constraints,
            self.links,
            self.front_size,
            self.asked,
            losses,
        )

    def estimates(self) -> Estimates:
        rows = self.links[FRONT, : self.front_size]
        unknown = np.full_like(self.means[rows], np.nan)
        return Estimates(self.designs[rows], self.means[rows], unknown, self.links[COUNT, rows])


@compiled
def _breed(
    designs: Floats, links: Ints, size: int, child: int, draws: Floats, mutation: float
) -> None:
    d = designs.shape[1]
    first = int(draws[-1] * size)
    second = (first + 1 + int(draws[-2] * (size - 1))) % size
    mother, father = designs[links[FRONT, first]], designs[links[FRONT, second]]
    for j in range(d):
        value = mother[j]
        if draws[-3] < CROSSOVER_RATE and draws[j] < 0.5:
            u = draws[d + j]
            spread = (2 * u if u < 0.5 else 0.5 / (1 - u)) ** (1 / (CROSSOVER_INDEX + 1))
            side = 0.5 if draws[2 * d + j] < 0.5 else -0.5
            value = (mother[j] + father[j]) / 2 + side * spread * (mother[j] - father[j])
        if j == int(draws[-4] * d):
            value += mutation
        designs[child, j] = min(max(value, 0.0), 1.0)


@compiled
def _least_sampled(links: Ints, size: int) -> int:
    least = links[FRONT, 0]
    for row in links[FRONT, :size]:
        if links[COUNT, row] < links[COUNT, least]:
            least = row
    return least


@compiled
def _update(
    means: Floats,
    scores: Floats,
    n_constraints: int,
    links: Ints,
    size: int,
    row: int,
    losses: Floats,
) -> int:
    """Add a replication of a new or non-dominated design. Returns the front's new size."""
    if np.isnan(losses[0, 0]):
        return size
    links[COUNT, row] += 1
    for h in range(means.shape[1]):
        means[row, h] += (losses[0, h] - means[row, h]) / links[COUNT, row]
    violation = 0.0
    for h in range(scores.shape[1], scores.shape[1] + n_constraints):
        violation += max(means[row, h], 0.0)
    for h in range(scores.shape[1]):
        scores[row, h] = INFEASIBLE + violation if violation else means[row, h]
    for place in range(size):
        if links[FRONT, place] == row:
            size -= 1
            links[FRONT, place] = links[FRONT, size]
            break
    filed = links[FIRST, row]
    links[FIRST, row] = NONE
    size = _place(scores, links, size, row)
    while filed != NONE:
        following = links[NEXT, filed]
        # A dominated design's mean stands still, so filing under one saves looking again.
        if following != NONE and _dominates(scores, following, filed):
            _file(links, filed, following)
        elif _dominates(scores, row, filed):
            _file(links, filed, row)
        else:
            size = _place(scores, links, size, filed)
        filed = following
    return size


@compiled
def _place(scores: Floats, links: Ints, size: int, row: int) -> int:
    for member in links[FRONT, :size]:
        if _dominates(scores, member, row):
            _file(links, row, member)
            return size
    kept = 0
    for member in links[FRONT, :size]:
        if _dominates(scores, row, member):
            _file(links, member, row)
        else:
            links[FRONT, kept] = member
            kept += 1
    links[FRONT, kept] = row
    return kept + 1


@compiled
def _file(links: Ints, row: int, under: int) -> None:
    links[NEXT, row] = links[FIRST, under]
    links[FIRST, under] = row


@compiled
def _dominates(scores: Floats, a: int, b: int) -> bool:
    better = False
    for h in range(scores.shape[1]):
        if scores[a, h] > scores[b, h]:
            return False
        better |= scores[a, h] < scores[b, h]
    return better
