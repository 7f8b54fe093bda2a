"""A problem's limits, as the judge and the peers both measure them."""

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.problems.parts import Constraint
from mosa_core.problems.problem import (
    Problem,
    column_names,
    known_constraints,
    mean_constraints,
    to_losses,
)


def losses_and_excess(problem: Problem, outputs: Floats) -> tuple[Floats, Floats]:
    """Along the last axis: a loss for each objective, and the excess over each limit on a mean."""
    columns, limits = column_names(problem), mean_constraints(problem)
    excess = np.empty((*outputs.shape[:-1], len(limits)))
    for k, limit in enumerate(limits):
        excess[..., k] = excess_over(limit, outputs[..., columns.index(limit.name)])
    return to_losses(problem, outputs[..., : len(problem.objectives)]), excess


def allowed(problem: Problem, designs: Floats) -> Mask:
    """Which designs keep the constraints on the variables."""
    keeps = np.ones(len(designs), bool)
    for limit in known_constraints(problem):
        assert limit.function is not None
        keeps &= excess_over(limit, np.asarray(limit.function(designs))) <= 0
    return keeps


def excess_over(limit: Constraint, values: Floats) -> Floats:
    """How far values lie beyond the limit, as a share of it; negative inside."""
    sides = ((1, limit.at_most), (-1, limit.at_least))
    shares = [sign * (values - b) / (abs(b) or 1) for sign, b in sides if b is not None]
    return np.max(shares, axis=0)
