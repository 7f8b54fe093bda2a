"""Questions of the kind "A or B?" about two imagined outcomes that differ in two objectives.

They need no designs, so they can be asked before any search, and two figures fit on a phone.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mosa_core.preferences.answers import Answer, Reply
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Objective
from mosa_core.search.columns import LEAST_RISK

MOST_QUESTIONS = 12
_NARROW_ENOUGH = 0.13  # of one weight as a share of two; three halvings get there
_TINY = 1e-9


@dataclass(frozen=True)
class TradeOff:
    """A is better in the first of the two objectives, and B in the second."""

    objectives: tuple[int, int]
    a: tuple[float, float]  # in the objectives' own units
    b: tuple[float, float]
    lead: tuple[float, ...]  # A's utilities minus B's

    def answered(self, reply: Reply) -> Answer:
        return Answer(0, 1, reply, self.lead)


def next_trade_off(objectives: tuple[Objective, ...], weights: Weights) -> TradeOff | None:
    """The question that halves the least known ratio of two weights; None if all are known.

    Either answer leaves some of `weights`, so nobody can contradict themselves.
    """
    widest, choice = 0.0, None
    for pair in combinations(range(len(objectives)), 2):
        own = weights.vertices[:, pair]
        totals = own.sum(axis=1)
        shares = own[totals > _TINY, 0] / totals[totals > _TINY]
        if len(shares) and np.ptp(shares) > _NARROW_ENOUGH:
            # Two small weights matter little.
            uncertainty = round(np.ptp(shares) * totals.mean(), 9)
            if uncertainty > widest:
                widest, choice = uncertainty, (pair, float(shares.min() + shares.max()) / 2)
    if choice is None:
        return None
    (first, second), share = choice
    # A wins exactly when the first weight is more than `share` of the two.
    gain, loss = np.array([1 - share, share]) / max(share, 1 - share)
    good, poor, ahead = _two_values(objectives[first], gain)
    better, worse, behind = _two_values(objectives[second], loss)
    lead = [0.0] * len(objectives)
    lead[first], lead[second] = ahead, -behind
    return TradeOff((first, second), (good, worse), (poor, better), tuple(lead))


def _two_values(objective: Objective, apart: float) -> tuple[float, float, float]:
    """Round values some `apart` in utility, the better first, and how far apart they really are."""
    assert objective.best is not None
    assert objective.worst is not None
    best, span = objective.best, objective.worst - objective.best
    risk = objective.risk if abs(objective.risk) >= LEAST_RISK else 0
    losses = np.array([1 - apart, 1 + apart]) / 2
    shares = np.log1p(losses * np.expm1(risk)) / risk if risk else losses
    places = 2 - math.floor(math.log10(abs(span) * np.ptp(shares) / 2))
    good, poor = (round(float(best + span * each), places) + 0.0 for each in shares)
    shares = (np.array([good, poor]) - best) / span
    losses = np.expm1(risk * shares) / np.expm1(risk) if risk else shares
    return good, poor, round(float(losses[1] - losses[0]), 6)
