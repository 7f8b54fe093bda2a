"""Choosing the "A or B?" question whose answer should cut worst-case regret most."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mosa_core.arrays import Floats, Ints
from mosa_core.preferences.answers import ABOUT_EQUAL, MAX_ANSWERS, TIE, Answer, Reply
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.regret import winners, worst_regrets
from mosa_core.preferences.weights import Weights

GOOD_ENOUGH = 0.01  # a worst-case regret that is seldom worth another question
_OF_EACH_KIND = 12  # candidates: the safest rows, and as many that are best somewhere
_SAMPLES = 256
# Often no single answer lowers the worst case. The mean regret then tells questions apart.
_MEAN_COUNTS = 0.5
_LEAST_CLEAR = 0.2  # the chance of a clear answer that makes a question worth asking


def next_question(
    utilities: Floats, weights: Weights, answers: Sequence[Answer] = ()
) -> tuple[int, int] | None:
    """Two rows to ask about, or None if no further answer is likely to change the choice.

    Rows with NaN are left out. A pair that has been answered or skipped is not asked again.
    Someone who has said "about equal" is spared the pairs that would get that answer too.

    >>> utilities = np.array([[1.0, 0.0], [0.2, 0.2], [0.0, 1.0]])
    >>> next_question(utilities, Weights.unrestricted(2))
    (0, 2)
    """
    rows = np.flatnonzero(preferred_mask(-utilities, weights))
    if len(rows) < 2 or len(answers) >= MAX_ANSWERS:
        return None
    candidates = utilities[rows]
    worst = worst_regrets(candidates, weights)
    if not worst.min():
        return None
    points = _probes(weights)
    best = winners(candidates, points)
    chosen = _candidates(worst, best)
    values = points @ candidates[chosen].T
    regrets = (points * candidates[best]).sum(axis=1)[:, None] - values

    asked = {frozenset((answer.first, answer.second)) for answer in answers}
    indifferent = any(answer.reply is Reply.EQUAL for answer in answers)
    scores = {}
    for a, b in combinations(range(len(chosen)), 2):
        pair = int(rows[chosen[a]]), int(rows[chosen[b]])
        lead = values[:, a] - values[:, b]
        tolerance = ABOUT_EQUAL * np.abs(utilities[pair[0]] - utilities[pair[1]]).max()
        if indifferent and (np.abs(lead[:_SAMPLES]) > tolerance).mean() < _LEAST_CLEAR:
            continue
        if frozenset(pair) not in asked and lead.min() < -TIE and lead.max() > TIE:
            scores[pair] = _regret_after(regrets, lead > 0)
    return min(scores, key=scores.__getitem__, default=None)


def _probes(weights: Weights) -> Floats:
    """Uniform samples for the chances, then points on the outside, where worst cases lie."""
    rng = np.random.default_rng(0)
    vertices = weights.vertices
    ends = vertices[rng.integers(len(vertices), size=(2, _SAMPLES))]
    share = rng.random((_SAMPLES, 1))
    chords = share * ends[0] + (1 - share) * ends[1]
    return np.vstack([weights.sample(_SAMPLES, rng), chords, vertices])


def _candidates(worst: Floats, best: Ints) -> Ints:
    if len(worst) <= 2 * _OF_EACH_KIND:
        return np.arange(len(worst))
    winning, wins = np.unique(best, return_counts=True)
    frequent = winning[np.argsort(-wins, kind="stable")[:_OF_EACH_KIND]]
    return np.union1d(frequent, np.argsort(worst, kind="stable")[:_OF_EACH_KIND])


def _regret_after(regrets: Floats, first_wins: np.ndarray) -> float:
    """What is expected to remain, if all the allowed weights are equally likely."""
    expected = 0.0
    for side in (first_wins, ~first_wins):
        chance = (side[:_SAMPLES].sum() + 0.5) / (_SAMPLES + 1)
        left = regrets[side]
        expected += chance * (left.max(axis=0).min() + _MEAN_COUNTS * left.mean(axis=0).min())
    return expected
