"""A study in plain words. Everything returned is plain text, with no markup."""

from collections.abc import Sequence
from typing import Any

from mosa_core.analysis.decision.assessment import NEGLIGIBLE
from mosa_core.presentation.weight_wording import range_words
from mosa_core.presentation.wording import counted, listed, number, with_unit
from mosa_core.problems.parts import Objective, Variable
from mosa_core.problems.problem import Problem
from mosa_core.runs.trials.form_entry import outputs_of
from mosa_core.runs.trials.merging import Difference, Merge
from mosa_core.runs.trials.study import Study
from mosa_core.runs.trials.suggestions import StudyAnalysis, Suspect

MOST_IN_A_SENTENCE = 4  # settings
MOST_NUMBERS = 8


def setting_words(variable: Variable, held: float) -> str:
    return str(variable.choices[int(held)]) if variable.labelled else number(held, 12)


def swing_words(objective: Objective) -> str:
    """The range that the objective's weight refers to."""
    if objective.best is None or objective.worst is None:
        return "over the range that the results will show"
    return range_words(objective)


def advice_sentence(study: Study, analysis: StudyAnalysis) -> str:
    result, made = analysis.result, counted(len(study.reported), "trial")
    if result is None:
        if all(each.entry.failed for each in study.reported):
            return "No trial has worked yet, so there is nothing to recommend."
        return f"After {made} it is too early to recommend anything."
    if analysis.choice is None:
        return f"After {made}, no settings are yet expected to keep your limits."
    if not fits_a_sentence(study.problem):
        return f"After {made}, the best bet is the settings below."
    settings = [
        f"{each.name} {with_unit(setting_words(each, held), each)}"
        for each, held in zip(study.problem.variables, result.designs[analysis.choice], strict=True)
    ]
    return f"After {made}, the best bet is {listed(settings)}."


def fits_a_sentence(problem: Problem) -> bool:
    return len(problem.variables) <= MOST_IN_A_SENTENCE


def worth_sentence(analysis: StudyAnalysis) -> str:
    if analysis.worthwhile is None or analysis.result is None:
        return "More trials are needed."
    if analysis.choice is None:
        return "Try more, or start a study with looser limits or wider bounds."
    lead = "More trials look worth it" if analysis.worthwhile else "You could stop here"
    if (analysis.expected_gain or 0) < NEGLIGIBLE:
        return (
            f"{lead}." if analysis.worthwhile else f"{lead}: five more would gain next to nothing."
        )
    objective, amount = analysis.gain_in_units()
    worth = f"{with_unit(number(amount, 2), objective)} of {objective.name}"
    return f"{lead}: five more should gain the worth of about {worth}."


def suspect_sentence(problem: Problem, suspect: Suspect) -> str:
    output = outputs_of(problem)[suspect.column]
    why = "That is far outside the range that you expected."
    if suspect.expected is not None:
        why = f"The other results suggest about {with_unit(number(suspect.expected), output)}."
    value = with_unit(number(suspect.value, 12), output)
    return f"Is this a typo? Trial {suspect.number} has {value} for {output.name}. {why}"


def merge_sentences(merge: Merge) -> list[str]:
    """What a sheet adds."""
    failed = [n for n in merge.filled + merge.added if merge.study.trial(n).entry.failed]
    partial = [
        each.number
        for each in merge.study.waiting
        if not each.entry.blank and each.number in merge.filled + merge.added
    ]
    renumbered = [f"{there} becomes {here}" for there, here in merge.renumbered]
    groups = {
        "New results": merge.filled,
        "Not planned, and added": merge.added,
        "Marked as failed": failed,
        "Still lacking a result": partial,
        "Already here": merge.known,
    }
    sentences = [
        f"{what}: {trial_numbers(numbers)}." for what, numbers in groups.items() if numbers
    ]
    if renumbered:
        sentences.append(
            f"Rows that fit no trial of their number get a new one: {_some(renumbered)}."
        )
    return sentences


def difference_sentence(
    problem: Problem, difference: Difference, other: str = "in the sheet"
) -> str:
    name, here = _cell_words(problem, difference.cell, difference.here)
    there = _cell_words(problem, difference.cell, difference.there)[1]
    return f"Trial {difference.number}, {name}: {here} is recorded, {there} is {other}."


def trial_numbers(numbers: Sequence[int]) -> str:
    """
    >>> trial_numbers([4]), trial_numbers([3, 1, 2])
    ('trial 4', 'trials 1, 2 and 3')
    """
    return f"trial{'s' * (len(numbers) > 1)} {_some([*map(str, sorted(numbers))])}"


def progress_words(results: int, waiting: int) -> str:
    return f"{counted(results, 'trial')} done" + f", {waiting} waiting" * bool(waiting)


def _some(parts: list[str]) -> str:
    rest = len(parts) - MOST_NUMBERS
    return listed(parts if rest < 2 else [*parts[:MOST_NUMBERS], f"{rest} more"])


def _cell_words(problem: Problem, cell: int, value: Any) -> tuple[str, str]:
    if cell < len(problem.variables):
        return problem.variables[cell].name, setting_words(problem.variables[cell], value)
    outputs = outputs_of(problem)[cell - len(problem.variables) :]
    if isinstance(value, str):
        return "note", f"“{value}”"
    if not outputs:
        return "outcome", "“failed”" if value else "“worked”"
    return outputs[0].name, "nothing" if value is None else number(value, 12)
