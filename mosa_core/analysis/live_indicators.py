"""What a result can say of itself when the truth is unknown."""

from dataclasses import dataclass

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.hypervolume import ReferenceBox
from mosa_core.search.result import Result

SAMPLED_WEIGHTS = 40


@dataclass(frozen=True)
class LiveIndicators:
    """Shares of the range from worst to best. Like the means, they are optimistic if unconfirmed.

    `utility` is that of the recommended design, averaged over the allowed weights. `hypervolume`
    is the part of the box between the worst and best values that the preferred designs dominate.
    `uncertainty` is the same average of the standard errors of those designs' utilities, which
    bounds the standard error of `utility` however objectives and designs are correlated.
    """

    utility: float
    hypervolume: float
    uncertainty: float  # NaN where one replication cannot tell


def live_indicators_of(result: Result) -> LiveIndicators:
    """For a result with a feasible design."""
    weights = result.weights.sample(SAMPLED_WEIGHTS, 0)
    rows = [result.recommend(w) for w in weights]
    chosen = result.utilities[rows]
    errors = (result.stderr * Alternatives.from_result(result).slopes)[rows]
    # The best corner alone dominates the whole box; the worst only marks the box's far end.
    box = ReferenceBox(np.outer([0.0, 1.0], np.ones(weights.shape[1])))
    return LiveIndicators(
        utility=float((weights * chosen).sum(axis=1).mean()),
        hypervolume=box.ratio(1 - result.utilities[result.preferred]),
        uncertainty=float((weights * errors).sum(axis=1).mean()),
    )
