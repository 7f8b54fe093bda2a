"""Which designs fail clearly more often than others, once more replications have been made."""

from dataclasses import replace

import numpy as np
from scipy.special import betaincinv

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.arrays import Floats, Mask
from mosa_core.search.reliability import TOLERANCE

_TAIL = 0.05  # of each one-sided Clopper-Pearson bound


def attempts(alternatives: Alternatives) -> tuple[Floats, Floats]:
    """How many replications of each were made, and how many failed; 0 where that is unknown."""
    known = alternatives.failure_share < 1
    share = np.where(known, alternatives.failure_share, 0)
    made = known * alternatives.replications / (1 - share)
    return made, made * share


def unreliable(made: Floats, failed: Floats) -> Mask:
    """Whose share of failures lies, beyond chance, over `TOLERANCE` above another's."""
    passed = made - failed
    least = np.where(failed > 0, betaincinv(failed, passed + 1, _TAIL), 0)
    most = np.where(passed > 0, betaincinv(failed + 1, passed, 1 - _TAIL), 1)
    return np.asarray(least > most.min() + TOLERANCE)


def with_failures(alternatives: Alternatives, made: Floats, failed: Floats) -> Alternatives:
    """With the shares and marks after further replications (n,). Nothing turns reliable again."""
    all_made, all_failed = np.add(attempts(alternatives), (made, failed))
    shares = all_failed / np.maximum(all_made, 1)
    return replace(
        alternatives,
        failure_share=np.where(made > 0, shares, alternatives.failure_share),
        reliable=alternatives.reliable & ~(unreliable(all_made, all_failed) & (failed > 0)),
        samples_failed=alternatives.samples_failed + int(failed.sum()),
    )
