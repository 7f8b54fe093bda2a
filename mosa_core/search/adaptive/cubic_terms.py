"""Cubic terms. Without them, a wide cloud puts a lopsided valley's floor on its gentle side."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.model import Quadratic

DEGREE = 4


class Powers(NamedTuple):
    gram: Floats  # (d, 5, 5) weighted products of a variable's powers 0 to 4
    sums: Floats  # (C, d, 5) a model's residuals times those powers


def power_sums(model: Quadratic, points: Floats, weights: Floats) -> Powers:
    power, moments, sums = np.ones_like(points), [], []
    for order in range(2 * DEGREE + 1):
        moments.append(weights @ power)
        sums += [model.residuals @ power] if order <= DEGREE else []
        power *= points
    orders = np.add.outer(range(DEGREE + 1), range(DEGREE + 1))
    return Powers(np.transpose(moments)[:, orders], np.stack(sums, axis=2))


def with_cubes(model: Quadratic, points: Floats, weights: Floats, powers: Powers) -> Quadratic:
    """Add as much of each variable's cube as the residuals show beyond chance."""
    # What lower powers of the same variable explain of its cube is in the model already.
    gram, cross = powers.gram[:, :3, :3], powers.gram[:, :3, 3]
    lower = np.linalg.solve(gram + np.eye(3) * (1e-9 * gram + 1e-9), cross[..., None])[..., 0]
    sizes = powers.gram[:, 3, 3] - (lower * cross).sum(axis=1)
    sizes = np.where(sizes > 1e-3 * model.count, sizes, np.inf)
    found = powers.sums[:, :, 3] - (powers.sums[:, :, :3] * lower).sum(axis=2)
    errors = np.sqrt(model.variances[:, None] / sizes) + c.TINY
    cubes = _beyond_chance(found / sizes / errors) * errors
    if not cubes.any():
        return model

    # Variables that move together would each claim the same cube, so scale the total to fit.
    fitted = cubes @ (points * (points * (points - lower[:, 2]) - lower[:, 1]) - lower[:, 0]).T
    share = (fitted * model.residuals).sum(axis=1) / (fitted**2 @ weights + c.TINY)
    share = np.clip(share, 0, 1)[:, None]
    cubes *= share
    return replace(
        model,
        levels=model.levels - cubes @ lower[:, 0],
        slopes=model.slopes - cubes * lower[:, 1],
        curvatures=model.curvatures - 2 * (cubes * lower[:, 2])[:, :, None] * np.eye(len(lower)),
        cubes=cubes,
        misses=model.misses - fitted * share,
        residuals=model.residuals - fitted * share * weights,
    )


def _beyond_chance(scores: Floats) -> Floats:
    """Shrink standard scores (H, d): what all variables share, then how each departs from it."""
    d = scores.shape[1]
    common = scores.mean(axis=1, keepdims=True)
    common *= np.maximum(1 - c.EVIDENCE**2 / (d * common**2 + c.TINY), 0)
    apart = (scores - common) ** 2 + c.TINY
    by_chance = 1 + c.EVIDENCE * np.sqrt(2 / d)
    kept = np.maximum(1 - by_chance / apart.mean(axis=1, keepdims=True), 0)
    kept = np.maximum(kept, 1 - (c.EVIDENCE**2 + np.log(d)) / apart)
    return common + kept * (scores - common)
