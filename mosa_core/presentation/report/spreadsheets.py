"""Every alternative at full precision, as CSV or xlsx in which text never becomes a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from mosa_core.analysis.decision.assessment import Assessment
from mosa_core.presentation.decision import wording
from mosa_core.presentation.decision.tables import direction
from mosa_core.problems.problem import further_outputs, shown_values
from mosa_core.runs.export import defused
from mosa_core.search.result import rare_event_columns

Rows = Iterable[Sequence[Any]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_AT_ONCE = 10_000


def decision_csv(assessment: Assessment) -> bytes:
    return csv_bytes(alternative_rows(assessment))


def decision_xlsx(assessment: Assessment) -> bytes:
    alternatives = assessment.alternatives
    summary = [
        [wording.headline(assessment)],
        [wording.description(alternatives, assessment.choice)],
        [wording.reason(assessment)],
        [wording.uncertainty_sentence(assessment)],
        *([each] for each in wording.cautions(assessment)),
        [],
        ["objective", "unit", "direction", "best", "worst", "least weight", "most weight"],
    ]
    intervals = assessment.weights.intervals.tolist()
    objectives = [
        [each.name, each.unit, direction(each), each.best, each.worst, *interval]
        for each, interval in zip(alternatives.objectives, intervals, strict=True)
    ]
    sheets = {"Alternatives": alternative_rows(assessment), "Decision": [*summary, *objectives]}
    return xlsx_bytes(sheets)


def alternative_rows(assessment: Assessment) -> Iterator[Sequence[Any]]:
    """The headings, then a row for each alternative, from the choice down."""
    columns = _columns(assessment)
    headings: list[str] = []
    for heading, _ in columns:
        while heading in headings:
            heading += "_"
        headings.append(heading)
    yield ["name" + "_" * ("name" in headings), *headings]
    names = assessment.alternatives.names
    for start in range(0, len(names), _AT_ONCE):
        rows = assessment.order[start : start + _AT_ONCE]
        cells = (values[rows].tolist() for _, values in columns)
        yield from zip([names[row] for row in rows], *cells, strict=True)


def _columns(assessment: Assessment) -> list[tuple[str, Any]]:
    alternatives, problem = assessment.alternatives, assessment.alternatives.problem
    aims = [each.name for each in alternatives.objectives]
    measured = aims + ([each.name for each in further_outputs(problem)] if problem else [])
    designs = zip(problem.variables if problem else (), alternatives.designs.T, strict=True)
    errors = [*alternatives.stderr.T, *alternatives.output_stderr.T]
    return [
        *((variable.name, shown_values(variable, values)) for variable, values in designs),
        *zip(measured, [*alternatives.means.T, *alternatives.outputs.T], strict=True),
        *zip((f"{name}_stderr" for name in measured), errors, strict=True),
        ("replications", alternatives.replications),
        *[("confirmed", alternatives.confirmed), ("feasible", alternatives.feasible)]
        * bool(problem),
        ("recommended", assessment.order.argsort() == 0),
        ("preferred", assessment.preferred),
        ("worst_case_regret", assessment.regrets),
        *zip(
            (f"{name}_central_weight" for name in aims), assessment.central_weights.T, strict=True
        ),
        *((f"rank_{place}_share", each) for place, each in enumerate(assessment.ranks.T, start=1)),
        *[("failure_share", alternatives.failure_share), ("reliable", alternatives.reliable)]
        * bool(alternatives.samples_failed),
        *rare_event_columns(measured, alternatives.rare_events),
    ]


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles accents."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [defused(cell) if isinstance(cell, str) else _known(cell) for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig", errors="replace")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook  # slow to import
    from openpyxl.cell import WriteOnlyCell

    def content(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return _known(value)
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", value))
        cell.data_type = "s"  # the library takes "=..." for a formula and "#N/A" for an error
        if value.lstrip().startswith(tuple("=+-@")):
            cell.quotePrefix = True  # so that it stays text when someone edits it
        return cell

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_format.defaultColWidth = 18
        sheet.freeze_panes = "A2"
        for row in rows:
            sheet.append([content(sheet, value) for value in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value
