"""The formulas worked out for a design or a few, to show whether they do what was meant."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mosa_core.arrays import Floats
from mosa_core.presentation.wording import number
from mosa_core.problems.files import ProblemSpec, build_problem
from mosa_core.problems.formulas.model import Formulas
from mosa_core.problems.parts import Variable
from mosa_core.problems.problem import PartialFailure, broken_limit, known_constraints

REPLICATIONS = 1000
DESIGNS_TRIED = 200


@dataclass(frozen=True, eq=False)
class Trial:
    table: pd.DataFrame  # a row a formula; empty if every replication failed
    warnings: list[str]


def try_design(spec: ProblemSpec, design: Sequence[float], seed: int) -> Trial:
    """One replication in full, beside the mean and the spread of many."""
    problem = build_problem(spec)
    outputs: list[Any] = [*spec.objectives, *spec.constraints]
    texts = _texts(spec)
    formulas, names = Formulas(problem.variables, texts), list(texts)
    designs = np.tile(np.array(design, dtype=float), (REPLICATIONS, 1))
    values, reasons = _replicate(formulas, names, designs, seed)
    if reasons:  # a quantity may be undefined where nothing uses it, which is no failure
        names = list(dict.fromkeys(each.name for each in outputs))
        values, reasons = _replicate(formulas, names, designs, seed)
    warnings = [
        f"{len(reasons):,} of {REPLICATIONS:,} replications failed. {reason}"
        for reason in reasons[:1]
    ]
    if not len(values):
        return Trial(pd.DataFrame(), warnings)
    means = dict(zip(names, values.mean(axis=0).tolist(), strict=True))
    for constraint in problem.constraints:
        if broken := broken_limit(constraint, means[constraint.name]):
            mean_of = "the mean of " * (constraint.function is None and not problem.follower)
            warnings.append(f"This design breaks a limit: {mean_of}{broken}.")
    units = {each.name: each.unit for each in reversed(outputs)}
    table = {
        "Name": names,
        "This time": [number(value, 5) for value in values[0]],
        f"Mean of {len(values):,}": [number(mean, 4) for mean in means.values()],
        "9 times in 10": [*map(_usual_range, values.T)],
        "Unit": [units.get(name, "") for name in names],
    }
    return Trial(pd.DataFrame(table), warnings)


def failures_at_random(spec: ProblemSpec) -> tuple[int, str]:
    """How many of DESIGNS_TRIED designs fail in one replication each, and the commonest reason."""
    problem, rng = build_problem(spec), np.random.default_rng(0)
    designs = np.column_stack([_drawn(variable, rng) for variable in problem.variables])
    outputs: list[Any] = [*spec.objectives, *spec.constraints]
    formulas = Formulas(problem.variables, _texts(spec))
    reasons = _replicate(formulas, [each.name for each in outputs], designs, 1)[1]
    # A search never tries what a limit on the variables rules out, and that may be all of these.
    if not reasons or (len(reasons) < DESIGNS_TRIED and known_constraints(problem)):
        return 0, ""
    return len(reasons), Counter(reasons).most_common(1)[0][0]


def _texts(spec: ProblemSpec) -> dict[str, str]:
    entries: list[Any] = [*spec.quantities, *spec.objectives, *spec.constraints]
    return {each.name: each.formula for each in entries if each.formula.strip()}


def _drawn(variable: Variable, rng: np.random.Generator) -> Floats:
    if variable.choices and not variable.labelled:
        return rng.choice(np.array(variable.choices, dtype=float), DESIGNS_TRIED)
    values = rng.uniform(variable.low, variable.high, DESIGNS_TRIED)
    return values.round() if variable.integer or variable.choices else values


def _replicate(
    formulas: Formulas, names: list[str], designs: Floats, seed: int
) -> tuple[Floats, list[str]]:
    """The replications that worked, and the reason of each that failed."""
    try:
        return formulas.outputs(names)(designs, np.random.default_rng(seed)), []
    except PartialFailure as failure:
        return np.delete(failure.values, list(failure.reasons), axis=0), [*failure.reasons.values()]


def _usual_range(values: Floats) -> str:
    if not np.ptp(values):
        return "always the same"
    low, high = np.quantile(values, [0.05, 0.95], method="nearest")
    return number(low) if low == high else f"{number(low)} to {number(high)}"
