"""Rank acceptability (SMAA-2): who comes where, over the allowed weights and the noise.

Each draw takes uniform weights and, for every alternative, a normal error in its utility. The
errors of paired alternatives are drawn together.
"""

from dataclasses import dataclass

import numpy as np

from mosa_core.analysis.decision.pairing import Pairing
from mosa_core.arrays import Floats, Ints, compiled
from mosa_core.preferences.dominance import neighbourhoods
from mosa_core.preferences.weights import Weights

DRAWS = 20_000
LEAST_DRAWS = 1_000
# Past this many looks at an alternative, the draws stop early, so that a page stays usable.
MOST_VISITS = 50_000_000
ALL_RANKS_UP_TO = 100
RANKS_OF_MANY = 10
_MOST_STANDARD_ERRORS = 6.0  # a row that cannot place even with this error is not drawn
_AT_ONCE = 1_000  # draws of paired errors, to bound the memory
_TIE = 1e-11  # an error too small to matter, which shares out ties evenly


@dataclass(frozen=True, eq=False)
class Acceptability:
    ranks: Floats  # (n, places) the share of draws in each place
    central_weights: Floats  # (n, H) the mean of the weights at which it won; NaN if it never did
    best_utility: float  # the mean over the weights of the highest mean utility
    mean_weights: Floats  # (H,) of the same draws
    noise_losses: Floats  # (n,) each one's part of the utility expected to be lost to noise
    draws: int


def acceptability(
    utilities: Floats,
    errors: Floats,
    correlation: Floats,
    pairing: Pairing,
    weights: Weights,
    draws: int = DRAWS,
) -> Acceptability:
    """For `utilities` (n, H) with standard `errors`. The same input gives the same figures."""
    count, size = utilities.shape
    rng = np.random.default_rng(0)
    points = _spread(weights, draws, rng)
    totals = utilities @ weights.centre
    groups = neighbourhoods(utilities, max(64, int(count**0.5) // 2))
    # The likely winners come first, so that the bar for a place rises at once.
    groups = [group[np.argsort(-totals[group], kind="stable")] for group in groups]
    groups.sort(key=lambda group: -totals[group[0]])
    order = np.concatenate(groups)
    starts = np.cumsum([0, *map(len, groups)], dtype=np.int64)
    upper_bounds = (utilities + _MOST_STANDARD_ERRORS * (errors + _TIE))[order]
    group_bounds = np.maximum.reduceat(upper_bounds, starts[:-1])

    places = count if count <= ALL_RANKS_UP_TO else RANKS_OF_MANY
    placed = np.empty((draws, places), dtype=np.int64)
    best, noise_losses = np.empty(draws), np.zeros(count)
    columns = np.full(count, -1)
    columns[pairing.rows] = np.arange(len(pairing.rows))
    rows = (utilities[order], errors[order], upper_bounds, columns[order])
    noise = (np.array(correlation), _paired_errors(errors, pairing, points, rng))
    made = _draw(*rows, *noise, starts, group_bounds, points, rng, placed, best, noise_losses)

    placed, points = order[placed[:made]], points[:made]
    tallies = np.column_stack([np.bincount(column, minlength=count) for column in placed.T])
    sums = np.zeros((count, size))
    np.add.at(sums, placed[:, 0], points)
    return Acceptability(
        ranks=tallies / made,
        central_weights=sums / np.where(tallies[:, :1] > 0, tallies[:, :1], np.nan),
        best_utility=float(best[:made].mean()),
        mean_weights=points.mean(axis=0),
        noise_losses=noise_losses[np.argsort(order)] / made,
        draws=made,
    )


def _spread(weights: Weights, draws: int, rng: np.random.Generator) -> Floats:
    """On a segment, even steps give the shares to within one draw."""
    if len(weights.vertices) != 2:
        return weights.sample(draws, rng)
    start, end = weights.vertices
    return start + (rng.permutation(draws)[:, None] + 0.5) / draws * (end - start)


def _paired_errors(
    errors: Floats, pairing: Pairing, points: Floats, rng: np.random.Generator
) -> Floats:
    """The error in each paired alternative's utility, for each draw: (draws, p)."""
    drawn = np.empty((len(points), len(pairing.rows)))
    root = pairing.root() * errors[pairing.rows].ravel()
    for start in range(0, len(points) if drawn.size else 0, _AT_ONCE):
        some = points[start : start + _AT_ONCE]
        noise = rng.standard_normal((len(some), len(root))) @ root
        by_objective = noise.reshape(len(some), -1, some.shape[1])
        drawn[start : start + _AT_ONCE] = np.einsum("dph,dh->dp", by_objective, some)
    return drawn


@compiled
def _draw(
    utilities: Floats,
    errors: Floats,
    upper_bounds: Floats,
    columns: Ints,  # of `paired`; -1 for a row that errs independently
    correlation: Floats,
    paired: Floats,
    starts: Ints,
    group_bounds: Floats,
    points: Floats,
    rng: np.random.Generator,
    placed: Ints,
    best: Floats,
    noise_losses: Floats,
) -> int:
    """Fill `placed`, `best` and `noise_losses`, and return the number of draws made."""
    places, size = placed.shape[1], points.shape[1]
    top = np.empty(places)
    visits = 0
    for draw in range(len(points)):
        if visits > MOST_VISITS and draw >= LEAST_DRAWS:
            return draw
        top[:] = -np.inf
        # The favourite has the highest mean: it is what one would choose, knowing the weights.
        best_row, best[draw], its_value, its_variance, top_variance = 0, -np.inf, 0.0, 0.0, 0.0
        for group in range(len(group_bounds)):
            if _weighted(points, draw, group_bounds, group) < top[-1]:
                continue
            visits += starts[group + 1] - starts[group]
            for row in range(starts[group], starts[group + 1]):
                if _weighted(points, draw, upper_bounds, row) < top[-1]:
                    continue
                visits += size
                variance = 0.0
                for h in range(size):
                    part = points[draw, h] * errors[row, h]
                    for k in range(size):
                        variance += part * correlation[h, k] * points[draw, k] * errors[row, k]
                variance = max(variance, 0.0)
                mean = _weighted(points, draw, utilities, row)
                if columns[row] < 0:
                    value = mean + (np.sqrt(variance) + _TIE) * rng.standard_normal()
                else:
                    value = mean + paired[draw, columns[row]] + _TIE * rng.standard_normal()
                if mean > best[draw]:
                    best_row, best[draw], its_value, its_variance = row, mean, value, variance
                place = places
                while place and value > top[place - 1]:
                    if place < places:
                        top[place], placed[draw, place] = top[place - 1], placed[draw, place - 1]
                    place -= 1
                if place < places:
                    top[place], placed[draw, place] = value, row
                if place == 0:
                    top_variance = variance
        if its_variance + top_variance > 0:
            share = (top[0] - its_value) / (its_variance + top_variance)
            noise_losses[best_row] += share * its_variance
            noise_losses[placed[draw, 0]] += share * top_variance
    return len(points)


@compiled
def _weighted(points: Floats, draw: int, table: Floats, row: int) -> float:
    total = 0.0
    for h in range(points.shape[1]):
        total += points[draw, h] * table[row, h]
    return total
