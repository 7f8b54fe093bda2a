"""The lessons' running example: delivery plans, each with a cost and a delivery time."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.problems.parts import Objective, Variable
from mosa_core.problems.problem import Problem

COST = Objective("Cost", best=20, worst=100, unit="k EUR")
TIME = Objective("Delivery time", best=10, worst=50, unit="hours")


def delivery(cost: Objective = COST) -> Problem:
    """A plan's thrift trades time for cost, and its waste adds to both."""
    return Problem([Variable("thrift", 0, 1), Variable("waste", 0, 1)], [cost, TIME], _noisy)


def outcomes(losses: Floats) -> Floats:
    """Costs and times (n, 2) from losses, which are 0 at best and 1 at worst."""
    best, worst = np.array([[COST.best, TIME.best], [COST.worst, TIME.worst]], dtype=float)
    return best + losses * (worst - best)


def front(shape: float, count: int = 2001) -> Floats:
    """Plans from the cheapest to the fastest: convex for a `shape` below 1, concave above it."""
    along = np.linspace(0, 1, count)
    return outcomes(np.column_stack([along, 1 - along]) ** (1 / shape))


def weights_around(weight: float, half_width: float) -> Weights:
    """The weight of cost, give or take `half_width`. Time has the rest."""
    ends = np.clip([weight - half_width, weight + half_width], 0, 1).round(6)
    return Weights.from_intervals([ends.tolist(), (0, 1)])


def _noisy(designs: Floats, rng: np.random.Generator) -> Floats:
    thrift, waste = designs.T
    losses = np.column_stack([1 - thrift, thrift]) ** 2 + 0.5 * waste[:, None]
    return outcomes(losses + rng.normal(0, 0.15, losses.shape))
