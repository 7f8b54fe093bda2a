"""A leader-follower problem and one of its outcomes, in plain text."""

from collections.abc import Sequence

import pandas as pd

from mosa_core.analysis.follower_view import Outcome
from mosa_core.presentation.problem_wording import value_words
from mosa_core.presentation.wording import listed, number, with_unit
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.parts import Objective, Variable
from mosa_core.problems.problem import Problem, broken_limit, column_names, follower_objectives
from mosa_core.search.result import Result

AS_CHOSEN, AT_MIDDLE = "Chosen point", "Follower's middle"
OPTIMISM = (
    "The follower has a whole front of best answers, none better for it in every way. It is "
    "assumed to break this tie in the leader's favour, so the leader's front is a best case."
)
_WATERSHED_STEPS = (
    "An agency sets a river's reserve, a water fee and two users' rights. It wants a high total "
    "benefit and little pollution.",
    "The users then take, discharge and trade as suits their own benefits. The agency cannot "
    "order them about.",
    "So the agency must judge each policy by the answer that it will get. Its best trade-offs "
    "are the leader's front.",
)
_WATERSHED_TAIL = (
    "That is what makes the watershed's long tail. Pollution falls far only because user 2 is "
    "assumed to give up nearly all its water so that user 1 gains a little. Real users would stay "
    "near the polluted end, so read the tail as a test for the search, and not as policy."
)


def steps(problem: Problem) -> list[tuple[str, str]]:
    """The idea in three moves, each with a heading."""
    headings = ("1. The leader moves first", "2. The follower answers", "3. The leader looks ahead")
    ours, theirs = _variables(problem)
    general = (
        f"It sets {_names(ours)}, and wants {_wishes(problem.objectives)}.",
        f"It then sets {_names(theirs)}, and wants {_wishes(follower_objectives(problem))}.",
        "It must judge each design by the answer that it will get. Its best trade-offs are the "
        "leader's front.",
    )
    return list(zip(headings, _WATERSHED_STEPS if _is_watershed(problem) else general, strict=True))


def tie_notes(problem: Problem) -> list[str]:
    if len(follower_objectives(problem)) == 1:
        return [
            "Where several answers suit the follower equally, it is assumed to help the leader."
        ]
    return [OPTIMISM, *[_WATERSHED_TAIL] * _is_watershed(problem)]


def effort_words(result: Result) -> str:
    leader = result.samples_used - result.follower_samples
    return f"{leader:,} evaluations for the leader and {result.follower_samples:,} for the follower"


def outcome_words(problem: Problem, chosen: Outcome, middle: Outcome | None) -> str:
    """What the leader gets, and how much that rests on the follower's goodwill."""
    sentence = f"At the chosen point the leader gets {_gets(problem, chosen)}."
    if middle is None:
        return sentence
    values = dict(zip(column_names(problem), middle.values, strict=True))
    assert problem.follower is not None
    ours = problem.constraints[: len(problem.constraints) - problem.follower.n_constraints]
    broken = [each.name for each in ours if broken_limit(each, values[each.name])]
    breaks = f", and its limit on {listed(broken)} would be broken" if broken else ""
    return (
        f"{sentence} If the follower took the middle of its own front instead, the leader would "
        f"get {_gets(problem, middle)}{breaks}."
    )


def party_table(
    problem: Problem, following: bool, chosen: Outcome, middle: Outcome | None
) -> pd.DataFrame:
    """What one party sets and gets, with units."""
    variables = _variables(problem)[following]
    aims = follower_objectives(problem) if following else problem.objectives
    places = [problem.variables.index(each) for each in variables]
    columns = [column_names(problem).index(each.name) for each in aims]
    table = {"": [f"gets {each.name}" for each in aims] + [f"sets {v.name}" for v in variables]}
    for heading, outcome in ((AS_CHOSEN, chosen), (AT_MIDDLE, middle)):
        if outcome is not None:
            table[heading] = [_shown(outcome.values[column]) for column in columns] + [
                _held(each, outcome.design[at]) for each, at in zip(variables, places, strict=True)
            ]
    if any(units := [each.unit for each in aims] + [each.unit for each in variables]):
        table["Unit"] = units
    return pd.DataFrame(table)


def _is_watershed(problem: Problem) -> bool:
    """The built-in one, and no user's problem of that name."""
    return isinstance(problem, KnownProblem) and problem.name == "watershed"


def _variables(problem: Problem) -> tuple[Sequence[Variable], Sequence[Variable]]:
    assert problem.follower is not None
    split = len(problem.variables) - problem.follower.n_variables
    return problem.variables[:split], problem.variables[split:]


def _names(variables: Sequence[Variable]) -> str:
    names = [each.name for each in variables]
    return listed(names) if len(names) <= 4 else f"{names[0]} to {names[-1]}"


def _wishes(objectives: Sequence[Objective]) -> str:
    return listed([f"{'high' if each.maximize else 'low'} {each.name}" for each in objectives])


def _gets(problem: Problem, outcome: Outcome) -> str:
    pairs = zip(problem.objectives, outcome.values, strict=False)
    return listed([f"{aim.name} = {with_unit(_shown(value), aim)}" for aim, value in pairs])


def _shown(value: float) -> str:
    return number(value, 4)


def _held(variable: Variable, value: float) -> str:
    if variable.choices or variable.integer:
        return value_words(variable, value).removesuffix(f" {variable.unit}")
    # The search is exact to about a millionth of the range, and 2e-9 would only puzzle.
    return _shown(value * (abs(value) > 1e-5 * (variable.high - variable.low)))
