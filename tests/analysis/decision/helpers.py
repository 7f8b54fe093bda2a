"""Alternatives made straight from utilities."""

from dataclasses import replace

import numpy as np

from mosa_core import Objective
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.pairing import Pairing


def alternatives_with(utilities, errors=0.0, correlation=None, names=None):
    """Each objective is maximised from 0 to 1, so its mean is its utility."""
    utilities = np.array(utilities, dtype=float)
    count, size = utilities.shape
    nothing = np.empty((count, 0))
    return Alternatives(
        title="test",
        names=names or [f"option {row}" for row in range(count)],
        objectives=[Objective(f"aim{h}", maximize=True, best=1, worst=0) for h in range(size)],
        means=utilities,
        stderr=np.zeros_like(utilities) + errors,
        utilities=utilities,
        replications=np.full(count, 30),
        confirmed=np.ones(count, dtype=bool),
        correlation=np.eye(size) if correlation is None else np.array(correlation, dtype=float),
        outputs=nothing,
        output_stderr=nothing,
        designs=nothing,
    )


def round_front(count, size, seed):
    return np.sqrt(np.random.default_rng(seed).dirichlet(np.ones(size), count))


def measured_on(draws):
    """From utilities (designs, replications, objectives) that were drawn on shared seeds."""
    count, replications, size = draws.shape
    errors = draws.std(axis=1, ddof=1) / replications**0.5
    correlation = np.corrcoef(draws.swapaxes(1, 2).reshape(-1, replications))
    return replace(
        alternatives_with(draws.mean(axis=1), errors),
        replications=np.full(count, replications),
        pairing=Pairing(np.arange(count), correlation.reshape(count, size, count, size)),
    )
