"""A study as one sheet: the results so far, and rows to fill in. It can be uploaded as it is."""

from collections.abc import Sequence
from typing import Any

from mosa_core.presentation.report.spreadsheets import csv_bytes, xlsx_bytes
from mosa_core.presentation.wording import titled
from mosa_core.problems.files.spec import plain_number
from mosa_core.problems.problem import Problem
from mosa_core.runs.trials.form_entry import outputs_of
from mosa_core.runs.trials.sheet import own_headings
from mosa_core.runs.trials.study import Study, Trial

GUIDE = "How to fill it in"  # the name of a second sheet


def study_csv(study: Study) -> bytes:
    return csv_bytes(_rows(study.problem, [each for each in study.trials if not each.left_out]))


def study_xlsx(study: Study) -> bytes:
    problem = study.problem
    sheets = {"Trials": _rows(problem, [each for each in study.trials if not each.left_out])}
    failure = own_headings(problem)[1]
    sheets[GUIDE] = [
        ["Write each trial's results in its row, and upload this file on the Trials page."],
        ["Upload it as often as you like: nothing is counted twice."],
        ["If you used other settings than those planned, write what you really used."],
        [f"If a trial failed, write yes under {failure}."],
        ["For a trial of your own, add a row and leave its number empty."],
    ]
    if left_out := [each for each in study.trials if each.left_out and not each.entry.blank]:
        sheets["Left out"] = _rows(problem, left_out)
    return xlsx_bytes(sheets)


def _rows(problem: Problem, trials: Sequence[Trial]) -> list[list[Any]]:
    number, failure, note = own_headings(problem)
    names = [*map(titled, problem.variables), *map(titled, outputs_of(problem))]
    rows: list[list[Any]] = [[number, *names, failure, note]]
    for trial in trials:
        entry = trial.entry
        settings = [
            each.choices[int(held)] if each.labelled else plain_number(held)
            for each, held in zip(problem.variables, entry.settings, strict=True)
        ]
        results = [None if value is None else plain_number(value) for value in entry.values]
        rows.append(
            [trial.number, *settings, *results, "yes" * entry.failed or None, entry.note or None]
        )
    return rows
