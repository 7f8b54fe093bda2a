"""A leader and a follower, each with a model of its own, joined into one problem."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from mosa_core.errors import MosaError
from mosa_core.problems.bilevel.models import OneModel, TwoModels
from mosa_core.problems.follower import Follower
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import Problem, Simulator, column_names


@dataclass(frozen=True, eq=False)
class Level:
    """What one party of a `bilevel_problem` decides, wants and must respect.

    Args:
        variables: Those that this party chooses.
        objectives: Its own: 2 to 8 for a leader, and 1 to 8 for a follower.
        simulate: `simulate(X, rng)` takes whole designs (n, d), the leader's variables first. It
            returns this party's objectives, then a column for each of its constraints that has no
            function and is not named after one of them. It must have no noise.
        constraints: Its own. Their functions take whole designs too.

    >>> def profit(X, rng):
    ...     tax, output = X.T
    ...     return (8 - tax - output) * output
    >>> firm = Level([Variable("output", 0, 10)], [Objective("profit", maximize=True)], profit)
    >>> firm.objectives[0].name
    'profit'
    """

    variables: Sequence[Variable]
    objectives: Sequence[Objective]
    simulate: Simulator
    _: KW_ONLY
    constraints: Sequence[Constraint] = ()

    def __post_init__(self) -> None:
        for field, kind in (
            ("variables", Variable),
            ("objectives", Objective),
            ("constraints", Constraint),
        ):
            given = getattr(self, field)
            if not isinstance(given, Sequence) or not all(isinstance(e, kind) for e in given):
                raise MosaError(f"{field} must be a list of {kind.__name__}(...) entries.")
            object.__setattr__(self, field, tuple(given))
        if not callable(self.simulate):
            raise MosaError(
                f"simulate must be a function model(X, rng), not {type(self.simulate).__name__}."
            )


def bilevel_problem(
    leader: Level, follower: Level, *, name: str = "problem", description: str = ""
) -> Problem:
    """A problem in which a follower answers each choice of a leader's in its own interest.

    Args:
        leader: The `Level` that chooses first.
        follower: The `Level` that answers, with up to 30 variables. It ignores the leader's
            constraints, and among its best answers the leader gets the one that it likes best.
        name, description: As for `Problem`.

    Returns:
        A `Problem` for `optimize`. Its variables are the leader's and then the follower's, and its
        objectives are the leader's. Its further outputs are the constraints of both, and then the
        follower's objectives.

    >>> def state(X, rng):
    ...     tax, output = X.T
    ...     return {"revenue": tax * output, "smoke": output**2}
    >>> def firm(X, rng):
    ...     tax, output = X.T
    ...     return (8 - tax - output) * output
    >>> aims = [Objective("revenue", maximize=True), Objective("smoke")]
    >>> problem = bilevel_problem(
    ...     Level([Variable("tax", 0, 8)], aims, state),
    ...     Level([Variable("output", 0, 10)], [Objective("profit", maximize=True)], firm),
    ... )
    >>> [variable.name for variable in problem.variables]
    ['tax', 'output']
    """
    return Problem(**joined(leader, follower), name=name, description=description)


def joined(leader: Level, follower: Level) -> dict[str, Any]:
    """The fields of the `Problem` that the two make."""
    for party, level in (("leader", leader), ("follower", follower)):
        if not isinstance(level, Level):
            raise MosaError(f"The {party} must be a Level(...), not {type(level).__name__}.")
        _check_functions(level)
    fields: dict[str, Any] = {
        "variables": [*leader.variables, *follower.variables],
        "objectives": leader.objectives,
        "constraints": [as_output(each) for each in (*leader.constraints, *follower.constraints)],
        "follower": Follower(
            len(follower.variables), tuple(follower.objectives), len(follower.constraints)
        ),
    }
    names = column_names(Problem(**fields))
    models = _model("leader's model", leader, names), _model("follower's model", follower, names)
    return {**fields, "simulate": TwoModels(*models)}


def as_output(constraint: Constraint) -> Constraint:
    """Without its function: moving a design into the region would change the follower's answer."""
    return replace(constraint, function=None, equal_to=None, tolerance=None)


def _model(title: str, level: Level, names: list[str]) -> OneModel:
    outputs = [each.name for each in level.constraints if each.function is None]
    returned = dict.fromkeys([each.name for each in level.objectives] + outputs)
    return OneModel(title, level.simulate, list(returned), level.constraints, names)


def _check_functions(level: Level) -> None:
    objectives = {each.name for each in level.objectives}
    for each in level.constraints:
        if each.function is not None and each.name in objectives:
            raise MosaError(
                f"The name {each.name!r} is used 2 times. Give the constraint its own name, or "
                "leave out its function to limit the objective."
            )
