"""Finding a point well inside some limits, however small a share of the box they leave."""

from collections.abc import Sequence

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.region.limits import FAR, Limit

STARTS = 512
ATTEMPTS = 4
TRIALS = 128  # random steps tried at once
MOST_ROUNDS = 600
PATIENCE = 20  # rounds without progress before an attempt ends
# A good direction is tried at these multiples of its length.
STRETCHES = 2.0 ** np.arange(-1, 5)[:, None]


def find_interior_point(limits: Sequence[Limit], rng: np.random.Generator) -> Floats:
    """A point with much room to every limit; failing that, the nearest miss."""
    size = len(limits[0].involved)
    if not size:
        return np.empty(0)
    best, best_score = np.zeros(size), np.inf
    for _ in range(ATTEMPTS):
        starts = np.vstack([np.full((3, size), [[0.5], [0], [1]]), rng.random((STARTS, size))])
        if best_score < np.inf:
            starts = starts[3:]  # they would lead to the same miss again
        point, score = _descend(limits, starts, rng)
        if score < best_score:
            best, best_score = point, score
        if best_score <= 0:
            break
    return best


def _scores(limits: Sequence[Limit], points: Floats) -> Floats:
    """Outside, the length of the excesses; inside, minus a smooth version of the least room."""
    excess = np.column_stack([limit.excess(points) for limit in limits])
    worst = excess.max(axis=1)
    outside = np.maximum(worst, np.linalg.norm(excess.clip(0), axis=1))
    inside = -1 / np.linalg.norm(1 / np.minimum(excess, -1 / FAR), axis=1)
    return np.where(worst > 0, outside, inside)


def _descend(
    limits: Sequence[Limit], starts: Floats, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Random steps of every length and sparsity, since the functions may be steps or kinks."""
    scores = _scores(limits, starts)
    point, score = starts[np.argmin(scores)], float(scores.min())
    size, stalled = len(point), 0
    trail = [point]
    while score < FAR and stalled < PATIENCE and len(trail) <= MOST_ROUNDS:
        shortest = np.log10(np.clip(abs(score) / 100, 1e-12, 1e-3))
        lengths = 10 ** rng.uniform(shortest, 0, (TRIALS, 1))
        moved = rng.random((TRIALS, size)) < float(size) ** -rng.random((TRIALS, 1))
        trials = np.clip(point + lengths * moved * rng.standard_normal((TRIALS, size)), 0, 1)
        scores = _scores(limits, trials)
        # The steps that helped mostly help together too, and so does going on the same way.
        together = (trials[scores < score] - point).sum(axis=0) / 4
        onwards = trials[np.argmin(scores)] - trail[max(0, len(trail) - 5)]
        leaps = np.clip(point + np.vstack([STRETCHES * together, STRETCHES * onwards]), 0, 1)
        trials, scores = np.vstack([trials, leaps]), np.append(scores, _scores(limits, leaps))
        lowest = float(scores.min())
        stalled = 0 if lowest < score - 1e-3 * abs(score) else stalled + 1
        if lowest < score:
            point, score = trials[np.argmin(scores)], lowest
        trail.append(point)
    return point, score
