"""The step that most improves a party's worst-served objective, on quadratic models of them."""

import numpy as np

from mosa_core.arrays import Floats, compiled
from mosa_core.search.bilevel.constants import (
    ELASTIC_PENALTY,
    EPIGRAPH_CURVATURE,
    LEAST_MULTIPLIER_SUM,
    SQP_ITERATIONS,
    SQP_TOLERANCE,
    TIE_BREAK,
    TINY,
)
from mosa_core.search.bilevel.qp import solve_qp


@compiled
def best_steps(
    values: Floats,  # (m, k): objectives less their reference, then constraints
    slopes: Floats,  # (m, k, n)
    curvatures: Floats,  # (m, k, n, n)
    lows: Floats,  # (m, n) bounds of the step
    highs: Floats,
    n_objectives: int,
    margin: float,  # how far inside a constraint a step aims
    multipliers: Floats,  # (m, k): a guess on entry, and updated
    steps: Floats,  # (m, n), written
) -> None:
    """Minimise max + TIE_BREAK * sum of the objectives, with the constraints at 0 or less."""
    for i in range(len(values)):
        _step(
            values[i],
            slopes[i],
            curvatures[i],
            lows[i],
            highs[i],
            n_objectives,
            margin,
            multipliers[i],
            steps[i],
        )


@compiled
def _step(
    values: Floats,
    slopes: Floats,
    curvatures: Floats,
    lows: Floats,
    highs: Floats,
    n_objectives: int,
    margin: float,
    multipliers: Floats,
    step: Floats,
) -> None:
    """Sequential quadratic programming. The unknowns of each QP are a move in units of
    `reach`, the change in the largest objective, and the excess over the constraints."""
    k, n = slopes.shape
    size = n + 2
    reach = 0.0
    for j in range(n):
        step[j] = 0.0
        reach = max(reach, highs[j], -lows[j])
    if reach == 0.0:
        return
    units, levels, duals = np.zeros(k), np.zeros(k), np.zeros(k + 2 * n + 1)
    rows, limits = np.zeros((len(duals), size)), np.zeros(len(duals))
    hessian, linear, move = np.zeros((size, size)), np.zeros(size), np.zeros(size)
    for c in range(k):
        for j in range(n):
            units[c] += (abs(slopes[c, j]) + abs(curvatures[c, j, j]) * reach) * reach
        rows[c, n if c < n_objectives else n + 1] = -1.0
    unit = TINY
    for c in range(n_objectives):
        unit = max(unit, units[c])
    for c in range(k):
        units[c] = unit if c < n_objectives else units[c] if units[c] > 0 else 1.0
    for j in range(n):
        rows[k + 2 * j, j], rows[k + 2 * j + 1, j] = 1.0, -1.0
    rows[-1, n + 1] = -1.0

    for _ in range(SQP_ITERATIONS):
        hessian[:], linear[:] = 0.0, 0.0
        largest = -np.inf
        for c in range(k):
            is_objective = c < n_objectives
            weight = (multipliers[c] + TIE_BREAK * is_objective) * reach**2 / unit
            levels[c], steepest = values[c], 0.0
            for j in range(n):
                curving = 0.0
                for other in range(n):
                    curving += curvatures[c, j, other] * step[other]
                    hessian[j, other] += weight * curvatures[c, j, other]
                levels[c] += (slopes[c, j] + curving / 2) * step[j]
                rows[c, j] = (slopes[c, j] + curving) * reach / units[c]
                linear[j] += TIE_BREAK * is_objective * rows[c, j]
                steepest = max(steepest, abs(slopes[c, j] + curving))
            if is_objective:
                largest = max(largest, levels[c])
            else:
                limits[c] = -(levels[c] + margin * steepest) / units[c]
        for c in range(n_objectives):
            limits[c] = (largest - levels[c]) / unit
        for j in range(n):
            limits[k + 2 * j] = (highs[j] - step[j]) / reach
            limits[k + 2 * j + 1] = (step[j] - lows[j]) / reach
            # A variable that rests on its bound must not make the others look indefinite.
            if min(limits[k + 2 * j], limits[k + 2 * j + 1]) < SQP_TOLERANCE:
                for other in range(n):
                    if other != j:
                        hessian[j, other] = hessian[other, j] = 0.0
        linear[n], linear[n + 1] = 1.0, ELASTIC_PENALTY
        hessian[n, n], hessian[n + 1, n + 1] = EPIGRAPH_CURVATURE, ELASTIC_PENALTY
        solve_qp(hessian, linear, rows, limits, move, duals)
        total, moved = TINY, 0.0
        for c in range(n_objectives):
            total += duals[c]
        for c in range(k):
            multipliers[c] = duals[c] / max(total, LEAST_MULTIPLIER_SUM) * unit / units[c]
        for j in range(n):
            step[j] = min(max(step[j] + move[j] * reach, lows[j]), highs[j])
            moved = max(moved, abs(move[j]) * reach)
        if moved < SQP_TOLERANCE:
            break
