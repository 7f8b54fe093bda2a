"""A plain nested NSGA-II: for every choice of the leader's, a whole NSGA-II run for the follower.

Both levels use the usual operators (Deb et al. 2002): binary tournaments, simulated binary
crossover, polynomial mutation and constrained domination. A choice ranks as its best answer does.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import moocore
import numpy as np

from mosa_core.arrays import Floats, Ints, compiled
from mosa_core.preferences.weights import Weights
from mosa_core.problems.bilevel.models import model_for
from mosa_core.problems.problem import Problem
from mosa_core.search.bilevel.driver_hooks import follower_shape
from mosa_core.search.bilevel.layout import Layout, Party
from mosa_core.search.box import Box
from mosa_core.search.columns import Columns, fill_losses
from mosa_core.search.population.thinning import thin
from mosa_core.search.protocol import Task

LEADERS = 20
RETURNED = 200
CROSSOVER_RATE, CROSSOVER_INDEX, MUTATION_INDEX = 0.9, 15.0, 20.0


@dataclass(frozen=True)
class Stage:
    designs: Floats  # the archive, in the user's units
    leader_evaluations: int
    follower_evaluations: int


class Nested:
    """For two objectives at each level."""

    def __init__(self, problem: Problem, followers: int, generations: int, seed: int) -> None:
        self.problem, self.followers, self.generations = problem, followers, generations
        self.rng = np.random.default_rng(seed)
        self.box, self.columns = Box(problem), Columns(problem)
        counts = self.columns.n_constraints, self.columns.n_carried
        shape, weights = follower_shape(problem), Weights.unrestricted(2)
        self.layout = Layout(Task(self.box.levels, weights, 0, 0, (), *counts, follower=shape))
        self.evaluations = [0, 0]

    def stages(self) -> Iterator[Stage]:
        """The archive after each of the leader's generations, without end."""
        split, size = self.layout.split, len(self.box.levels)
        archive, archived = np.empty((0, size)), np.empty((0, 3))
        kept, scores = archive, archived
        choices = self.rng.random((LEADERS, split))
        while True:
            points = self.answers(choices)
            values = self._scores(points, self.layout.leader)
            archive, archived = _best(np.vstack([archive, points]), np.vstack([archived, values]))
            yield Stage(self.box.decode(archive), *self.evaluations)
            kept, scores = np.vstack([kept, points]), np.vstack([scores, values])
            order = ranking(scores[None])[0]
            owners = np.unique(kept[:, :split], axis=0, return_inverse=True)[1]
            firsts = order[np.sort(np.unique(owners[order], return_index=True)[1])][:LEADERS]
            choices = offspring(kept[None, firsts, :split].copy(), LEADERS, self.rng)[0]
            staying = np.isin(owners, owners[firsts])
            kept, scores = kept[staying], scores[staying]

    def answers(self, choices: Floats) -> Floats:
        """Whole designs: the follower's last non-dominated answers to each of `choices`."""
        count, size = len(choices), self.followers
        fixed = np.repeat(choices[:, None], size, axis=1)
        children = self.rng.random((count, size, self.layout.n_answers))
        answers, scores = children[:, :0], np.empty((count, 0, 3))
        every = np.arange(count)[:, None]
        for _ in range(self.generations):
            points = np.concatenate([fixed, children], axis=2).reshape(count * size, -1)
            new = self._scores(points, self.layout.follower).reshape(count, size, 3)
            answers, scores = np.hstack([answers, children]), np.hstack([scores, new])
            best = ranking(scores)[:, :size]
            answers, scores = answers[every, best], scores[every, best]
            children = offspring(answers, size, self.rng)
        first = [moocore.is_nondominated(each[:, :2] + 1e9 * each[:, 2:]) for each in scores]
        # Where nothing is feasible there is no answer, unless that would leave none at all.
        feasible = (scores[..., 2] == 0) | (scores[..., 2].min() > 0)
        return np.asarray(np.concatenate([fixed, answers], axis=2)[np.array(first) & feasible])

    def _scores(self, points: Floats, party: Party) -> Floats:
        """Two objectives, and the excess over the constraints."""
        following = party is self.layout.follower
        self.evaluations[following] += len(points)
        assert self.problem.simulate is not None
        values = model_for(self.problem.simulate, following)(self.box.decode(points), self.rng)
        losses = np.empty((len(points), self.layout.n_columns))
        fill_losses(np.ascontiguousarray(values), self.columns.table, losses)
        own = losses[:, party.columns]
        return np.column_stack([own[:, :2], party.excess(own)])


def _best(points: Floats, scores: Floats) -> tuple[Floats, Floats]:
    rows = np.flatnonzero(scores[:, 2] == scores[:, 2].min())
    rows = rows[moocore.is_nondominated(scores[rows, :2])]
    rows = rows[thin(scores[rows, :2], RETURNED)]
    return points[rows], scores[rows]


@compiled
def ranking(scores: Floats) -> Ints:
    """The rows of each population (m, n, 3), best first: by excess, front and crowding."""
    m, n, _ = scores.shape
    orders = np.empty((m, n), dtype=np.int64)
    lasts, before, keys = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n)
    for p in range(m):
        first, second, excess = scores[p, :, 0], scores[p, :, 1], scores[p, :, 2]
        order = np.argsort(first)
        for at in range(1, n):  # ties go by the second objective
            while at and first[order[at - 1]] == first[order[at]]:
                if second[order[at - 1]] <= second[order[at]]:
                    break
                order[at - 1], order[at] = order[at], order[at - 1]
                at -= 1
        starts, fronts = np.empty(n, np.int64), 0
        for row in order:
            if excess[row] > 0:
                keys[row] = n + 1 + excess[row]
                continue
            rank = 0
            while rank < fronts and second[lasts[rank]] <= second[row]:
                rank += 1
            if rank == fronts:
                starts[rank], lasts[rank], fronts = row, -1, fronts + 1
            before[row], lasts[rank], keys[row] = lasts[rank], row, rank
        for rank in range(fronts):
            start, after = starts[rank], lasts[rank]
            width, height = first[after] - first[start], second[start] - second[after]
            row = before[after]
            while row >= 0 and row != start:
                room = (first[after] - first[before[row]]) / (width + 1e-300)
                room += (second[before[row]] - second[after]) / (height + 1e-300)
                keys[row] += 0.9 - 0.4 * room  # the two ends keep 0
                after, row = row, before[row]
        orders[p] = np.argsort(keys)
    return orders


@compiled
def offspring(parents: Floats, count: int, rng: np.random.Generator) -> Floats:
    """`count` children for each population (m, n, d), whose rows are in order of merit."""
    m, n, d = parents.shape
    children = np.empty((m, count, d))
    for p in range(m):
        for child in range(count):
            one = int(n * min(rng.random(), rng.random()))
            other = int(n * min(rng.random(), rng.random()))
            crossing = rng.random() < CROSSOVER_RATE
            for j in range(d):
                value = parents[p, one, j]
                if crossing and rng.random() < 0.5:
                    u = rng.random()
                    spread = (2 * u if u < 0.5 else 0.5 / (1 - u)) ** (1 / (CROSSOVER_INDEX + 1))
                    half = (parents[p, other, j] - value) / 2
                    value += half + (spread * half if rng.random() < 0.5 else -spread * half)
                if rng.random() < min(0.5, 1 / d):
                    step = 1 - rng.random() ** (1 / (MUTATION_INDEX + 1))
                    value += step if rng.random() < 0.5 else -step
                children[p, child, j] = min(max(value, 0.0), 1.0)
    return children
