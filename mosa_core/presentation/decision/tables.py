"""A decision as small tables of text, for people to read."""

from dataclasses import dataclass

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import Assessment
from mosa_core.analysis.decision.comparison import Comparison
from mosa_core.arrays import Ints
from mosa_core.presentation.caveats import failure_words, shows_failures
from mosa_core.presentation.decision.wording import (
    difference_words,
    figure_words,
    percent,
    utility_words,
)
from mosa_core.presentation.wording import number, titled
from mosa_core.problems.problem import Objective, shown_values

MOST_PLACES = 10


@dataclass(frozen=True)
class Grid:
    """The first cell of a row names it."""

    headings: list[str]
    rows: list[list[str]]
    marked: frozenset[tuple[int, int]] = frozenset()  # the (row, column) of cells to stress


def direction(objective: Objective) -> str:
    return f"{'higher' if objective.maximize else 'lower'} is better"


def ordinal(place: int) -> str:
    return f"{place}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(place, 'th') }"


def short_list(assessment: Assessment, rows: Ints) -> Grid:
    alternatives = assessment.alternatives
    columns = {
        "Gives up at most": [utility_words(assessment.regrets[row]) for row in rows],
        "Comes first": [percent(assessment.ranks[row, 0]) for row in rows],
    }
    if (alternatives.replications != 1).any():
        columns["Replications"] = [
            f"{n:,}" if n else "estimated" for n in alternatives.replications[rows]
        ]
    if shows_failures(alternatives):
        columns["Failed"] = list(map(failure_words, alternatives.failure_share[rows]))
    size = len(alternatives.objectives)
    cells = [
        [
            alternatives.names[row] + ("" if assessment.preferred[row] else " (beaten)"),
            *(figure_words(alternatives, row, h) for h in range(size)),
            *rest,
        ]
        for row, *rest in zip(rows, *columns.values(), strict=True)
    ]
    headings = [alternatives.noun.capitalize(), *map(titled, alternatives.objectives), *columns]
    return _with_choice(assessment, rows, headings, cells)


def rank_grid(assessment: Assessment, rows: Ints) -> Grid:
    shares = assessment.ranks[rows, :MOST_PLACES]
    headings = ["", *map(ordinal, range(1, shares.shape[1] + 1))]
    if assessment.alternatives.feasible.sum() > shares.shape[1]:
        shares = np.column_stack([shares, (1 - shares.sum(axis=1)).round(9)])
        headings.append("lower")
    cells = [
        [
            assessment.alternatives.names[row],
            *(percent(each).replace("under ", "<") for each in own),
        ]
        for row, own in zip(rows, shares, strict=True)
    ]
    return _with_choice(assessment, rows, headings, cells)


def central_weight_grid(assessment: Assessment, rows: Ints) -> Grid:
    alternatives, rows = assessment.alternatives, rows[assessment.ranks[rows, 0] > 0]
    cells = [
        [alternatives.names[row], *(f"{each:.2f}" for each in assessment.central_weights[row])]
        for row in rows
    ]
    headings = ["", *(each.name for each in alternatives.objectives)]
    return _with_choice(assessment, rows, headings, cells)


def design_grid(alternatives: Alternatives, rows: Ints) -> Grid:
    """What each design sets, and its further outputs. A column for each, since they are few."""
    cells = []
    variables = alternatives.problem.variables if alternatives.problem else ()
    for variable, column in zip(variables, alternatives.designs[rows].T, strict=True):
        values = shown_values(variable, column).tolist()
        words = [number(each, 6) if isinstance(each, float) else str(each) for each in values]
        cells.append([titled(variable), *words])
    for limit, means, _ in alternatives.limits:
        cells.append([f"mean {titled(limit)}", *(number(means[row], 4) for row in rows)])
    return Grid(["", *(alternatives.names[row] for row in rows)], cells)


def pair_grid(alternatives: Alternatives, first: int, second: int, labels: list[str]) -> Grid:
    """Two alternatives in real units, with the better figure of each objective marked."""
    cells, marked = [], set()
    for h, objective in enumerate(alternatives.objectives):
        figures = (figure_words(alternatives, row, h) for row in (first, second))
        cells.append([f"{titled(objective)}, {direction(objective)}", *figures])
        shortfall = (alternatives.means[first, h] - alternatives.means[second, h]) * np.sign(
            alternatives.spans[h]
        )
        if shortfall:
            marked.add((h, 2 if shortfall > 0 else 1))
    return Grid(["", *labels], cells, frozenset(marked))


def comparison_grid(alternatives: Alternatives, comparison: Comparison) -> Grid:
    pair = [comparison.first, comparison.second]
    grid = pair_grid(alternatives, pair[0], pair[1], [alternatives.names[row] for row in pair])
    noisy = bool(alternatives.errors[pair].any())
    parts = zip(grid.rows, comparison.gains, comparison.chances, strict=True)
    cells = [
        [
            *row,
            difference_words(alternatives, comparison, h),
            *[percent(max(chance, 1 - chance)) if gain else ""] * noisy,
        ]
        for h, (row, gain, chance) in enumerate(parts)
    ]
    headings = [*grid.headings, "Difference", *["Chance it is truly better"] * noisy]
    if shows_failures(alternatives):
        shares = map(failure_words, alternatives.failure_share[pair])
        cells.append(["Failed replications", *shares, *[""] * (len(headings) - 3)])
    return Grid(headings, cells, grid.marked)


def _with_choice(
    assessment: Assessment, rows: Ints, headings: list[str], cells: list[list[str]]
) -> Grid:
    places = np.flatnonzero(rows == assessment.choice).tolist()
    marked = ((place, column) for place in places for column in range(len(headings)))
    return Grid(headings, cells, frozenset(marked))
