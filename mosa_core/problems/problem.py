"""What a user describes: variables, objectives, constraints and the simulator that links them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.problems.follower import Follower
from mosa_core.problems.parts import Constraint, Objective, Variable, check_name, check_text

MAX_VARIABLES = 100
MIN_OBJECTIVES = 2
MAX_OBJECTIVES = 8
MAX_CONSTRAINTS = 20

# By position, or by name: as columns or as rows.
SimulatorOutput = ArrayLike | Mapping[str, Any] | Sequence[Mapping[str, Any]]
Simulator = Callable[[Floats, np.random.Generator], SimulatorOutput]


class PartialFailure(Exception):
    """Raised by a simulator when only some rows of a batch failed.

    `values` (n, columns) has NaN in those rows, and `reasons` says what happened to each.
    An `abort_reason` says why the simulator is not worth calling again.
    """

    def __init__(
        self, values: ArrayLike, reasons: Mapping[int, str], abort_reason: str = ""
    ) -> None:
        super().__init__(values, reasons, abort_reason)
        self.abort_reason = abort_reason
        self.values: Floats = np.asarray(values, dtype=float)
        self.reasons = dict(reasons)

    def __str__(self) -> str:
        first = next(iter(self.reasons.values()), "no reason was given")
        return f"{len(self.reasons):,} of {len(self.values):,} replications failed: {first}"


@dataclass(frozen=True, eq=False)
class Problem:
    """Variables, objectives, constraints and a simulator.

    It is frozen: change it with `dataclasses.replace`.

    Args:
        variables: 1 to 100 of `Variable`, in the order of a design's columns.
        objectives: 2 to 8 of `Objective`.
        simulate: `simulate(X, rng)` takes designs (n, d) and returns one replication of each: a
            column for each objective, then one for each further output that a constraint limits.
            A dict or a DataFrame is matched by name instead. It draws all its randomness from
            `rng`, and NaN marks a failure. Leave it out to supply the values through `Search`.
        constraints: Up to 20 of `Constraint`.
        name, description: Shown with its results. A journal and `start=` check the name.
        follower: Set by `bilevel_problem`. Leave it out.

    >>> import numpy as np
    >>> def model(X, rng):
    ...     speed = X[:, 0]
    ...     return np.column_stack([speed**2 + rng.normal(0, 0.1, len(X)), 1 / speed])
    >>> problem = Problem([Variable("speed", 1, 3)], [Objective("fuel"), Objective("time")], model)
    >>> problem.simulate(np.array([[1.0], [2.0], [3.0]]), np.random.default_rng(0)).shape
    (3, 2)
    """

    variables: Sequence[Variable]
    objectives: Sequence[Objective]
    simulate: Simulator | None = None
    _: KW_ONLY
    constraints: Sequence[Constraint] = ()
    name: str = "problem"
    description: str = ""
    follower: Follower | None = None  # set by `bilevel_problem`

    def __post_init__(self) -> None:
        check_name(self.name, "A problem")
        check_text(self.description, "The description")
        for field, kind, least, most in (
            ("variables", Variable, 1, MAX_VARIABLES),
            ("objectives", Objective, MIN_OBJECTIVES, MAX_OBJECTIVES),
            ("constraints", Constraint, 0, MAX_CONSTRAINTS),
        ):
            object.__setattr__(self, field, _members(getattr(self, field), kind, least, most))
        if self.follower is not None:
            if not isinstance(self.follower, Follower):
                raise MosaError("To give a problem a follower, use bilevel_problem(...).")
            self.follower.check(self.variables, self.objectives, self.constraints)
        self._check_names()
        if self.simulate is not None and not callable(self.simulate):
            raise MosaError(
                f"simulate must be a function model(X, rng), not {type(self.simulate).__name__}."
            )

    def _check_names(self) -> None:
        _check_distinct(
            [*self.variables, *self.objectives, *follower_objectives(self)],
            "Give each variable and objective its own name.",
        )
        _check_distinct(
            self.constraints,
            "Give each constraint its own name; one constraint can have both a lower and an "
            "upper limit.",
        )
        _check_distinct(
            [*self.variables, *self.constraints],
            "Give the constraint its own name, or limit the variable by its bounds.",
        )
        _check_distinct(
            [*self.objectives, *known_constraints(self)],
            "Give the constraint its own name, or leave out its function to limit the "
            "objective's mean.",
        )


def known_constraints(problem: Problem) -> list[Constraint]:
    """The constraints on the variables, which need no simulation."""
    return [each for each in problem.constraints if each.function is not None]


def mean_constraints(problem: Problem) -> list[Constraint]:
    """The constraints on the mean of an objective or of a further output."""
    return [each for each in problem.constraints if each.function is None]


def follower_objectives(problem: Problem) -> tuple[Objective, ...]:
    return () if problem.follower is None else problem.follower.objectives


def further_outputs(problem: Problem) -> list[Constraint | Objective]:
    """What the simulator returns after the objectives: the constraints that have a column of
    their own, and then any follower's objectives."""
    theirs = follower_objectives(problem)
    names = {objective.name for objective in (*problem.objectives, *theirs)}
    return [*(each for each in mean_constraints(problem) if each.name not in names), *theirs]


def column_names(problem: Problem) -> list[str]:
    """What each column of the simulator's answer holds."""
    objectives = [objective.name for objective in problem.objectives]
    return objectives + [output.name for output in further_outputs(problem)]


def variable_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """The lower and the upper bounds, (d,) each."""
    lows = np.array([variable.low for variable in problem.variables], dtype=float)
    highs = np.array([variable.high for variable in problem.variables], dtype=float)
    return lows, highs


def shown_values(variable: Variable, values: Floats) -> np.ndarray:
    """A column of designs as a table shows it: labels as text, and whole numbers as integers."""
    if variable.labelled:
        return np.array(variable.choices, dtype=object)[values.astype(np.int64)]
    whole = isinstance(variable.choices[0], int) if variable.choices else variable.integer
    return values.astype(np.int64) if whole else values


def describe_design(problem: Problem, design: ArrayLike, most: int = 8) -> str:
    """A design in words, such as "crews = 3, mode = rail", cut short after `most` variables."""
    parts = []
    for variable, held in zip(problem.variables[:most], np.asarray(design, float), strict=False):
        value = shown_values(variable, np.array([held]))[0]
        parts.append(f"{variable.name} = {value:{'.6g' if isinstance(value, float) else ''}}")
    return ", ".join(parts) + (", ..." if len(problem.variables) > most else "")


def broken_limit(constraint: Constraint, value: float) -> str:
    """How `value` breaks the constraint, such as "wait is 6 min but must be at most 5"; or ""."""
    if constraint.at_most is not None and value > constraint.at_most:
        side, limit = "most", constraint.at_most
    elif constraint.at_least is not None and value < constraint.at_least:
        side, limit = "least", constraint.at_least
    else:
        return ""
    digits = next((n for n in range(4, 17) if f"{value:.{n}g}" != f"{limit:.{n}g}"), 17)
    shown = f"{float(f'{value:.{digits}g}'):,.{max(digits, 12)}g} {constraint.unit}".strip()
    return f"{constraint.name} is {shown} but must be at {side} {limit:,.12g}"


def objective_ranges(problem: Problem) -> tuple[Floats, Floats]:
    """Each objective's best value, and worst minus best (negative where it is maximised).

    NaN marks what a pilot has yet to propose.
    """
    best = np.array([objective.best for objective in problem.objectives], dtype=float)
    worst = np.array([objective.worst for objective in problem.objectives], dtype=float)
    return best, worst - best


def with_ranges(problem: Problem, ranges: Iterable[Sequence[float | None]]) -> Problem:
    """`problem` with a best and a worst value for each objective; itself, if it has those."""
    objectives = tuple(
        replace(objective, best=best, worst=worst)
        for objective, (best, worst) in zip(problem.objectives, ranges, strict=True)
    )
    return problem if objectives == problem.objectives else replace(problem, objectives=objectives)


def to_losses(problem: Problem, values: Floats) -> Floats:
    """Objective values on a straight scale from 0 at best to 1 at worst, whatever their risk."""
    best, span = objective_ranges(problem)
    return (values - best) / span


def _check_distinct(parts: Iterable[Any], remedy: str) -> None:
    for name, uses in Counter(part.name for part in parts).items():
        if uses > 1:
            raise MosaError(f"The name {name!r} is used {uses} times. {remedy}")


def _members(given: Any, kind: type, least: int, most: int) -> tuple[Any, ...]:
    plural = f"{kind.__name__.lower()}s"
    if not isinstance(given, Sequence) or not all(isinstance(each, kind) for each in given):
        raise MosaError(f"{plural} must be a list of {kind.__name__}(...) entries.")
    if not least <= len(given) <= most:
        raise MosaError(f"A problem takes {least} to {most} {plural}; this one has {len(given)}.")
    return tuple(given)
