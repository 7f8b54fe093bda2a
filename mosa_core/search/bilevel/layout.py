"""Which variables and columns belong to the leader, and which to the follower."""

from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.bilevel import constants as c
from mosa_core.search.columns import ROUNDING
from mosa_core.search.protocol import Task
from mosa_core.search.state import Stateful


@dataclass
class Party(Stateful):
    """The leader or the follower. Its *values* are its objectives and then its constraints."""

    columns: Ints  # where they stand in a row of losses
    scales: Floats  # how much each objective varies, which makes them comparable
    smooth: Ints  # the variables that a refinement may move
    resolution: float  # in the unit cube; shorter moves are lost in the errors of its values
    carried: int = 0  # further values at the end, which are only reported

    @property
    def n_objectives(self) -> int:
        return len(self.scales)

    @property
    def limits(self) -> slice:
        return slice(self.n_objectives, len(self.columns) - self.carried)

    def changes(self, values: Floats, reference: Floats) -> Floats:
        """How the objectives differ from those of `reference`, on their scales."""
        own = slice(self.n_objectives)
        return (values[..., own] - reference[..., own]) / self.scales

    def excess(self, values: Floats) -> Floats:
        """By how much the constraints are broken, added up."""
        limits = values[..., self.limits]
        return np.where(limits <= ROUNDING, 0, limits).sum(axis=-1)

    def refutes(self, others: Floats, values: Floats, points: Floats, own_values: Floats) -> Mask:
        """Which `others`, with their `values`, show that `points`, with theirs, are not optimal."""
        changes = self.changes(values, own_values)
        better = (changes.max(axis=1) <= c.MOST_LOSS) & (changes.min(axis=1) < -c.LEAST_GAIN)
        apart = np.abs(others - points).max(axis=1) > c.LEAST_DISTANCE
        feasible, own_infeasible = self.excess(values) == 0, self.excess(own_values) > 0
        return np.asarray(feasible & (better & apart | own_infeasible))


class Layout(Stateful):
    def __init__(self, task: Task) -> None:
        follower = task.follower
        assert follower is not None
        self.levels, self.n_columns = task.levels, task.n_columns
        self.split = len(task.levels) - follower.n_variables  # the leader's variables come first
        n_objectives = task.weights.n_objectives
        carried = n_objectives + task.n_constraints
        theirs, last = carried - follower.n_constraints, task.n_columns - follower.n_objectives
        smooth = np.flatnonzero(task.levels == 0)
        self.leader = Party(
            np.r_[:theirs, carried:last],
            np.ones(n_objectives),
            smooth,
            c.LEADER_RESOLUTION,
            last - carried,
        )
        self.follower = Party(
            np.r_[last : task.n_columns, theirs:carried],
            np.ones(follower.n_objectives),
            smooth[smooth >= self.split],
            c.FOLLOWER_RESOLUTION,
        )

    @property
    def n_answers(self) -> int:
        """The number of the follower's variables."""
        return len(self.levels) - self.split

    def snap(self, points: Floats) -> Floats:
        """Into the cube, with a discrete variable in the middle of its cell."""
        points = points.clip(0, 1)
        for j in np.flatnonzero(self.levels):
            cells = self.levels[j]
            points[..., j] = (np.floor(points[..., j] * cells).clip(max=cells - 1) + 0.5) / cells
        return points
