"""The entries marked `follower = true`, which make a problem file bilevel."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from mosa_core.problems.bilevel.levels import Level, as_output, bilevel_problem
from mosa_core.problems.bilevel.models import OneModel
from mosa_core.problems.files.mistakes import ProblemError, placed
from mosa_core.problems.files.spec import ConstraintSpec, ObjectiveSpec, ProblemSpec, VariableSpec
from mosa_core.problems.follower import Follower
from mosa_core.problems.formulas.model import Formulas
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.problems.problem import Problem, Simulator, column_names

_Part = TypeVar("_Part")
_Entry = VariableSpec | ObjectiveSpec | ConstraintSpec


def has_follower(spec: ProblemSpec) -> bool:
    entries: list[_Entry] = [*spec.variables, *spec.objectives, *spec.constraints]
    return any(entry.follower for entry in entries)


def owned(parts: Sequence[_Part], entries: Sequence[_Entry], follower: bool) -> list[_Part]:
    """The parts of one party, given the entries that describe all of them."""
    return [part for part, entry in zip(parts, entries, strict=True) if entry.follower == follower]


def with_follower(
    spec: ProblemSpec,
    variables: list[Variable],
    objectives: list[Objective],
    constraints: list[Constraint],
    formulas: Formulas,
) -> Problem:
    """The parts are in the file's order. With a [simulator], it is left without one."""
    _check_noiseless(spec, formulas)
    for table in ("variables", "objectives"):
        if not any(entry.follower for entry in getattr(spec, table)):
            raise ProblemError(
                f"The follower has no {table}. Mark at least one with follower = true.", table
            )
    levels = []
    for follower in (False, True):
        own = owned(objectives, spec.objectives, follower)
        limits = [as_output(each) for each in owned(constraints, spec.constraints, follower)]
        names = dict.fromkeys([*(each.name for each in own), *(each.name for each in limits)])
        model = formulas.outputs([] if spec.simulator else list(names))
        levels.append(
            Level(owned(variables, spec.variables, follower), own, model, constraints=limits)
        )
    with placed(None):
        problem = bilevel_problem(*levels, name=spec.name, description=spec.description)
    return replace(problem, simulate=None) if spec.simulator else problem


def simulated_part(problem: Problem, known: Sequence[Constraint]) -> Problem:
    """`problem` without the `known` constraints, whose columns its [simulator] does not give."""
    assert problem.follower is not None
    names = {each.name for each in known}
    simulated = [each.name not in names for each in problem.constraints]
    theirs = sum(simulated[len(simulated) - problem.follower.n_constraints :])
    return replace(
        problem,
        constraints=[each for each in problem.constraints if each.name not in names],
        follower=Follower(problem.follower.n_variables, problem.follower.objectives, theirs),
    )


def completed(simulator: Simulator, problem: Problem, known: Sequence[Constraint]) -> Simulator:
    """The simulator of `simulated_part`, with the columns that formulas give filled in."""
    if not known:
        return simulator
    returned = column_names(simulated_part(problem, known))
    return OneModel("simulator", simulator, returned, known, column_names(problem))


def _check_noiseless(spec: ProblemSpec, formulas: Formulas) -> None:
    for table in ("objectives", "constraints"):
        for row, entry in enumerate(getattr(spec, table)):
            if entry.name in formulas and formulas.is_random(entry.name):
                reason = (
                    "With a follower, formulas cannot be random: nobody can tell its best answer "
                    "through noise. Put the mean in place of each random term."
                )
                raise ProblemError(reason, table, row, "formula", name=entry.name)
