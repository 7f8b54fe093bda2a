"""A study's trials as small tables of text."""

from collections.abc import Sequence

from mosa_core.arrays import Floats
from mosa_core.presentation.decision.tables import Grid
from mosa_core.presentation.trials.wording import setting_words
from mosa_core.presentation.wording import number, titled
from mosa_core.problems.problem import Problem
from mosa_core.runs.trials.form_entry import outputs_of
from mosa_core.runs.trials.study import Entry, Study, Trial
from mosa_core.runs.trials.suggestions import Suspect
from mosa_core.search.result import Result


def plan_grid(study: Study) -> Grid:
    """The trials that are waiting, with any results that they have so far."""
    problem, trials = study.problem, study.waiting
    if any(not each.entry.blank for each in trials):
        return trial_grid(problem, trials)
    rows = [[str(each.number), *_settings(problem, each.entry.settings)] for each in trials]
    return Grid(["Trial", *map(titled, problem.variables)], rows)


def trial_grid(problem: Problem, trials: Sequence[Trial], suspects: Sequence[Suspect] = ()) -> Grid:
    rows = [
        [str(each.number) + " (left out)" * each.left_out, *_cells(problem, each.entry)]
        for each in trials
    ]
    places = {each.number: row for row, each in enumerate(trials)}
    first = 1 + len(problem.variables)
    marked = frozenset((places[each.number], first + each.column) for each in suspects)
    return _with_notes(
        Grid(["Trial", *_headings(problem)], rows, marked), [t.entry for t in trials]
    )


def versions_grid(problem: Problem, trial: Trial) -> Grid:
    """What it held before, the latest first."""
    entries = trial.versions[-2::-1]
    rows = [["Planned" if each.blank else "Earlier", *_cells(problem, each)] for each in entries]
    return _with_notes(Grid(["", *_headings(problem)], rows), entries)


def choice_grid(result: Result, row: int) -> Grid:
    variables, settings = result.problem.variables, _settings(result.problem, result.designs[row])
    return Grid([], [[titled(each), text] for each, text in zip(variables, settings, strict=True)])


def _headings(problem: Problem) -> list[str]:
    return [*map(titled, problem.variables), *map(titled, outputs_of(problem))]


def _settings(problem: Problem, design: Sequence[float] | Floats) -> list[str]:
    return [*map(setting_words, problem.variables, design)]


def _cells(problem: Problem, entry: Entry) -> list[str]:
    results = ["" if value is None else number(value, 12) for value in entry.values]
    return _settings(problem, entry.settings) + (
        ["failed"] * len(results) if entry.failed else results
    )


def _with_notes(grid: Grid, entries: Sequence[Entry]) -> Grid:
    if not any(each.note for each in entries):
        return grid
    rows = [[*row, each.note] for row, each in zip(grid.rows, entries, strict=True)]
    return Grid([*grid.headings, "Note"], rows, grid.marked)
