"""`mosa rank`: choose among the alternatives in a table."""

import argparse
import json
import os
import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

from mosa_core.analysis.decision.assessment import Assessment, assess
from mosa_core.cli import status, values
from mosa_core.cli.output_file import OutputFile
from mosa_core.errors import MosaError
from mosa_core.presentation.decision import tables, wording
from mosa_core.presentation.report.decision import decision_report
from mosa_core.presentation.report.origin import Origin
from mosa_core.presentation.report.spreadsheets import decision_csv, decision_xlsx
from mosa_core.problems.problem import MAX_OBJECTIVES
from mosa_core.runs.decisions.from_table import table_alternatives
from mosa_core.runs.decisions.state import Decision
from mosa_core.tables.gaps import without_gaps
from mosa_core.tables.layout import Layout, find_column, propose_layout
from mosa_core.tables.reading import read_table
from mosa_core.tables.table import ReadingError, Table, shown
from mosa_core.tables.values import DECIMAL_MARKS, Gap

SUMMARY = "Choose among the alternatives in a CSV, TSV or xlsx table."
MOST_ROWS = 20
_SUFFIXES = (".html", ".csv", ".xlsx")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("table", metavar="TABLE", help="a row an alternative, or several rows with the same name")
    add(
        "--weights",
        metavar="LO:HI[,LO:HI...]",
        help="a weight interval for each objective, in column order; those left out are 0:1",
    )
    columns: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "COLUMN"}
    add("--maximize", help="the objectives for which higher is better", **columns)
    add("--json", action="store_true", help="print one JSON object in place of the table")
    add("--out", metavar="FILE", help="also save a report (.html) or every row (.csv, .xlsx)")

    add = parser.add_argument_group("reading the table").add_argument
    add("--objectives", help="the objectives (default: the numeric columns)", **columns)
    add("--names", metavar="COLUMN", help="the column of names (default: the first with text)")
    add("--sheet", help="the sheet of a workbook (default: the first with a table)")
    add("--encoding", help="for text that is not in UTF-8 or UTF-16, such as cp1251")
    add(
        "--decimal",
        choices=DECIMAL_MARKS,
        metavar="MARK",
        help="'.' or ',', where 1,250 is unclear",
    )
    add("--skip-gaps", action="store_true", help="leave out the rows that lack a number")


def execute(options: argparse.Namespace) -> int:
    output_file = _output_file(options)
    try:
        name = Path(options.table).name
        data = values.table_bytes(options.table)
        table = read_table(data, name, sheet=options.sheet, encoding=options.encoding)
        layout = _layout(table, options)
        if options.skip_gaps:
            table = without_gaps(table, layout) or table
        alternatives, notes = table_alternatives(table, layout)
    except ReadingError as error:
        raise MosaError(f"{error} Use --{error.option} for that.") from None
    except Gap as error:
        hint = "" if options.skip_gaps else " To leave out all such rows, add --skip-gaps."
        raise MosaError(f"{error}{hint}") from None
    weights = values.weights(options.weights, len(layout.objectives))
    for note in notes:
        status.say(note)
    assessment = assess(alternatives, weights)
    outcome = status.DONE
    if output_file:
        decision = replace(Decision.starting_from(weights), table=table, layout=layout)
        if not output_file.try_saving(_file(output_file.suffix, assessment, decision, notes)):
            outcome = status.FAILED
    print(_json(assessment) if options.json else _text(assessment))
    return outcome


def _layout(table: Table, options: argparse.Namespace) -> Layout:
    def found(headings: list[str] | None) -> tuple[int, ...]:
        return tuple(sorted({find_column(table, heading) for heading in headings or ()}))

    proposed = propose_layout(table)
    names = proposed.names if options.names is None else find_column(table, options.names)
    objectives = found(options.objectives) or tuple(c for c in proposed.objectives if c != names)
    if options.names is None and names in objectives:
        names = None
    maximize = found(options.maximize)
    for column in set(maximize) - set(objectives):
        raise MosaError(
            f"--maximize names {shown(table.heading(column))}, which is not among the objectives. "
            "Choose a column of numbers, and list it if you use --objectives."
        )
    if len(objectives) > MAX_OBJECTIVES:
        raise MosaError(
            f"The table has {len(objectives)} columns of numbers, and a decision takes up to "
            f"{MAX_OBJECTIVES} objectives. Choose among them with --objectives."
        )
    return Layout(names, objectives, maximize, options.decimal)


def _json(assessment: Assessment) -> str:
    alternatives = assessment.alternatives
    columns: dict[str, Any] = {
        "name": alternatives.names,
        "means": alternatives.means.tolist(),
        "replications": alternatives.replications.tolist(),
        "preferred": assessment.preferred.tolist(),
        "first_rank_share": assessment.ranks[:, 0].tolist(),
    }
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return json.dumps({"alternatives": rows}, allow_nan=False)


def _text(assessment: Assessment) -> str:
    alternatives, rows = assessment.alternatives, assessment.leaders(MOST_ROWS)
    aims = [
        f"{each.name} ({tables.direction(each)}) {low:.4g} to {high:.4g}"
        for each, (low, high) in zip(
            alternatives.objectives, assessment.weights.intervals, strict=True
        )
    ]
    grid = tables.short_list(assessment, rows)
    cells = [grid.headings, *grid.rows]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = ["  ".join([name.ljust(first), *map(str.rjust, rest, widths)]) for name, *rest in cells]
    verdict = [
        f"{wording.headline(assessment)}.",
        wording.description(alternatives, assessment.choice),
        wording.reason(assessment),
        wording.uncertainty_sentence(assessment),
        *wording.cautions(assessment),
    ]
    key = [wording.short_list_sentence(assessment, len(rows)), wording.short_list_key(assessment)]
    weights = textwrap.fill(f"Weights: {', '.join(aims)}.", 100)
    below = [textwrap.fill(" ".join(sentences), 100) for sentences in (key, verdict)]
    return "\n\n".join([weights, "\n".join(lines), *below])


def _output_file(options: argparse.Namespace) -> OutputFile | None:
    if options.out is None:
        return None
    if os.path.realpath(options.out) == os.path.realpath(options.table):
        raise MosaError("--out would overwrite the table itself. Give it another name.")
    return OutputFile(options.out, _SUFFIXES)


def _file(suffix: str, assessment: Assessment, decision: Decision, notes: list[str]) -> str | bytes:
    if suffix == ".html":
        return decision_report(assessment, decision, Origin(notes=notes))
    return (decision_csv if suffix == ".csv" else decision_xlsx)(assessment)
