"""Sub-swarms that anneal the follower's variables, each under one choice of the leader's."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.bilevel.refinement import merit
from mosa_core.search.bilevel.steps import jump
from mosa_core.search.state import Stateful


class Swarms(Stateful):
    """In each step, a sub-swarm's particles jump from its position, and the best may replace it.

    The energy is the follower's merit against `reference`, or against the start if there is none.
    `corrections` are moves that have refuted answers before, and are tried again.
    """

    def __init__(
        self,
        layout: Layout,
        points: Floats,
        reference: Floats | None,
        evaluations: int,
        corrections: Floats,
        rng: np.random.Generator,
    ) -> None:
        self.layout, self.corrections, self.rng = layout, corrections, rng
        self.reference = reference
        self.steps = int(np.clip(np.sqrt(evaluations), c.FEWEST_STEPS, c.MOST_STEPS))
        self.particles = max(c.FEWEST_PARTICLES, evaluations // self.steps)
        self.step = 0
        self.current, self.best, self.merged = points.copy(), points.copy(), points.copy()
        self.energies = np.full(len(points), np.inf)
        self.least = self.energies.copy()
        self.asked = points[:, None]

    def ask(self) -> Floats:
        return self.asked.reshape(-1, self.best.shape[1])

    def tell(self, values: Floats) -> None:
        values = values.reshape(*self.asked.shape[:2], -1)
        if self.reference is None:
            self.reference = np.nan_to_num(values[:, 0])
        excess = self.layout.follower.excess(values)
        changes = self.layout.follower.changes(values, self.reference[:, None])
        merits = merit(changes).clip(max=c.INFEASIBLE)
        energies = np.where(excess > 0, c.INFEASIBLE * (1 + excess), merits)
        energies[np.isnan(values[..., 0])] = np.finfo(float).max

        every, pick = np.arange(len(values)), energies.argmin(axis=1)
        proposals, lowest = self.asked[every, pick], energies[every, pick]
        changed = self.asked != self.current[:, None]
        gained = (energies < self.energies[:, None])[..., None] & changed
        improved = lowest < self.least
        self.best[improved], self.least[improved] = proposals[improved], lowest[improved]
        allowed = self._temperature() * self.rng.exponential(size=len(every)) / c.ENERGY_SCALE
        taken = lowest <= self.energies + allowed
        self.current[taken], self.energies[taken] = proposals[taken], lowest[taken]
        # Gains in different variables often add up, so one particle will try them all together.
        donors = np.where(gained, energies[..., None], np.inf).argmin(axis=1)
        given = np.take_along_axis(self.asked, donors[:, None], axis=1)[:, 0]
        self.merged = np.where(gained.any(axis=1), given, self.current)
        self.step += 1
        self.asked = self._particles() if self.step <= self.steps else self.asked[:0]

    def _temperature(self) -> float:
        return c.SWARM_HOTTEST * (c.SWARM_COLDEST / c.SWARM_HOTTEST) ** (self.step / self.steps)

    def _particles(self) -> Floats:
        rng, split = self.rng, self.layout.split
        points = np.repeat(self.current[:, None], self.particles, axis=1)
        answers = points[..., split:]
        shape, n = answers.shape[:2], answers.shape[2]
        moving = rng.integers(n, size=shape)[..., None] == np.arange(n)
        together = rng.random(shape) < c.TOGETHER_SHARE
        moving[together] |= rng.random((together.sum(), n)) < rng.random((together.sum(), 1))
        moved = jump(answers, moving, self._temperature(), self.layout.levels[split:], rng)
        if len(self.corrections):
            again = rng.random(shape) < c.CORRECTION_SHARE
            moves = rng.choice(self.corrections, again.sum())
            moves *= rng.choice([-1, 1], (again.sum(), 1))
            odds = np.abs(moves) / rng.exponential(size=moves.shape)
            whole = rng.random((len(moves), 1)) < c.WHOLE_CORRECTION_SHARE
            moved[again] = answers[again] + moves * (whole | (odds == odds.max(axis=1)[:, None]))
        points[..., split:] = moved
        fresh = (self.merged != self.current).any(axis=1)
        points[fresh, 0] = self.merged[fresh]
        return self.layout.snap(points)
