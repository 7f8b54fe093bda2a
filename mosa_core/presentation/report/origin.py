"""The sections of a report that say where the figures came from, and how to get them again."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata
from itertools import groupby

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import Assessment
from mosa_core.presentation.decision.tables import Grid, direction
from mosa_core.presentation.decision.wording import statement_words
from mosa_core.presentation.report.document import listing, paragraph, section, table
from mosa_core.presentation.wording import counted, effort_noun, listed, number, titled
from mosa_core.problems.problem import Constraint, Variable
from mosa_core.runs.decisions.simulate_more import spent
from mosa_core.runs.decisions.state import Decision
from mosa_core.runs.plan import Plan
from mosa_core.search.result import Result


@dataclass(frozen=True)
class Origin:
    """A run, with its plan if that is known, or the notes from reading a table."""

    result: Result | None = None
    plan: Plan | None = None
    notes: Sequence[str] = ()


def problem_section(alternatives: Alternatives, origin: Origin) -> str:
    problem = alternatives.problem
    rows = [
        [
            "Objective",
            titled(each),
            direction(each) + f"; risk attitude {each.risk:g}" * bool(each.risk),
        ]
        for each in alternatives.objectives
    ]
    if problem is None:
        count = counted(int(alternatives.replications.sum()), "row")
        about = (
            f"The table {alternatives.title} has {count} for "
            f"{counted(len(alternatives), 'alternative')}. Each objective's range is that of the "
            "alternatives' means."
        )
    else:
        about = problem.description
        for domain, alike in groupby(problem.variables, _domain):
            names = [*map(titled, alike)]  # the table of designs names them all
            few = listed(names) if len(names) <= 4 else f"{names[0]} to {names[-1]}"
            rows.append(["Variable" + "s" * (len(names) > 1), few, domain])
        rows += [["Limit", titled(each), _limit(each)] for each in problem.constraints]
    notes = [paragraph(note, "aside") for note in origin.notes]
    return section("The problem", [paragraph(about), table(Grid([], rows), "words"), *notes])


def origin_section(assessment: Assessment, decision: Decision, origin: Origin) -> str:
    rows = _table_rows(decision) if origin.result is None else _run_rows(assessment, origin)
    if decision.extra:
        rows.append(["Further replications", f"{spent(decision.extra):,}, on the contenders"])
    draws = f"{assessment.draws:,} draws of uniform weights and normal errors, with seed 0"
    if len(assessment.alternatives.pairing.rows):
        draws += "; the errors are correlated between designs, by shared seeds or a shared model"
    rows += [["Rank shares", draws], ["MOSA Workbench", _version()]]
    parts = [table(Grid([], rows), "words")]
    if origin.plan and origin.plan.source and origin.plan.source.text:
        parts += [paragraph("The problem file:"), listing(origin.plan.source.text)]
    return section("To repeat this", parts)


def _run_rows(assessment: Assessment, origin: Origin) -> list[list[str]]:
    result = origin.result
    assert result is not None
    problem = result.problem
    ranges = [f"{each.name} {each.best!r} to {each.worst!r}" for each in problem.objectives]
    pilot = " (proposed by the run's pilot)" * bool(result.proposed.any())
    noise = getattr(problem, "noise", None)
    settings = [f"{name} = {_setting(value)}" for name, value in result.settings.items()]
    used = f"{result.samples_used:,} used, of which {result.samples_failed:,} failed"
    return [
        ["Problem", problem.name + ("" if noise is None else f", noise {noise:g}")],
        ["Ranges, best to worst", "; ".join(ranges) + pilot],
        ["Weights searched", _searched(assessment, result)],
        ["Algorithm", result.algorithm],
        ["Settings", "; ".join(settings) or "none"],
        ["Confirmation", "yes" if result.confirmed else "no"],
        ["Budget", f"{result.budget:,} {effort_noun(problem.follower is not None)}s ({used})"],
        ["Seed", str(result.seed)],
        *_earlier_rows(assessment, getattr(origin.plan, "start", None)),
    ]


def _searched(assessment: Assessment, result: Result) -> str:
    said = (statement_words(assessment.alternatives, each) for each in result.weights.statements)
    return "; ".join(said) or "all"


def _earlier_rows(assessment: Assessment, start: Result | None) -> list[list[str]]:
    if start is None:
        return []
    earlier = (
        f"a run of {start.algorithm} with seed {start.seed}, after {start.samples_used:,} of "
        f"{start.budget:,} {effort_noun(start.problem.follower is not None)}s; "
        f"its weights: {_searched(assessment, start)}"
    )
    return [["Went on from", earlier]]


def _table_rows(decision: Decision) -> list[list[str]]:
    source, layout = decision.table, decision.layout
    if source is None or layout is None:
        return []
    names = "row numbers" if layout.names is None else source.heading(layout.names)
    return [
        ["Table", source.name],
        ["Names", names],
        ["Objectives", listed([source.heading(column) for column in layout.objectives])],
        ["Maximised", listed([source.heading(column) for column in layout.maximize]) or "none"],
        *[["Decimal mark", str(layout.decimal)]] * bool(layout.decimal),
    ]


def _setting(value: object) -> str:
    """One value for each variable reads better as one, where they are all the same."""
    values = value.tolist() if hasattr(value, "tolist") else value
    same = isinstance(values, list | tuple) and len(set(values)) == 1
    return str(values[0] if same and isinstance(values, list | tuple) else values)


def _domain(variable: Variable) -> str:
    if variable.choices:
        return listed([str(choice) for choice in variable.choices], "or")
    span = f"{number(variable.low, 12)} to {number(variable.high, 12)}"
    return span + ", whole numbers" * variable.integer


def _limit(constraint: Constraint) -> str:
    sides = (("least", constraint.at_least), ("most", constraint.at_most))
    words = [f"at {side} {number(bound, 12)}" for side, bound in sides if bound is not None]
    return listed(words) + " on average" * (constraint.function is None)


def _version() -> str:
    try:
        return f"version {metadata.version('mosa-workbench')}"
    except metadata.PackageNotFoundError:
        return "run from its source"
