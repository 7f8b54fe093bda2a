"""Runs as tidy CSV, and tables as plain text, Markdown and LaTeX."""

import csv
import io
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from mosa_core.experiments import latex, published
from mosa_core.experiments.comparison import Comparison
from mosa_core.experiments.outcome import INDICATORS
from mosa_core.experiments.runs import Runs
from mosa_core.experiments.tables import Table, medians_table, published_table
from mosa_core.runs.export import defused

# No times, so that the same grid gives the same bytes wherever it ran.
_OF_A_CELL = ("problem", "algorithm", "weights", "noise", "seed", "budget", "scaling", "published")
COLUMNS = (*_OF_A_CELL, *INDICATORS, "samples_used", "designs")


def tidy_rows(runs: Runs) -> list[list[Any]]:
    """A row for each finished run, under `COLUMNS`."""
    return [
        [
            *(getattr(cell, name) for name in _OF_A_CELL),
            *map(outcome.scores.get, INDICATORS),
            outcome.samples_used,
            outcome.designs,
        ]
        for cell, outcome in runs.outcomes.items()
    ]


def runs_csv(runs: Runs) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for row in tidy_rows(runs):
        writer.writerow(defused(value) if isinstance(value, str) else value for value in row)
    return text.getvalue()


def plain_report(comparisons: Sequence[Comparison]) -> str:
    return _report(comparisons, _plain_table, _wrapped, p_values=False)


def markdown_report(comparisons: Sequence[Comparison]) -> str:
    return _report(comparisons, _markdown_table, _markdown, p_values=True)


def latex_report(comparisons: Sequence[Comparison]) -> str:
    body = _report(comparisons, latex.table, latex.paragraph, p_values=True)
    return f"% Needs \\usepackage{{booktabs,longtable}}\n\n{body}"


def _report(
    comparisons: Sequence[Comparison],
    table: Callable[[Table], str],
    prose: Callable[[str], str],
    p_values: bool,
) -> str:
    runs, parts = comparisons[0].runs, []
    if (beside := published_table(runs)) is not None:
        parts += [table(beside), prose(published.agreement_sentence(runs))]
    for comparison in comparisons:
        parts.append(table(medians_table(comparison, p_values)))
        parts.append(prose(" ".join(comparison.sentences())))
    return "\n\n".join(parts) + "\n"


def _plain_table(table: Table) -> str:
    cells = table.cells(str, "{}")
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = "<" * table.labels + ">" * (len(widths) - table.labels)
    lines = ("  ".join(map("{:{}{}}".format, row, sides, widths)).rstrip() for row in cells)
    return f"{_wrapped(table.caption)}\n\n" + "\n".join(lines)


def _markdown_table(table: Table) -> str:
    headings, *rows = table.cells(_markdown, "**{}**")
    rule = ["---"] * table.labels + ["---:"] * (len(headings) - table.labels)
    lines = (f"| {' | '.join(row)} |" for row in (headings, rule, *rows))
    return f"{_markdown(table.caption)}\n\n" + "\n".join(lines)


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_on_hyphens=False)


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|])", r"\\\1", " ".join(text.split()))
