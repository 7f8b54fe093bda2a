"""The known truth that designs are drawn against."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mosa_core.analysis.scoring import Scorer
from mosa_core.arrays import Floats
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem, to_losses

_NEAR_AN_END = 0.05  # as a share of each objective's range


@dataclass(frozen=True, eq=False)
class TrueFront:
    """Rows of objective values. Whatever is unknown is empty."""

    front: Floats
    preferred: Floats  # the part of the front that nothing beats under the weights
    winning_ends: Floats  # where only ends can be best, those that are for some allowed weights


def true_front_of(problem: Problem, scorer: Scorer | None) -> TrueFront:
    nothing = np.empty((0, len(problem.objectives)))
    if not isinstance(problem, KnownProblem):
        return TrueFront(nothing, nothing, nothing)
    if scorer is None:
        return TrueFront(problem.front(), nothing, nothing)
    winners = nothing
    if only_ends_win(problem):
        ends, near = _ends_near(problem, scorer.best_points)
        winners = ends[near.any(axis=0)]
    return TrueFront(problem.front(), scorer.preferred_front, winners)


@lru_cache(maxsize=64)
def only_ends_win(problem: KnownProblem) -> bool:
    """Whether the front is concave or flat, so that no weights at all favour a compromise."""
    return bool(_ends_near(problem, Scorer(problem).best_points)[1].any(axis=1).all())


def _ends_near(problem: KnownProblem, points: Floats) -> tuple[Floats, np.ndarray]:
    """The ends of the front (k, H), and which of `points` lie at which of them (n, k)."""
    front = problem.front()
    ends = np.unique(front[to_losses(problem, front).argmax(axis=0)], axis=0)
    offsets = to_losses(problem, points)[:, None] - to_losses(problem, ends)
    return ends, np.abs(offsets).max(axis=2) <= _NEAR_AN_END
