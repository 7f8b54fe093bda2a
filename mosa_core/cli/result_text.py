"""A result as a table and some sentences, for people."""

import textwrap

import numpy as np

from mosa_core.presentation.bilevel.wording import effort_words
from mosa_core.presentation.caveats import (
    failure_words,
    result_caveats,
    set_aside,
    shows_failures,
    unseen_events,
)
from mosa_core.presentation.margins import margins, output_margins
from mosa_core.presentation.wording import counted, estimate, number, outcome_sentence
from mosa_core.problems.problem import column_names, describe_design, shown_values
from mosa_core.search.result import Result

MOST_ROWS = 20
MOST_VARIABLES = 4


def result_text(result: Result) -> str:
    """What was run, the preferred designs, and the outcome in a sentence."""
    spans = zip(result.problem.objectives, result.weights.intervals, strict=True)
    allowed = ", ".join(f"{aim.name} {low:.4g} to {high:.4g}" for aim, (low, high) in spans)
    parts = [f"{result.problem.name}, {result.algorithm}, seed {result.seed}; weights: {allowed}"]
    sentences = []
    if result.feasible.any():
        chosen = result.recommend(result.weights.centre)
        parts.append(_table(result, chosen))
        if len(variables := result.problem.variables) > MOST_VARIABLES:
            design = describe_design(result.problem, result.designs[chosen], len(variables))
            sentences.append(f"Design {chosen + 1} in full: {design}.")
    if result.problem.follower is not None:
        sentences.append(f"It took {effort_words(result)}.")
    if len(result.designs) and result.proposed.any():
        sentences.append(_proposed_ranges(result))
    sentences += [outcome_sentence(result), *result_notes(result)]
    return "\n\n".join(parts + [textwrap.fill(sentence, 100) for sentence in sentences])


def result_notes(result: Result) -> list[str]:
    """What to beware of in the figures, and which designs were set aside."""
    return [*result_caveats(result), *filter(None, [set_aside(result)])]


def failure_text(result: Result) -> str:
    """How many replications have failed, and how the first did."""
    first = result.failures[0]
    return (
        f"{result.samples_failed:,} of {result.samples_used:,} replications failed and are left "
        f"out. The first was at ({describe_design(result.problem, first.design)}): {first.reason}"
    )


def _proposed_ranges(result: Result) -> str:
    ranges = "; ".join(
        f"{aim.name}, best {number(aim.best, 6)} and worst {number(aim.worst, 6)}"
        for aim, proposed in zip(result.problem.objectives, result.proposed, strict=True)
        if proposed and aim.best is not None and aim.worst is not None
    )
    origin = "span the front found" if result.problem.follower else "a pilot proposed"
    return (
        f"The weights refer to ranges that {origin}: {ranges}. "
        "Write your own best and worst in the problem file to fix them."
    )


def _table(result: Result, chosen: int) -> str:
    preferred = np.flatnonzero(result.preferred)
    spread = preferred[np.linspace(0, len(preferred) - 1, MOST_ROWS - 1).round().astype(int)]
    rows = np.union1d(preferred if len(preferred) <= MOST_ROWS else spread, [chosen])
    variables = result.problem.variables[:MOST_VARIABLES]
    means = np.hstack([result.means, result.outputs])
    halves = np.hstack([margins(result), output_margins(result)])
    shown = [shown_values(each, result.designs[:, at]) for at, each in enumerate(variables)]
    names = column_names(result.problem) + [each.name for each in variables]
    failures = shows_failures(result)
    cells = [
        [
            "design",
            *names,
            "figures" if result.estimated else "replications",
            *["failed"] * failures,
        ]
    ]
    for row in rows:
        design = (column[row] for column in shown)
        cells.append(
            [
                f"{'* ' if row == chosen else ''}{row + 1}",
                *map(estimate, means[row], halves[row]),
                *(f"{value:.4g}" if isinstance(value, float) else f"{value}" for value in design),
                "estimated" if result.estimated else f"{result.replications[row]:,}",
                *[failure_words(result.failure_share[row])] * failures,
            ]
        )
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = ["  ".join(map(str.rjust, line, widths)) for line in cells]
    lines.append("* is the best for the middle of your weights.")
    lines += filter(None, [unseen_events(result, chosen)])
    if len(rows) < len(result.designs) or len(variables) < len(result.problem.variables):
        lines.append(
            f"Shown: {len(rows)} of {counted(len(result.designs), 'design')}, {len(variables)} of "
            f"{counted(len(result.problem.variables), 'variable')}. --out FILE.csv saves them all."
        )
    return "\n".join(lines)
