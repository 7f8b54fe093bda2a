"""What an interval of weights prefers of a front."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.lessons.models.delivery import COST, delivery, front, weights_around
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.problems.problem import objective_ranges, to_losses

CONVEX, STRAIGHT, CONCAVE = 0.5, 1.0, 2.0
EVERY_WEIGHT = np.linspace(0, 1, 201)


@dataclass(frozen=True, eq=False)
class Corner:
    weight: float  # of cost
    best: Floats  # the cost and time of the best plan
    level: Floats  # (2, 2) the far ends of the line of outcomes that score the same


@dataclass(frozen=True, eq=False)
class PreferredPlans:
    plans: Floats
    preferred: Mask
    corners: list[Corner]
    best_costs: Floats  # of the best plan at EVERY_WEIGHT


def preferred_plans(
    weight: float, half_width: float, worst_cost: float, shape: float
) -> PreferredPlans:
    problem, weights = delivery(replace(COST, worst=worst_cost)), weights_around(weight, half_width)
    plans = front(shape)
    losses, spans = to_losses(problem, plans), objective_ranges(problem)[1]
    corners = []
    for vertex in weights.vertices:
        best = plans[_best(losses, vertex[None])[0]]
        along = 3 * spans * vertex[::-1] * [1, -1]
        corners.append(Corner(float(vertex[0]), best, np.array([best - along, best + along])))
    return PreferredPlans(
        plans, preferred_mask(losses, weights), corners, _best_costs(worst_cost, shape)
    )


@lru_cache(maxsize=64)
def _best_costs(worst_cost: float, shape: float) -> Floats:
    plans, every = front(shape), np.column_stack([EVERY_WEIGHT, 1 - EVERY_WEIGHT])
    return plans[_best(to_losses(delivery(replace(COST, worst=worst_cost)), plans), every), 0]


def _best(losses: Floats, weights: Floats) -> np.ndarray:
    # Rounded, or floating-point error would settle the tie along a straight front at random.
    return (losses @ weights.T).round(12).argmin(axis=0)
