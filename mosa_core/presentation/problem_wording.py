"""A problem and its designs in plain words. Everything returned is plain text."""

from collections.abc import Sequence

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.margins import margins, output_margins
from mosa_core.presentation.wording import estimate, listed, number, with_unit
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import (
    Problem,
    column_names,
    mean_constraints,
    shown_values,
    to_losses,
)
from mosa_core.search.result import Result

MOST_NAMED = 12  # variables or choices in one sentence
FAR_OUTSIDE = 0.25  # of an objective's range


def variable_words(variable: Variable) -> str:
    """The values that it can take."""
    if variable.low == variable.high:
        return f"fixed at {value_words(variable, variable.low)}"
    if variable.choices:
        named = [each if variable.labelled else number(each, 9) for each in variable.choices]
        if len(named) > MOST_NAMED:
            named[MOST_NAMED:] = [f"{len(named) - MOST_NAMED:,} more"]
        return with_unit(listed(named, "or"), variable)
    span = with_unit(f"{number(variable.low, 9)} to {number(variable.high, 9)}", variable)
    return span + " (whole)" * variable.integer


def value_words(variable: Variable, held: float) -> str:
    if variable.labelled:
        return str(shown_values(variable, np.array([held]))[0])
    return with_unit(number(held, 15 if variable.integer or variable.choices else 4), variable)


def objective_words(objective: Objective) -> str:
    unit = f" ({objective.unit})" if objective.unit else ""
    attitude = "; risk-averse" if objective.risk > 0 else "; risk-seeking" * (objective.risk < 0)
    return f"as {'high' if objective.maximize else 'low'} as possible{unit}{attitude}"


def limit_words(constraint: Constraint) -> str:
    ends = (("at least", constraint.at_least), ("at most", constraint.at_most))
    limits = listed([f"{side} {number(end, 9)}" for side, end in ends if end is not None])
    return with_unit(limits, constraint) + " on average" * (constraint.function is None)


def design_words(problem: Problem, design: Floats) -> str:
    if problem.follower is None:
        return _settings(problem.variables, design)
    split = len(design) - problem.follower.n_variables
    answer = _settings(problem.variables[split:], design[split:])
    return f"{_settings(problem.variables[:split], design[:split])}; the follower answers {answer}"


def _settings(variables: Sequence[Variable], design: Floats) -> str:
    parts = [
        f"{variable.name} = {value_words(variable, held)}"
        for variable, held in zip(variables[:MOST_NAMED], design, strict=False)
    ]
    left_out = len(design) - len(parts)
    return listed(parts + [f"{left_out} more"] * bool(left_out))


def close_calls(result: Result, row: int) -> list[str]:
    """A sentence for each limit on a mean that lies within the design's 95% interval."""
    means = [*result.means[row], *result.outputs[row]]
    halves = [*margins(result)[row], *output_margins(result)[row]]
    sentences = []
    for constraint in mean_constraints(result.problem):
        column = column_names(result.problem).index(constraint.name)
        mean, half = means[column], halves[column]
        limits = (constraint.at_least, constraint.at_most)
        if any(limit is not None and abs(mean - limit) < half for limit in limits):
            sentences.append(
                f"Its {constraint.name}, {with_unit(estimate(mean, half), constraint)}, is within "
                f"noise of the limit ({limit_words(constraint)}), so it may be on either side."
            )
    return sentences


def outgrown_ranges(result: Result, row: int) -> list[str]:
    """A sentence for each objective in which the design lies far outside the weights' range."""
    losses = to_losses(result.problem, result.means[[row]])[0]
    return [
        f"Its {objective.name} lies well beyond the {'best' if loss < 0 else 'worst'} value that "
        "your weights refer to. Check that range under Best and worst values, and run again."
        for objective, loss in zip(result.problem.objectives, losses, strict=True)
        if not -FAR_OUTSIDE <= loss <= 1 + FAR_OUTSIDE
    ]
