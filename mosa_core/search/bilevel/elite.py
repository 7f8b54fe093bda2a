"""The designs that the follower would accept and the leader likes best."""

import moocore
import numpy as np

from mosa_core.arrays import Floats, Ints, Mask, compiled
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.population.thinning import thin
from mosa_core.search.state import Stateful


class Elite(Stateful):
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.size = c.LEAST_MEMBERS
        self.points = np.empty((0, len(layout.levels)))
        self.leader = np.empty((0, len(layout.leader.columns)))
        self.follower = np.empty((0, len(layout.follower.columns)))
        self.ranks = np.empty(0, dtype=np.int64)

    @property
    def objectives(self) -> Floats:
        return self.leader[:, : self.layout.leader.n_objectives]

    def front(self, reach: Floats) -> Ints:
        """The rows of the first rank, given how far each objective varies over all designs.

        Where the objectives do not conflict, the follower's last digits would pass for a
        trade-off. So an objective that hardly varies along the front does not count.
        """
        rows = np.flatnonzero(self.ranks == 0)
        if len(rows) < 2:
            return rows
        objectives = self.objectives[rows]
        sizes = np.minimum(reach, np.abs(objectives).max(axis=0))
        varying = np.ptp(objectives, axis=0) > c.FLAT * sizes
        if varying.all() or not varying.any():
            return rows
        if varying.sum() == 1:
            return rows[objectives[:, varying].argmin(axis=0)]
        return rows[moocore.is_nondominated(objectives[:, varying])]

    def mixing(self) -> Floats:
        return _mixing(self.objectives[self.layout.leader.excess(self.leader) == 0])

    def would_take(self, leader: Floats, follower: Floats | None = None) -> Mask:
        """Which of some designs, known by their values, would get in."""
        if follower is None:
            follower = np.zeros((len(leader), self.follower.shape[1]))
        rows, _ = self._choose(
            np.vstack([self.leader, leader]), np.vstack([self.follower, follower])
        )
        return np.isin(len(self.points) + np.arange(len(leader)), rows)

    def admit(self, points: Floats, leader: Floats, follower: Floats) -> None:
        leader, follower = np.vstack([self.leader, leader]), np.vstack([self.follower, follower])
        rows, self.ranks = self._choose(leader, follower)
        self.points = np.vstack([self.points, points])[rows]
        self.leader, self.follower = leader[rows], follower[rows]

    def remove(self, rows: Ints) -> None:
        """The ranks are right again after the next `admit`."""
        for name in ("points", "leader", "follower", "ranks"):
            setattr(self, name, np.delete(getattr(self, name), rows, axis=0))

    def _choose(self, leader: Floats, follower: Floats) -> tuple[Ints, Ints]:
        """The rows that stay, and their ranks: the feasible by dominance, the rest by excess."""
        unanswered = self.layout.follower.excess(follower)
        excess = self.layout.leader.excess(leader) + c.NO_ANSWER * (unanswered + (unanswered > 0))
        excess[np.isnan(leader[:, 0] + follower[:, 0])] = np.nan
        rows = np.flatnonzero(excess == 0)
        objectives = leader[rows, : self.layout.leader.n_objectives]
        order = np.lexsort(objectives.T)
        distinct = np.sort(order[np.diff(objectives[order], axis=0, prepend=np.nan).any(axis=1)])
        rows, scores = rows[distinct], objectives[distinct] @ _mixing(objectives[distinct])
        ranks = np.asarray(moocore.pareto_rank(scores) if len(rows) else [], dtype=np.int64)
        ranks -= ranks.min(initial=1)
        front = np.flatnonzero(ranks == 0)
        front = front[_thin(scores[front], self.size)]
        behind = np.flatnonzero(ranks > 0)
        behind = behind[np.lexsort((scores[behind].sum(axis=1), ranks[behind]))]
        misses = np.argsort(excess, kind="stable")
        misses = misses[excess[misses] > 0]
        kept = np.r_[rows[front], rows[behind], misses][: max(len(front), c.LEAST_MEMBERS)]
        after = ranks.max(initial=-1) + 1 + np.arange(len(misses))
        return kept, np.r_[ranks[front], ranks[behind], after][: len(kept)]


def _mixing(objectives: Floats) -> Floats:
    """The matrix that puts objectives on the scale of their front, with a little of the others."""
    blend = np.eye(objectives.shape[1]) + c.LEAST_TRADE_OFF
    if not len(objectives):
        return blend
    front = objectives[moocore.is_nondominated(objectives)]
    spans = np.ptp(front if len(front) > 1 else objectives, axis=0)
    sizes = np.ptp(objectives, axis=0).clip(max=np.abs(front).max(axis=0))
    spans = np.maximum(spans, c.LEAST_SPAN * sizes)
    return blend / np.where(spans > 0, spans, 1)[:, None]


def _thin(scores: Floats, most: int) -> Ints:
    if scores.shape[1] > 2:
        return thin(scores, most)
    order = np.argsort(scores[:, 0])
    return order[_largest_areas(scores[order], most)]


@compiled
def _largest_areas(curve: Floats, most: int) -> Mask:
    """Drop the point that alone dominates the least area, until `most` are left. The ends stay."""
    n = len(curve)
    before, after = np.arange(n) - 1, np.arange(n) + 1
    kept = np.ones(n, dtype=np.bool_)
    for _ in range(n - max(most, 2)):
        row, leaving, least = after[0], 0, np.inf
        while row < n - 1:
            area = (curve[after[row], 0] - curve[row, 0]) * (curve[before[row], 1] - curve[row, 1])
            if area < least:
                leaving, least = row, area
            row = after[row]
        kept[leaving] = False
        after[before[leaving]], before[after[leaving]] = after[leaving], before[leaving]
    return kept
