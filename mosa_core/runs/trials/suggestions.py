"""What a study's results suggest: the next trials, the best settings so far, and likely typos."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mosa_core.errors import MosaError, whole_number
from mosa_core.preferences.regret import least_regret, worst_regrets
from mosa_core.problems.parts import Objective
from mosa_core.problems.problem import objective_ranges, to_losses
from mosa_core.runs.trials.matching import same
from mosa_core.runs.trials.rounding import rounded
from mosa_core.runs.trials.study import Entry, Study, Trial
from mosa_core.search.advice import Advice, advise
from mosa_core.search.result import Result

MOST_AT_ONCE = 20
FAR_OUTSIDE = 3.0  # ranges beyond an objective's best or worst value: a slipped decimal point


@dataclass(frozen=True)
class Suspect:
    """A value that looks like a typo."""

    number: int
    column: int  # among the outputs
    value: float
    expected: float | None  # None where only the objective's range speaks against it


@dataclass(frozen=True)
class StudyAnalysis:
    result: Result | None  # the model's estimates; None while there are too few results
    choice: int | None  # the row that Decide would recommend; None if nothing is feasible
    expected_gain: float | None
    worthwhile: bool | None
    suspects: list[Suspect]

    def gain_in_units(self) -> tuple[Objective, float]:
        """The expected gain, as an amount of the objective that weighs most."""
        assert self.result is not None
        problem, centre = self.result.problem, self.result.weights.centre
        h = int(centre.round(6).argmax())
        span = abs(objective_ranges(problem)[1][h])
        return problem.objectives[h], float((self.expected_gain or 0) / centre[h] * span)


def next_trials(study: Study, count: int) -> list[Entry]:
    """They take account of the trials that are still waiting."""
    count = whole_number(count, "The number of trials", 1, MOST_AT_ONCE)
    pending = study.designs(study.waiting)
    # Trials that were dropped are not proposed again.
    seed = study.seed + sum(each.left_out for each in study.trials)
    advice = advise(study.problem, study.weights, study.past(), pending, count, seed)
    if not len(advice.designs):
        raise MosaError("There is no other design to propose. Enter the waiting results first.")
    return [study.blank_entry(design) for design in rounded(study.problem, advice.designs)]


def untried_choice(study: Study, analysis: StudyAnalysis) -> Entry | None:
    """The best bet as a trial to make, unless it has been made or planned."""
    if analysis.result is None or analysis.choice is None:
        return None
    entry = study.blank_entry(analysis.result.designs[analysis.choice])
    listed = (each.entry.settings for each in (*study.reported, *study.waiting))
    return None if any(all(map(same, each, entry.settings)) for each in listed) else entry


def analyse_study(study: Study) -> StudyAnalysis:
    advice, choice = _advice(_essentials(study))
    suspects = _suspects(study, advice)
    return StudyAnalysis(advice.result, choice, advice.expected_gain, advice.worthwhile, suspects)


def _essentials(study: Study) -> Study:
    """All that the estimates depend on, so that a note or a new plan does not refit the model."""
    entries = (each.entry.model_copy(update={"note": ""}) for each in study.reported)
    trials = tuple(Trial(number=0, versions=(entry,)) for entry in entries)
    return Study(text=study.text, intervals=study.intervals, seed=study.seed, trials=trials)


@lru_cache(maxsize=32)
def _advice(study: Study) -> tuple[Advice, int | None]:
    past = study.past()
    advice = advise(study.problem, study.weights, past, study.designs([]), 0, study.seed)
    if (result := advice.result) is None or not len(result.designs):
        return replace(advice, result=None), None
    tried = [[np.isclose(each, past.designs, 1e-9, 0).all(axis=1).any()] for each in result.designs]
    designs = np.where(tried, result.designs, rounded(study.problem, result.designs))
    result = replace(result, designs=designs)
    return replace(advice, result=result), _safest(result)


def _safest(result: Result) -> int | None:
    if not len(rows := np.flatnonzero(result.feasible)):
        return None
    utilities, weights = result.utilities[rows], result.weights
    return int(rows[least_regret(utilities, worst_regrets(utilities, weights), weights)])


def _suspects(study: Study, advice: Advice) -> list[Suspect]:
    trials, values = study.reported, study.past().values
    losses = to_losses(study.problem, values[:, : len(study.problem.objectives)])
    found: dict[tuple[int, int], float | None] = {}
    if advice.result is None:  # later, the other results are the better judge
        far = np.abs(losses - 0.5) > 0.5 + FAR_OUTSIDE
        found = {(int(row), int(column)): None for row, column in np.argwhere(far)}
    found |= {(row, column): expected for row, column, expected in advice.suspects}
    return [
        Suspect(trials[row].number, column, float(values[row, column]), expected)
        for (row, column), expected in sorted(found.items())
        if (column, values[row, column]) not in trials[row].vouched
    ]
