"""New runs that continue from the results of an earlier one."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mosa_core.errors import MosaError, whole_number
from mosa_core.preferences.weights import Weights
from mosa_core.runs.history import History
from mosa_core.runs.plan import Plan
from mosa_core.search.arguments import MAX_BUDGET
from mosa_core.search.history import Rows
from mosa_core.search.known_rows import MAX_KNOWN_ROWS
from mosa_core.search.result import Result

LEAST_MORE = 200  # replications, unless the run itself had fewer
MOST_INHERITED = 60  # frames

NOT_EXACTLY = (
    "The earlier run had no checkpoint that this version of MOSA Workbench can use, so this is a "
    "new run that goes on from its results. It will not end exactly as an unbroken run would."
)


def extended(history: History, budget: int, rows: Sequence[Rows | None] = ()) -> History:
    """The past of a new run that spends `budget` in all, counting what `history` has spent.

    `rows` are the replications of each algorithm that is to learn from them, known ones included.
    """
    if not history.state.over:
        raise MosaError("This run is still going. Stop it, or let it finish first.")
    require_simulator(history.plan)
    what = "The new budget, which counts the replications already spent,"
    budget = whole_number(budget, what, history.spent + least_more(history.plan), MAX_BUDGET)
    step = math.ceil(len(history.frames) / MOST_INHERITED) or 1
    frames = history.frames[::-step][::-1]
    plan = history.plan
    # By name, since "auto" may choose another at this budget.
    configs = tuple(replace(each, algorithm=plan.algorithm_of(each)[0]) for each in plan.configs)
    given = 0 if plan.known is None else len(plan.known.past)
    carried = tuple(
        each.take(slice(given, None)).as_past() if each and len(each) <= MAX_KNOWN_ROWS else None
        for each in rows
    )
    # Without the page's controls, which speak of the old budget.
    plan = replace(plan, configs=configs, budget=budget, controls={}, carried=carried)
    return History(plan, frames, inherited=len(frames))


def reweighted(plan: Plan, start: Result, weights: Weights) -> Plan:
    """`plan` again with `weights`, from `start`, which is one of its results."""
    # The weights refer to the ranges that this run had, so no pilot may propose others.
    ranges = tuple((each.best, each.worst) for each in start.problem.objectives)
    source = plan.source and replace(plan.source, ranges=ranges)
    return replace(
        plan,
        problem=start.problem,
        weights=weights,
        source=source,
        start=start,
        controls={},
        carried=(),
    )


def learners(plan: Plan) -> list[bool]:
    """Which algorithms continue from the replications themselves, and lose nothing by a break."""
    return [plan.algorithm_of(each)[1].learns for each in plan.configs]


def least_more(plan: Plan) -> int:
    """The fewest further replications that are worth a new run."""
    if all(learners(plan)):
        return 1
    return LEAST_MORE if plan.budget >= LEAST_MORE else max(plan.budget // 2, 1)


def budget_to_finish(history: History) -> int:
    """The run's own, unless that leaves a new search too little to confirm what it finds."""
    plan = history.plan
    more = max(least_more(plan), 0 if all(learners(plan)) else plan.budget // 5)
    return min(MAX_BUDGET, max(plan.budget, history.spent + more))


def require_simulator(plan: Plan) -> None:
    if obstacle := missing_simulator(plan):
        raise MosaError(obstacle)


def missing_simulator(plan: Plan) -> str:
    """Why nothing more can be simulated for a reopened run; empty if it can."""
    if plan.problem.simulate is not None:
        return ""
    if plan.source is not None and plan.source.kind == "operator":
        return (
            "To simulate more, start the app with this run's problem file, with the same "
            "variables, objectives and limits: mosa app FILE"
        )
    return "This version does not have the run's problem as it was, so it cannot simulate more."
