"""Where the driver treats a leader-follower problem differently."""

from dataclasses import replace

import numpy as np

from mosa_core.problems.problem import Problem, objective_ranges
from mosa_core.search.bilevel import constants as c
from mosa_core.search.columns import Columns
from mosa_core.search.protocol import Estimates, FollowerShape
from mosa_core.search.ranges import propose_range


def bilevel_budget(problem: Problem) -> int:
    return min(c.EVALUATIONS_A_VARIABLE * len(problem.variables), c.LARGEST_USUAL_BUDGET)


def follower_shape(problem: Problem) -> FollowerShape | None:
    if (follower := problem.follower) is None:
        return None
    variables = problem.variables[-follower.n_variables :]
    constraints = problem.constraints[len(problem.constraints) - follower.n_constraints :]
    return FollowerShape(
        sum(each.low < each.high for each in variables),
        len(follower.objectives),
        sum((each.at_least is not None) + (each.at_most is not None) for each in constraints),
    )


def _lacks_ranges(problem: Problem) -> bool:
    return problem.follower is not None and bool(np.isnan(objective_ranges(problem)[1]).any())


def search_columns(problem: Problem) -> Columns:
    """A pilot would measure answers that no follower gives, so a bilevel search that lacks ranges
    runs in the user's own units. `with_front_ranges` then takes them from what it has found."""
    if not _lacks_ranges(problem):
        return Columns(problem)
    objectives = [
        replace(each, best=0, worst=-1 if each.maximize else 1, risk=0)
        for each in problem.objectives
    ]
    return Columns(replace(problem, objectives=objectives))


def with_front_ranges(
    problem: Problem, columns: Columns, found: Estimates
) -> tuple[Problem, Columns, Estimates] | None:
    """The three on ranges that span `found`; None if there are no ranges to fill in."""
    if not _lacks_ranges(problem) or not len(found.designs):
        return None
    objectives = []
    for each, losses in zip(problem.objectives, found.means.T, strict=False):
        sign = -1 if each.maximize else 1
        slack = c.RANGE_SLACK * np.ptp(losses)
        ends = [losses.min(keepdims=True) + slack, losses.max(keepdims=True) - slack]
        given = sign * np.array([each.best, each.worst], dtype=float)
        best, worst = propose_range(ends, losses, *given.tolist())
        objectives.append(replace(each, best=sign * best + 0.0, worst=sign * worst + 0.0))
    problem = replace(problem, objectives=objectives)
    ranged = Columns(problem)
    means, variances = ranged.from_units(*columns.in_units(found.means, found.variances))
    return problem, ranged, replace(found, means=means, variances=variances)
