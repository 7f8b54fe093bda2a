"""Checks on the arguments of a search."""

import secrets

import numpy as np

from mosa_core.errors import MosaError, whole_number
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Problem
from mosa_core.search.bilevel.driver_hooks import bilevel_budget

USUAL_BUDGET = 50_000
MAX_BUDGET = 100_000_000
MAX_SEED = 2**64 - 1
USUAL_SHORT_LIST = 12
MAX_SHORT_LIST = 100


def checked_weights(problem: Problem, weights: Weights | None) -> Weights:
    if not isinstance(problem, Problem):
        raise MosaError(
            f"Expected a Problem, not {problem!r}. For a built-in one, use get_problem(name)."
        )
    size = len(problem.objectives)
    if weights is None:
        return Weights.unrestricted(size)
    if not isinstance(weights, Weights):
        raise MosaError(
            f"Expected Weights or None, not {weights!r}. Use Weights.from_intervals([...])."
        )
    if weights.n_objectives != size:
        raise MosaError(
            f"The weights are for {weights.n_objectives} objectives, but the problem has {size}. "
            "Give one interval for each objective."
        )
    return weights


def checked_budget(budget: int | None, problem: Problem) -> int:
    if budget is None:
        return USUAL_BUDGET if problem.follower is None else bilevel_budget(problem)
    return whole_number(budget, "The budget of replications", 1, MAX_BUDGET)


def checked_seed(seed: int | None) -> int:
    return whole_number(secrets.randbelow(2**32) if seed is None else seed, "The seed", 0, MAX_SEED)


def checked_short_list(length: int) -> int:
    return whole_number(length, "short_list", 1, MAX_SHORT_LIST)


def checked_confirm(confirm: bool | None, default: bool) -> bool:
    if confirm is not None and not isinstance(confirm, bool | np.bool_):
        raise MosaError(f"confirm must be True, False or None, not {confirm!r}.")
    return default if confirm is None else bool(confirm)
