"""Results of different runs, judged on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mosa_core.problems.problem import Problem, objective_ranges
from mosa_core.search.columns import Columns
from mosa_core.search.result import Result


@dataclass(frozen=True)
class BestDesign:
    """A result's best design for one weight vector, and its utility there."""

    row: int
    utility: float
    error: float  # a bound on its standard error, however the objectives are correlated


def same_aims(results: Sequence[Result]) -> bool:
    aims = {tuple((o.name, o.maximize, o.unit) for o in r.problem.objectives) for r in results}
    return len(aims) == 1


def best_designs(results: Sequence[Result]) -> list[BestDesign | None]:
    """By the first one's ranges and middle weights; None for a result with nothing feasible.

    They have the same aims. A mean utility holds only on its own scale, so where the scales
    differ, all are judged alike by the utility of their means.
    """
    first = results[0].problem
    weights, spans = results[0].weights.centre, objective_ranges(first)[1]
    one_scale = all(each.problem.objectives == first.objectives for each in results)
    scale = Columns(Problem(first.variables, first.objectives))

    def best_design(result: Result) -> BestDesign:
        row = result.recommend(weights * objective_ranges(result.problem)[1] / spans)
        losses, variances = (
            part[0, : len(weights)]
            for part in scale.from_units(result.means[[row]], result.stderr[[row]])
        )
        utilities = result.utilities[row] if one_scale else 1 - losses
        return BestDesign(row, float(utilities @ weights), float(np.sqrt(variances) @ weights))

    return [best_design(each) if each.feasible.any() else None for each in results]
