"""Results in plain words. Everything returned is plain text, with no markup."""

import math
from collections.abc import Sequence

import numpy as np

from mosa_core.analysis.exactness import all_agreed, is_noiseless
from mosa_core.presentation.margins import margins
from mosa_core.problems.parts import Constraint, Objective, Variable
from mosa_core.search.result import Result, nothing_feasible


def effort_noun(bilevel: bool) -> str:
    """What a budget counts. A model with a follower has no noise, so nothing is replicated."""
    return "evaluation" if bilevel else "replication"


def outcome_sentence(result: Result) -> str:
    """What was found, what to choose and how sure that is."""
    spent = counted(result.samples_used, effort_noun(result.problem.follower is not None))
    if result.samples_failed:
        spent += f" ({result.samples_failed:,} failed)"
    if not len(result.designs):
        return f"After {spent} there is no design to recommend."
    if not result.feasible.any():
        return f"After {spent}, {nothing_feasible(result).replace('No', 'no', 1)}"

    row = result.recommend(result.weights.centre)
    margin = margins(result)[row]
    figures = listed(
        [
            f"{objective.name} = {with_unit(estimate(mean, half), objective)}"
            for objective, mean, half in zip(
                result.problem.objectives, result.means[row], margin, strict=True
            )
        ]
    )
    preferred = int(result.preferred.sum())
    if preferred == 1 and result.rare_events[row].any():
        choice = "one design leads on the outcomes seen so far, and it gives"
    elif preferred == 1:
        choice = "one design stands out for all your weights, and it gives"
    else:
        choice = f"{preferred:,} designs suit your weights, and the best for the middle of those"
        choice += " weights gives"
    return f"After {spent}, {choice} {figures}; {_sureness(result, row, margin)}."


def _sureness(result: Result, row: int, margin: np.ndarray) -> str:
    count = int(result.replications[row])
    if result.problem.follower is not None:
        return "these figures are exact if the follower breaks its ties in the leader's favour"
    if count == 0:
        bars = " with 95% margins" * bool((margin > 0).any())
        caveat = ", which a rare outcome leaves in doubt" * bool(result.rare_events[row].any())
        return f"these are a model's estimates{bars}{caveat}, not confirmed by fresh replications"
    if is_noiseless(result.problem):
        return "the model has no noise, so these figures are exact"
    if all_agreed(result):
        return "the model showed no noise"
    if result.rare_events[row].any():
        return "a rare outcome leaves these figures in doubt"
    if not np.isfinite(margin).all():
        kind = "fresh" if result.confirmed else "unconfirmed and probably optimistic"
        return f"these figures are {kind}, with too few replications to say how sure they are"
    if count > 1 and not margin.any():
        return f"its {count:,} replications all agreed, although those of other designs did not"
    if result.confirmed:
        return f"these are 95% intervals, confirmed by {counted(count, 'fresh replication')}"
    return (
        "these 95% intervals are unconfirmed and probably optimistic, "
        "because the same replications also picked the design"
    )


def estimate(mean: float, margin: float) -> str:
    """`0.253 ± 0.041`: the margin to two digits, and the mean to the same place."""
    if not math.isfinite(margin) or margin <= 1e-9 * abs(mean):
        return number(mean, 4)
    places = 1 - math.floor(math.log10(float(f"{margin:.2g}")))
    if not -9 <= places <= 9:
        return f"{mean:.4g} ± {margin:.2g}"
    mean, margin = (round(float(value), places) + 0.0 for value in (mean, margin))
    return f"{mean:,.{max(places, 0)}f} ± {margin:,.{max(places, 0)}f}"


def number(value: float, digits: int = 3) -> str:
    """`value` to so many significant digits, with no exponent at everyday sizes."""
    rounded = float(f"{value:.{digits}g}") + 0.0  # adding zero turns -0.0 into 0.0
    return f"{rounded:,.12g}"


def with_unit(text: str, part: Variable | Objective | Constraint) -> str:
    return f"{text} {part.unit}" if part.unit else text


def titled(part: Variable | Objective | Constraint) -> str:
    """The name with the unit in brackets, unless it ends in that already, as "Defects %" does."""
    bare = not part.unit or part.name.endswith(f" {part.unit}")
    return part.name if bare else f"{part.name} ({part.unit})"


def duration(seconds: float) -> str:
    """Roughly, in the largest unit of which there are at least two."""
    for size, unit in ((86_400, "day"), (3600, "hour"), (60, "minute")):
        if seconds >= 2 * size:
            return counted(round(seconds / size), unit)
    return counted(10 * math.ceil(seconds / 10), "second")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(parts: Sequence[str], conjunction: str = "and") -> str:
    """`a, b and c`."""
    return f" {conjunction} ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
