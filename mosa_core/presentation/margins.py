"""The 95% margins that error bars, tables and sentences all show."""

import numpy as np
from scipy.special import stdtrit

from mosa_core.arrays import Floats
from mosa_core.search.result import Result


def margins(result: Result) -> Floats:
    """Half-widths (n, H) of Student's 95% intervals round the means; NaN where unknown."""
    return _half_widths(result, result.stderr)


def output_margins(result: Result) -> Floats:
    """The same, (n, m), for the further outputs that constraints limit."""
    return _half_widths(result, result.output_stderr)


def _half_widths(result: Result, errors: Floats) -> Floats:
    # With under two replications a standard error can only come from a model: use the normal.
    freedom = np.where(result.replications > 1, result.replications - 1, 1e9)
    return np.asarray(errors * stdtrit(freedom, 0.975)[:, None])
