"""Which trial each row of a sheet speaks of, so that no result is ever counted twice."""

import math
from collections.abc import Callable, Iterable, Sequence

from mosa_core.problems.problem import Problem
from mosa_core.runs.trials.sheet import SheetRow
from mosa_core.runs.trials.study import Entry, Study, Trial

# How far a setting may drift and still be that trial's, as a share of its range.
DRIFT_WITH_NUMBER = 0.25
DRIFT_WITHOUT_NUMBER = 0.05

# How badly a row fits a trial; None if it cannot be that trial.
_Rule = Callable[[Problem, Entry, Trial], float | None]


def match_rows(study: Study, rows: Sequence[SheetRow]) -> dict[SheetRow, Trial]:
    """Each trial gets one row at most. A row that is left over is a new trial."""
    problem = study.problem
    free, found = {each.number: each for each in study.trials}, {}
    filled = [row for row in rows if not row.entry.blank]
    blank = [row for row in rows if row.entry.blank]
    # From the surest sign to the weakest. True confines a row to the trial of its own number.
    passes: list[tuple[Sequence[SheetRow], bool, _Rule]] = [
        (filled, True, _recorded),
        (filled, True, _same_results),
        (filled, True, _as_planned),
        (filled, False, _recorded),
        (filled, True, _same_settings),
        (filled, False, _one_typo),
        (filled, True, _near),
        (blank, True, _near),
        (filled, False, _nearly_as_planned),
        (blank, False, _same_settings),
    ]
    for group, by_number, rule in passes:
        for row in (each for each in group if each not in found):
            trials = (each for each in free.values() if not by_number or _is_numbered(row, each))
            fits = [(rule(problem, row.entry, each), each.number) for each in trials]
            if possible := [fit for fit in fits if fit[0] is not None]:
                found[row] = free.pop(min(possible)[1])
    return found


def same(one: float | None, other: float | None) -> bool:
    """A spreadsheet keeps 15 digits."""
    return one is not None and other is not None and math.isclose(one, other, rel_tol=1e-12)


def _is_numbered(row: SheetRow, trial: Trial) -> bool:
    return row.number is not None and row.number in (trial.number, trial.alias)


def _all_same(first: Iterable[float | None], second: Iterable[float | None]) -> bool:
    return all(map(same, first, second))


def _same_settings(problem: Problem, entry: Entry, trial: Trial) -> float | None:
    return 0 if any(_all_same(entry.settings, old.settings) for old in trial.versions) else None


def _recorded(problem: Problem, entry: Entry, trial: Trial) -> float | None:
    """The trial has had these very figures, although the row may add to them."""
    if trial.entry.blank or _same_settings(problem, entry, trial) is None:
        return None
    if entry.failed:
        return 0 if any(old.failed for old in trial.versions) else None
    agreeing, clashing = _compared(entry, trial)
    return -agreeing if agreeing and not clashing else None


def _same_results(problem: Problem, entry: Entry, trial: Trial) -> float | None:
    return 0 if _all_same(entry.values, trial.entry.values) else None


def _near(problem: Problem, entry: Entry, trial: Trial) -> float | None:
    """Settings that are further off mean that the number was used again for another trial."""
    drift = _drift(problem, entry, trial)
    return drift if drift <= DRIFT_WITH_NUMBER else None


def _one_typo(problem: Problem, entry: Entry, trial: Trial) -> float | None:
    """All figures but one are the trial's, so it is more likely a correction than a repeat."""
    if _same_settings(problem, entry, trial) is None:
        agreeing = sum(map(same, entry.settings, trial.entry.settings))
        one_setting = agreeing == len(entry.settings) - 1 > 0
        return 1 if one_setting and _all_same(entry.values, trial.entry.values) else None
    agreeing, clashing = _compared(entry, trial)
    return 0 if agreeing and clashing == 1 else None


def _as_planned(problem: Problem, entry: Entry, trial: Trial) -> float | None:
    return _same_settings(problem, entry, trial) if trial.entry.blank else None


def _nearly_as_planned(problem: Problem, entry: Entry, trial: Trial) -> float | None:
    if trial.entry.complete or _compared(entry, trial)[1]:
        return None
    drift = _drift(problem, entry, trial)
    return drift if drift <= DRIFT_WITHOUT_NUMBER else None


def _compared(entry: Entry, trial: Trial) -> tuple[int, int]:
    """How many of the entry's results the trial has had, and how many contradict it."""
    agreeing = clashing = 0
    for column, value in enumerate(entry.values):
        if any(same(value, old.values[column]) for old in trial.versions):
            agreeing += 1
        elif value is not None and trial.entry.values[column] is not None:
            clashing += 1
    return agreeing, clashing


def _drift(problem: Problem, entry: Entry, trial: Trial) -> float:
    """The largest difference in any setting, from the trial as it was planned or as it stands."""
    return min(
        max(
            float(new != old) if each.labelled else abs(new - old) / (each.high - each.low or 1)
            for each, new, old in zip(
                problem.variables, entry.settings, version.settings, strict=True
            )
        )
        for version in (trial.versions[0], trial.entry)
    )
