"""When figures hold no noise, so that no page may call them optimistic."""

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.problems.formulas.model import Outputs
from mosa_core.problems.formulas.steps import Apply
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem
from mosa_core.search.result import Result

_ROUNDING = 1e-14  # of a mean: a smaller standard error is no sign of noise


def is_noiseless(problem: Problem | None) -> bool:
    """By its definition: a test problem with no noise, or formulas with no random term."""
    if isinstance(problem, KnownProblem):
        return not problem.noise
    if problem is None or not isinstance(problem.simulate, Outputs):
        return False
    steps = (step for formula in problem.simulate.steps.values() for step in formula)
    return not any(isinstance(step, Apply) and step.operation.random for step in steps)


def all_agreed(found: Result | Alternatives) -> bool:
    """Whether a model that could be random gave the same figures whenever it was replicated.

    It may then have no randomness, or fix its own seed. A model with a follower is never random.
    """
    problem, measured = found.problem, found.replications > 0
    if problem is None or problem.follower is not None or is_noiseless(problem):
        return False
    probed = found._agreed if isinstance(found, Result) else found.agreed
    errors = np.hstack([found.stderr, found.output_stderr])[measured]
    varied = errors > _ROUNDING * np.abs(np.hstack([found.means, found.outputs])[measured])
    return bool((probed or np.isfinite(errors).any()) and not varied.any())


def is_exact(found: Result | Alternatives) -> bool:
    """Whether every design was simulated, by a model that has no noise or has shown none."""
    counts = found.replications
    if not len(counts) or not counts.all():
        return False
    return is_noiseless(found.problem) or all_agreed(found)
