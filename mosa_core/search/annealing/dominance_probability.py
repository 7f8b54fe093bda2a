"""The probability that one noisy design beats another.

Designs are compared on criteria: the objectives for SA, and the weighted loss at each vertex of
the weight set for SA-IPI. A criterion on which two designs tie without any noise is left out,
since it cannot stop either from winning. If all are left out, each wins with probability 1/2.
"""

import math

import numpy as np

from mosa_core.arrays import Floats, compiled
from mosa_core.search.columns import ROUNDING

PRODUCT, UPPER, LOWER = range(3)
MEAN, VARIANCE = range(2)


@compiled
def summarise(losses: Floats, criteria: Floats, summary: Floats) -> int:
    """Write the mean of each criterion and that mean's variance to `summary` (2, C).

    `criteria` (C, H) weighs the objectives. Rows of NaN are skipped; the rest are counted.
    """
    count = 0
    for c in range(len(criteria)):
        # Welford's recurrence, which gives a variance of exactly 0 when there is no noise.
        count, mean, squares = 0, 0.0, 0.0
        for row in range(len(losses)):
            value = 0.0
            for h in range(losses.shape[1]):
                value += criteria[c, h] * losses[row, h]
            if not math.isnan(value):
                count += 1
                change = value - mean
                mean += change * (1 / count)
                squares += change * (value - mean)
        summary[MEAN, c] = mean
        summary[VARIANCE, c] = squares / (count * (count - 1)) if count > 1 else 0.0
    return count


@compiled
def compare(summaries: Floats, first: int, new: int, rule: int, beats: Floats) -> None:
    """Fill in `beats[a, b]`, the chance that a beats b, between `new` and every other design.

    `summaries` is (n, 2, C), and criteria before `first` take no part.
    """
    for old in range(len(summaries)):
        least, most = np.inf, -np.inf
        wins = loses = 1.0
        tied = True
        for c in range(first, summaries.shape[2]):
            lead = summaries[old, MEAN, c] - summaries[new, MEAN, c]
            variance = summaries[old, VARIANCE, c] + summaries[new, VARIANCE, c]
            if lead == 0 and variance == 0:
                continue
            tied = False
            score = lead / math.sqrt(2 * variance)  # infinite when there is no noise
            if rule == UPPER:
                least, most = min(least, score), max(most, score)
                continue
            tail = 0.5 * math.erfc(abs(score))
            ahead, behind = (1 - tail, tail) if score > 0 else (tail, 1 - tail)
            if rule == PRODUCT:
                wins, loses = wins * ahead, loses * behind
            else:
                wins, loses = wins - behind, loses - ahead
        if tied:
            wins = loses = 0.5
        elif rule == UPPER:
            wins, loses = 0.5 * math.erfc(-least), 0.5 * math.erfc(most)
        beats[new, old], beats[old, new] = max(wins, 0.0), max(loses, 0.0)
    beats[new, new] = 0.0


@compiled
def put_feasible_first(limits: Floats, new: int, beats: Floats) -> None:
    """Correct the chances between `new` and the rest for the constraints in `limits` (n, 2, C).

    A feasible design beats an infeasible one, and of two infeasible ones the smaller violation
    wins. The chances already in `beats` hold where both are feasible.
    """
    own, own_violation, own_variance = _feasibility(limits[new])
    for old in range(len(limits)):
        if old == new:
            continue
        other, violation, variance = _feasibility(limits[old])
        lead = violation - own_violation
        nearer = 0.5 * math.erfc(-lead / math.sqrt(2 * (variance + own_variance))) if lead else 0.5
        both, neither = own * other, (1 - own) * (1 - other)
        beats[new, old] = both * beats[new, old] + own * (1 - other) + neither * nearer
        beats[old, new] = both * beats[old, new] + other * (1 - own) + neither * (1 - nearer)


@compiled
def _feasibility(limits: Floats) -> tuple[float, float, float]:
    """A design's chance of being feasible, its total violation, and that total's variance."""
    feasible, violation, spread = 1.0, 0.0, 0.0
    for c in range(limits.shape[1]):
        mean, variance = limits[MEAN, c], limits[VARIANCE, c]
        met = 1.0 if mean <= ROUNDING else 0.0
        if variance:
            met = 0.5 * math.erfc(mean / math.sqrt(2 * variance))
        feasible *= met
        violation += max(mean, 0.0)
        spread += (1 - met) * variance
    return feasible, violation, spread
