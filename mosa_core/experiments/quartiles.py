"""The quartiles of repeated runs: on their way, and in the space of two objectives."""

from collections.abc import Sequence

import moocore
import numpy as np

from mosa_core.arrays import Floats
from mosa_core.experiments.outcome import Outcome

QUARTILES = (25, 50, 75)


def convergence(sample: Sequence[Outcome], indicator: str, budget: int) -> tuple[list[int], Floats]:
    """The replications at each stage, and the quartiles there, (3, stages).

    A stage at which most runs have no value is left out: the rest would be a biased few.
    """
    stages: dict[int, list[float]] = {}
    for outcome in sample:
        for spent, scores in dict([*outcome.curve, (budget, outcome.scores)]).items():
            if (value := scores.get(indicator)) is not None:
                stages.setdefault(spent, []).append(value)
    kept = sorted(spent for spent, values in stages.items() if 2 * len(values) > len(sample))
    quartiles = [np.percentile(stages[spent], QUARTILES) for spent in kept]
    return kept, np.reshape(quartiles, (-1, len(QUARTILES))).T


def attainment(sample: Sequence[Outcome]) -> list[Floats]:
    """The corners of what a quarter, half and three quarters of the runs reach, left to right.

    This is the empirical attainment function of Fonseca and Fleming (1996). Empty with no fronts.
    """
    fronts = [np.array(outcome.front) for outcome in sample if outcome.front]
    if not fronts:
        return []
    owners = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    surfaces = (
        moocore.eaf(np.vstack(fronts), owners, percentiles=[share])[:, :2] for share in QUARTILES
    )
    return [corners[np.argsort(corners[:, 0])] for corners in surfaces]
