"""One of the leader's choices as the follower sees it."""

from dataclasses import dataclass, replace

import moocore
import numpy as np

from mosa_core.arrays import Floats
from mosa_core.problems.bilevel.follower_problem import follower_problem
from mosa_core.problems.outputs import in_order
from mosa_core.problems.problem import Problem, column_names, follower_objectives
from mosa_core.search.driver import optimize
from mosa_core.search.result import Result

MOST_EVALUATIONS = 20_000
LEAST_EVALUATIONS = 1_000


@dataclass(frozen=True, eq=False)
class Outcome:
    design: Floats  # (d,), the leader's variables first
    values: Floats  # every column of the simulator


@dataclass(frozen=True, eq=False)
class FollowerView:
    problem: Problem  # the follower's own, with ranges that span its front
    front: Floats  # (m, objectives) of its best answers
    # The answer that falls equally short in all its objectives. None if the leader's model fails.
    middle: Outcome | None


def outcome_of(result: Result, row: int) -> Outcome:
    return Outcome(result.designs[row], np.r_[result.means[row], result.outputs[row]])


def follower_view(result: Result, row: int) -> FollowerView:
    """Search the follower's front afresh. It needs a simulator, and two objectives or more."""
    problem, given = result.problem, outcome_of(result, row)
    own, size = follower_problem(problem, given.design), len(follower_objectives(problem))
    # A small budget is the sign of a slow model.
    budget = int(np.clip(result.budget // 10, LEAST_EVALUATIONS, MOST_EVALUATIONS))
    found = optimize(own, None, "population-sa", budget, result.seed)
    signs = np.array([-1 if each.maximize else 1 for each in own.objectives])
    answers = np.vstack([given.design[-len(own.variables) :], found.designs[found.feasible]])
    losses = np.vstack([given.values[-size:], found.means[found.feasible]]) * signs
    best = moocore.is_nondominated(losses)
    answers, losses = answers[best], losses[best]

    low, spans = losses.min(axis=0), np.ptp(losses, axis=0)
    spans = np.maximum(spans, 1e-6 * np.abs(low).clip(1e-3))
    objectives = [
        replace(each, best=float(sign * start), worst=float(sign * (start + span)))
        for each, sign, start, span in zip(own.objectives, signs, low, spans, strict=True)
    ]
    middle = answers[((losses - low) / spans).max(axis=1).argmin()]
    design = np.r_[given.design[: -len(middle)], middle]
    return FollowerView(replace(own, objectives=objectives), losses * signs, _run(problem, design))


def _run(problem: Problem, design: Floats) -> Outcome | None:
    assert problem.simulate is not None
    try:
        given = problem.simulate(design[None].copy(), np.random.default_rng(0))
        values = np.asarray(in_order(given, column_names(problem)), float)
    except Exception:  # a user's model can fail in any way, and the front is still worth showing
        return None
    return Outcome(design, values[0]) if np.isfinite(values).all() else None
