"""The probability that plan A beats plan B, by the three estimators of SA-IPI."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mosa_core.arrays import Floats
from mosa_core.lessons.models.delivery import delivery, weights_around
from mosa_core.problems.problem import objective_ranges
from mosa_core.search.annealing.dominance_probability import LOWER, UPPER, compare
from mosa_core.search.annealing.orthant import orthant_chances

DEVIATION = 0.15  # of one replication, as a share of each objective's range
DRAWN = 400

_NORMALS = np.random.default_rng(3).standard_normal((DRAWN, 2))
_SPANS = objective_ranges(delivery())[1]


@dataclass(frozen=True, eq=False)
class Comparison:
    corners: Floats  # (2,) the weight of cost at each; they coincide if the weight is exact
    leads: Floats  # (2,) of A's utility over B's, at each corner
    plausible: Floats  # (DRAWN, 2) true leads that fit the measurements
    at_corners: Floats  # (2,) the chance that A leads
    upper: float
    exact: float
    lower: float


def compare_plans(
    cheaper: float, faster: float, half_width: float, replications: int
) -> Comparison:
    """A measured `cheaper` and `faster` than B, and the weight of cost is 0.5 +- `half_width`."""
    corners = weights_around(0.5, half_width).vertices
    leads = corners @ (np.array([cheaper, faster]) / _SPANS)
    factors = corners * DEVIATION * np.sqrt(2 / replications)  # both plans are noisy
    variances = (factors**2).sum(axis=1)
    summaries = np.array([[-leads, variances / 2], [0 * leads, variances / 2]])
    upper, lower = np.zeros((2, 2, 2))
    compare(summaries, 0, 0, UPPER, upper)
    compare(summaries, 0, 0, LOWER, lower)
    exact = orthant_chances(leads[None], factors[None])[0][0]
    ends = [0, -1]
    return Comparison(
        corners[ends, 0],
        leads[ends],
        (leads + _NORMALS @ factors.T)[:, ends],
        ndtr(leads / np.sqrt(variances))[ends],
        upper[0, 1],
        exact,
        lower[0, 1],
    )
