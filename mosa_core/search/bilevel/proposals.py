"""New choices for the leader, each with a guess at the follower's answer."""

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.elite import Elite
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.steps import jump
from mosa_core.search.state import Stateful

JUMP, LINE, DIFFERENCE, CROSSOVER, REPEAT = range(5)


class Proposer(Stateful):
    """Differences between members keep the follower's answer nearly right. Jumps do not, so it
    learns how the answer reacts to each variable, and which of its own the follower lets be."""

    def __init__(self, layout: Layout, rng: np.random.Generator) -> None:
        self.layout, self.rng = layout, rng
        size = len(layout.levels)
        self.reactions = np.eye(size)  # row j: how the whole design moved with variable j
        self.freedom = np.ones(size)  # how much of a jump in each variable the follower lets stand
        self.steps = np.empty((0, size))  # the latest that led into the elite

    def offspring(self, elite: Elite, count: int, progress: float) -> tuple[Floats, Ints, Ints]:
        """The designs, the row of each one's parent, and the one variable that jumped, or -1."""
        rng, points = self.rng, elite.points
        parents = self._parents(elite, count)
        base = points[parents]
        first, second = (points[rows] for rows in self._partners(elite, parents))
        kinds = rng.choice(len(c.MOVE_SHARES), count, p=c.MOVE_SHARES)
        stride = rng.uniform(*c.DIFFERENCE_FACTORS, (count, 1))
        moves = np.zeros_like(base)
        for kind, move in (
            (LINE, rng.choice(c.LINE_FACTORS, (count, 1)) * (first - base)),
            (DIFFERENCE, stride * (first - second)),
            (CROSSOVER, self._crossover(first - base)),
            (REPEAT, self._repeats(count)),
        ):
            moves[kinds == kind] = move[kinds == kind]
        children = self.layout.snap(base + moves)
        idle = (children == base).all(axis=1)
        jumped = np.full(count, -1)
        children[idle], jumped[idle] = self._jumps(base[idle], progress)
        return children, parents, jumped

    def learn(self, parents: Floats, guesses: Floats, answered: Floats, jumped: Ints) -> None:
        """See what became of single jumps once the follower had answered."""
        for row in np.flatnonzero(jumped >= 0):
            j = jumped[row]
            length, moved = guesses[row, j] - parents[row, j], answered[row] - parents[row]
            if abs(length) > c.LEAST_JUMP_LEARNT:
                kept = min(abs(moved[j] / length), 1)
                self.freedom[j] += c.FREEDOM_SMOOTHING * (kept - self.freedom[j])
                if j < self.layout.split:
                    self.reactions[j] = moved / length

    def remember(self, steps: Floats) -> None:
        self.steps = np.vstack([self.steps, steps])[-c.GOOD_STEPS_KEPT :]

    def _parents(self, elite: Elite, count: int) -> Ints:
        pairs = self.rng.integers(len(elite.points), size=(2, count))
        parents = np.where(elite.ranks[pairs[0]] <= elite.ranks[pairs[1]], *pairs)
        ends = np.where(elite.ranks[:, None] == 0, elite.objectives, np.inf).argmin(axis=0)
        return np.where(self.rng.random(count) < c.END_SHARE, self.rng.choice(ends, count), parents)

    def _partners(self, elite: Elite, parents: Ints) -> Ints:
        """Two members for each parent, (2, n): mostly its neighbours on the front."""
        objectives = elite.objectives / np.ptp(elite.objectives, axis=0).clip(c.TINY)
        distances = np.abs(objectives[:, None] - objectives).sum(axis=2)
        nearest = distances.argsort(axis=1, kind="stable")
        size = len(objectives)
        pool = self.rng.choice([*c.NEIGHBOURHOODS, size], len(parents)).clip(max=size)
        places = self.rng.integers(pool, size=(2, len(parents)))
        places[0] = np.maximum(places[0], size > 1)
        return nearest[parents, places]

    def _crossover(self, gaps: Floats) -> Floats:
        """Take over some of a partner's variables."""
        taken = gaps * (self.rng.random(gaps.shape) < self.rng.random((len(gaps), 1)))
        split = self.layout.split
        followed = taken[:, :split] @ self.reactions[:split]
        return np.where(self.rng.random((len(gaps), 1)) < c.PLAIN_CROSSOVER_SHARE, taken, followed)

    def _repeats(self, count: int) -> Floats:
        """A step that succeeded elsewhere on the front, or a blend of two."""
        if not len(self.steps):
            return np.zeros((count, self.steps.shape[1]))
        first, second = self.rng.choice(self.steps, (2, count))
        blend = self.rng.normal(0, c.BLEND_SD, (count, 1))
        blend *= self.rng.random((count, 1)) < c.BLEND_SHARE
        return first * self.rng.choice(c.REPEAT_FACTORS, (count, 1)) + blend * second

    def _jumps(self, base: Floats, progress: float) -> tuple[Floats, Ints]:
        rng, (count, size) = self.rng, base.shape
        odds = self.freedom + c.LEAST_JUMP_ODDS
        chosen = np.asarray(rng.choice(size, count, p=odds / odds.sum()))
        moving = chosen[:, None] == np.arange(size)
        several = rng.random(len(base)) < c.SEVERAL_SHARE
        chances = odds * max(c.LEAST_EXTRA_CHANCE, c.EXTRA_VARIABLES / odds.sum())
        moving[several] |= rng.random((several.sum(), size)) < chances
        cooling = c.FIRST_COOLING + (1 - c.FIRST_COOLING) * min(1, progress / c.COOLED_AT)
        cooled = rng.random((count, 1)) * cooling
        temperature = c.LEADER_HOTTEST * (c.LEADER_COLDEST / c.LEADER_HOTTEST) ** cooled
        moves = self.layout.snap(jump(base, moving, temperature, self.layout.levels, rng)) - base
        moves = np.where(rng.random((count, 1)) < c.PREDICTED_SHARE, moves @ self.reactions, moves)
        return self.layout.snap(base + moves), np.where(moving.sum(axis=1) == 1, chosen, -1)
