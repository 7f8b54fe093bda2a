"""What a set of weights means, in plain words. Everything returned is plain text."""

import math
from collections.abc import Iterable

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.wording import listed, number, with_unit
from mosa_core.problems.problem import Objective, Problem, objective_ranges

_ZERO = 1e-12


def range_words(objective: Objective) -> str:
    """The swing that the objective's weight refers to."""
    if objective.best is None or objective.worst is None:
        return "over a range that a pilot will propose"
    ends = np.array([objective.worst, objective.best], dtype=float)
    # A front found numerically may end at 1e-17 where it means 0.
    ends[np.abs(ends) < 1e-6 * np.ptp(ends)] = 0
    digits = next((n for n in range(4, 15) if number(ends[0], n - 1) != number(ends[1], n - 1)), 15)
    worst, best = (number(end, digits) for end in ends)
    return f"from {worst} (worst) to {with_unit(best, objective)} (best)"


def intervals_sentence(problem: Problem, weights: Weights) -> str:
    """The tightened intervals: what is left of each once the weights must add up to 1."""
    spans = (_between(f"{low:.2f}", f"{high:.2f}") for low, high in weights.intervals)
    parts = [
        f"{span} for {'each of ' * (len(names) > 1)}{listed(names)}"
        for span, names in _grouped(spans, problem.objectives).items()
    ]
    return f"Weights add up to 1, which leaves {listed(parts)}."


def trade_off_sentence(problem: Problem, weights: Weights) -> str:
    """What a round improvement in the first objective is worth in each of the others."""
    first, *others = problem.objectives
    spans = np.abs(objective_ranges(problem)[1])
    if np.isnan(spans).any():
        return "What the weights mean in real units depends on the ranges."
    step = 10.0 ** round(math.log10(spans[0] / 10))
    prices = weights.vertices / spans  # a ratio of two is extreme at vertices of the set
    prices[weights.vertices < _ZERO] = 0
    amounts = [
        _amount(step * prices[:, 0], price, objective)
        for objective, price in zip(others, prices.T[1:], strict=True)
    ]
    gain = with_unit(number(step), first)
    if set(amounts) == {"any amount"}:
        names = listed([each.name for each in others], "or")
        return (
            f"These weights leave open what improving {first.name} by {gain} is worth in {names}."
        )
    parts = [
        f"{listed(names, 'or')} by {amount}" for amount, names in _grouped(amounts, others).items()
    ]
    curved = ", on average over the ranges" * any(each.risk for each in problem.objectives)
    rest = ", or ".join(parts)
    return f"Improving {first.name} by {gain} is worth as much as improving {rest}{curved}."


def _grouped(phrases: Iterable[str], objectives: Iterable[Objective]) -> dict[str, list[str]]:
    """The names of the objectives of which each phrase is true."""
    groups: dict[str, list[str]] = {}
    for phrase, objective in zip(phrases, objectives, strict=True):
        groups.setdefault(phrase, []).append(objective.name)
    return groups


def _amount(gain: Floats, price: Floats, objective: Objective) -> str:
    informative = (gain > 0) | (price > 0)
    if not informative.any():
        return "any amount"
    with np.errstate(divide="ignore"):
        amounts = gain[informative] / price[informative]
    least, most = amounts.min(), amounts.max()
    if most == 0:
        return "nothing"
    if math.isinf(least):
        return "more than any amount"
    if math.isinf(most):
        return f"at least {with_unit(number(least, 2), objective)}" if least else "any amount"
    if least == 0:
        return f"at most {with_unit(number(most, 2), objective)}"
    return with_unit(_between(number(least, 2), number(most, 2)), objective)


def _between(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
