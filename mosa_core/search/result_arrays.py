"""From what a search believes to the arrays of its result."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mosa_core.arrays import Floats, Mask, read_only
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.weights import Weights
from mosa_core.search.columns import Columns
from mosa_core.search.protocol import Estimates
from mosa_core.search.reliability import FailureCounts
from mosa_core.search.space import Space


@dataclass(frozen=True)
class Findings:
    """The designs that a phase can show."""

    estimates: Estimates
    beliefs: Floats  # the losses to choose among them by
    confirmed: bool
    rare: Mask | bool = False  # for each mean: whether an event too rare to judge sways it
    correlation: Floats | None = None  # (n, H, n, H) of the errors of the objectives' means
    repeats_noise: bool = False  # whether the simulator gave the same rows under other seeds
    failing: Floats | None = None  # estimated shares of failures, for designs that were never run


def standing(
    means: Floats, failing: Floats, columns: Columns, weights: Weights
) -> tuple[Floats, Mask]:
    """How far each row of mean losses lies beyond the limits, and whether it is preferred.

    `failing` is how far each one's share of failures is too high, which counts as a broken limit.
    """
    violations = columns.violations(means) + failing
    losses = np.where(violations[:, None] == 0, means[:, : columns.n_objectives], np.nan)
    return violations, preferred_mask(losses, weights)


def result_arrays(
    findings: Findings, failures: FailureCounts, space: Space, columns: Columns, weights: Weights
) -> dict[str, Any]:
    """The fields of `Result` that have a row for each design, in the result's order."""
    size, found = columns.n_objectives, findings.estimates
    designs = space.decode(found.designs)
    failure_share, failing = failures.judge(designs, found.counts)
    if findings.failing is not None:
        failure_share = np.where(np.isnan(findings.failing), failure_share, findings.failing)
    violations, preferred = standing(found.means, failing, columns, weights)
    order = np.lexsort((found.means[:, 0], ~preferred, violations))
    means, errors = columns.in_units(found.means, found.variances)
    arrays: dict[str, Any] = {
        "designs": designs,
        "means": means[:, :size],
        "stderr": errors[:, :size],
        "utilities": 1 - found.means[:, :size],
        "outputs": means[:, size:],
        "output_stderr": errors[:, size:],
        "replications": found.counts,
        "feasible": violations == 0,
        "preferred": preferred,
        "failure_share": failure_share,
        "reliable": failing == 0,
        "rare_events": np.broadcast_to(findings.rare, found.means.shape)[:, columns.plain],
        "_beliefs": findings.beliefs[:, :size],
    }
    if findings.correlation is not None:
        arrays["_correlation"] = findings.correlation[:, :, order]
    return {name: read_only(array[order]) for name, array in arrays.items()}
