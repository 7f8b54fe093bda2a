"""New choices for the leader, each with a guess at the follower's answer."""

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.search.bilevel.elite import Elite
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.steps import jump
from mosa_core.search.state import Stateful

JUMP, BETWEEN, DIFFERENCE, CROSS, REPEAT = range(5)
SHARES = (0.4, 0.15, 0.2, 0.1, 0.15)
HOTTEST, COLDEST = 3e-2, 1e-6
END_SHARE = 0.15  # of the parents, which are the best in one objective
NEIGHBOURS = 8
STEPS_KEPT = 60


class Breeder(Stateful):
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
        kinds = rng.choice(len(SHARES), count, p=SHARES)
        stride = rng.uniform(0.1, 1, (count, 1))
        moves = np.zeros_like(base)
        for kind, move in (
            (BETWEEN, rng.choice([-1, -0.5, 0.5, 0.5, 0.3, 2], (count, 1)) * (first - base)),
            (DIFFERENCE, stride * (first - second)),
            (CROSS, self._crossing(first - base)),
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
            if abs(length) > 1e-4:
                self.freedom[j] += 0.2 * (min(abs(moved[j] / length), 1) - self.freedom[j])
                if j < self.layout.split:
                    self.reactions[j] = moved / length

    def remember(self, steps: Floats) -> None:
        self.steps = np.vstack([self.steps, steps])[-STEPS_KEPT:]

    def _parents(self, elite: Elite, count: int) -> Ints:
        pairs = self.rng.integers(len(elite.points), size=(2, count))
        parents = np.where(elite.ranks[pairs[0]] <= elite.ranks[pairs[1]], *pairs)
        ends = np.where(elite.ranks[:, None] == 0, elite.aims, np.inf).argmin(axis=0)
        return np.where(self.rng.random(count) < END_SHARE, self.rng.choice(ends, count), parents)

    def _partners(self, elite: Elite, parents: Ints) -> Ints:
        """Two members for each parent, (2, n): mostly its neighbours on the front."""
        aims = elite.aims / np.ptp(elite.aims, axis=0).clip(1e-300)
        nearest = np.abs(aims[:, None] - aims).sum(axis=2).argsort(axis=1, kind="stable")
        pool = self.rng.choice([3, NEIGHBOURS, len(aims)], len(parents)).clip(max=len(aims))
        places = self.rng.integers(pool, size=(2, len(parents)))
        places[0] = np.maximum(places[0], len(aims) > 1)
        return nearest[parents, places]

    def _crossing(self, gaps: Floats) -> Floats:
        """Take over some of a partner's variables."""
        taken = gaps * (self.rng.random(gaps.shape) < self.rng.random((len(gaps), 1)))
        split = self.layout.split
        followed = taken[:, :split] @ self.reactions[:split]
        return np.where(self.rng.random((len(gaps), 1)) < 0.5, taken, followed)

    def _repeats(self, count: int) -> Floats:
        """A step that paid elsewhere on the front, or a blend of two."""
        if not len(self.steps):
            return np.zeros((count, self.steps.shape[1]))
        first, second = self.rng.choice(self.steps, (2, count))
        blend = self.rng.normal(0, 0.5, (count, 1)) * (self.rng.random((count, 1)) < 0.5)
        return first * self.rng.choice([0.5, 1, 1, 2], (count, 1)) + blend * second

    def _jumps(self, base: Floats, progress: float) -> tuple[Floats, Ints]:
        rng, (count, size) = self.rng, base.shape
        odds = self.freedom + 0.03
        chosen = np.asarray(rng.choice(size, count, p=odds / odds.sum()))
        moving = chosen[:, None] == np.arange(size)
        several = rng.random(len(base)) < 0.25
        moving[several] |= rng.random((several.sum(), size)) < odds * max(0.3, 2 / odds.sum())
        cooled = rng.random((count, 1)) * (0.4 + 0.6 * min(1, 2 * progress))
        heat = HOTTEST * (COLDEST / HOTTEST) ** cooled
        moves = self.layout.snap(jump(base, moving, heat, self.layout.levels, rng)) - base
        moves = np.where(rng.random((count, 1)) < 0.6, moves @ self.reactions, moves)
        return self.layout.snap(base + moves), np.where(moving.sum(axis=1) == 1, chosen, -1)
