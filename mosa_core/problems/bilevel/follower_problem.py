"""The problem that a follower faces once the leader has chosen."""

from dataclasses import replace
from functools import partial

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.problems.bilevel.models import model_for
from mosa_core.problems.outputs import in_order
from mosa_core.problems.parts import Variable
from mosa_core.problems.problem import PartialFailure, Problem, Simulator, column_names


def follower_problem(problem: Problem, design: Floats) -> Problem:
    """With the leader's variables as in `design`. The follower needs two objectives or more."""
    follower = problem.follower
    assert follower is not None
    assert problem.simulate is not None
    split = len(problem.variables) - follower.n_variables
    variables: list[Variable] = list(problem.variables[split:])
    own = Problem(
        variables,
        [replace(each, best=None, worst=None, risk=0) for each in follower.objectives],
        constraints=problem.constraints[len(problem.constraints) - follower.n_constraints :],
        name=problem.name,
    )
    names = column_names(problem)
    columns = [names.index(name) for name in column_names(own)]
    model = model_for(problem.simulate, following=True)
    return replace(own, simulate=partial(_answered, model, design[:split], names, columns))


def _answered(
    model: Simulator,
    choice: Floats,
    names: list[str],
    columns: list[int],
    answers: Floats,
    rng: np.random.Generator,
) -> Floats:
    try:
        values = model(np.hstack([np.tile(choice, (len(answers), 1)), answers]), rng)
    except PartialFailure as failure:
        raise PartialFailure(
            failure.values[:, columns], failure.reasons, failure.abort_reason
        ) from None
    return np.asarray(in_order(values, names), dtype=float)[:, columns]
