"""Replications made after a run, and how they join what the run measured."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mosa_core.analysis.decision import pairing
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.reliability import with_failures
from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.errors import MosaError
from mosa_core.search.intervals import correlation_of, errors_of

LEAST_TO_CONFIRM = 10
# Tuned. An outcome is rare if under one replication in 20 has it, and judged once 10 have had it.
RARE_SHARE = 0.05
ENOUGH_EVENTS = 10
# Derived: with k + 4 in place of k, 1.96 standard errors reach about a Poisson count's upper limit.
UNSEEN_EVENTS = 4
_FEW = 5  # derived: above the root of ENOUGH_EVENTS + UNSEEN_EVENTS
_UNUSUAL_SHARE = 1 / 6  # derived: half of what normal noise gives, whose kurtosis is 3

_FOREIGN = "These extra replications belong to another run. Start the decision anew."


@dataclass(frozen=True)
class Batch:
    """Fresh replications of one design: its objectives, then its further outputs."""

    row: int
    count: int  # not counting those that failed
    failed: int
    means: tuple[float, ...]
    squares: tuple[float, ...]  # sums of squared deviations from the means
    utilities: tuple[float, ...]
    # The size of the deviations that make up `squares`: the root of (sum of 4th powers / squares).
    # The name is a stored key.
    swings: tuple[float, ...] = ()
    # (H, k, H) flattened: with each of the k batches in a row that shared its seeds, itself too.
    correlation: tuple[float, ...] = ()


def with_extra(alternatives: Alternatives, batches: tuple[Batch, ...]) -> Alternatives:
    """Pool `batches` with confirmed figures.

    Unconfirmed figures are optimistic, so they are replaced once there are enough fresh ones.
    """
    if not batches:
        return alternatives
    size = len(alternatives.objectives)
    means = np.hstack([alternatives.means, alternatives.outputs])
    stderr = np.hstack([alternatives.stderr, alternatives.output_stderr])
    utilities, counts = alternatives.utilities.copy(), alternatives.replications.copy()
    confirmed, rare = alternatives.confirmed.copy(), alternatives.rare_events.copy()
    least_errors = np.zeros_like(stderr)
    if any(each.row >= len(means) or len(each.means) != means.shape[1] for each in batches):
        raise MosaError(_FOREIGN)
    for row in {batch.row for batch in batches if batch.count}:
        fresh = [batch for batch in batches if batch.row == row and batch.count]
        count, earlier = int(counts[row]), np.nan_to_num(stderr[row])
        parts = list(fresh)
        if confirmed[row]:
            squares = earlier**2 * count * (count - 1)
            parts.append(Batch(row, count, 0, *map(tuple, (means[row], squares, utilities[row]))))
        elif sum(part.count for part in parts) < LEAST_TO_CONFIRM:
            continue
        counts[row], means[row], stderr[row], utilities[row] = _pooled(parts)
        confirmed[row] = True
        rare[row], least_errors[row] = _rare_events(fresh, stderr[row], rare[row], earlier, count)

    paired = alternatives.pairing
    if len(paired.rows) or any(batch.correlation for batch in batches):
        rows = np.union1d(paired.rows, [batch.row for batch in batches])
        rows = rows[confirmed[rows]]
        joint, covariance = _pooled_in_rounds(alternatives, batches, rows)
        worth = -np.sign(alternatives.spans) * alternatives.slopes[rows]
        utilities[rows] += worth * (joint - means[rows, :size])
        errors = np.maximum(errors_of(covariance), least_errors[rows, :size])
        means[rows, :size] = joint
        stderr[rows, :size] = np.where(counts[rows, None] > 1, errors, stderr[rows, :size])
        paired = pairing.Pairing(rows, correlation_of(covariance, errors))
    stderr = np.maximum(stderr, least_errors)
    made, failed = np.zeros((2, len(means)))
    for batch in batches:
        made[batch.row] += batch.count + batch.failed
        failed[batch.row] += batch.failed
    return replace(
        with_failures(alternatives, made, failed),
        means=means[:, :size],
        stderr=stderr[:, :size],
        outputs=means[:, size:],
        output_stderr=stderr[:, size:],
        utilities=utilities,
        replications=counts,
        confirmed=confirmed,
        rare_events=rare,
        pairing=paired,
    )


def _pooled(parts: list[Batch]) -> tuple[int, Floats, Floats, Floats]:
    counts = np.array([part.count for part in parts])
    total = int(counts.sum())
    means = np.array([part.means for part in parts])
    mean = means[0] + counts @ (means - means[0]) / total
    squares = np.sum([part.squares for part in parts], axis=0) + counts @ (means - mean) ** 2
    utilities = counts @ np.array([part.utilities for part in parts]) / total
    return total, mean, np.sqrt(squares / (total * (total - 1) or np.nan)), utilities


def _rare_events(
    fresh: list[Batch], errors: Floats, flagged: Mask, earlier: Floats, count: int
) -> tuple[Mask, Floats]:
    """Which of a design's means a rare event affects now, and the least error that each keeps.

    `flagged`, the `earlier` errors and their `count` are the run's. k outcomes of size L give
    squares of k L^2 and fourth powers of k L^4, so the two sums tell both k and L.
    """
    known = [batch for batch in fresh if batch.swings]
    if not known:
        return flagged, earlier * flagged
    squares, swings = np.array([(each.squares, each.swings) for each in known]).swapaxes(0, 1)
    total = squares.sum(axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):  # NaN where nothing varied
        swing = np.sqrt((squares / total * swings**2).sum(axis=0))
        events = total / swing**2
        widened = errors * np.sqrt(1 + UNSEEN_EVENTS / events)
    made, count = sum(each.count for each in known), max(count, LEAST_TO_CONFIRM)
    found = events < min(ENOUGH_EVENTS, RARE_SHARE * made)
    # Ordinary noise must not pass for the event. Either a few outcomes of the size now seen would
    # explain the run's error, or the spread is as wide as that error implied.
    outlying = (events < _UNUSUAL_SHARE * made) & (_FEW * swing >= earlier * count)
    as_wide = total / made >= earlier**2 * count / 2
    still = flagged & ~((events >= ENOUGH_EVENTS) & (outlying | as_wide))
    return still | found, np.maximum(earlier * still, np.where(found, widened, 0))


def _pooled_in_rounds(
    alternatives: Alternatives, batches: tuple[Batch, ...], rows: Ints
) -> tuple[Floats, Floats]:
    """The means of `rows` and their covariance, with each round's shared noise allowed for."""
    own, valid = alternatives.correlation, alternatives.confirmed[rows]
    means, counts = alternatives.means[rows], alternatives.replications[rows] * valid
    errors = alternatives.errors[rows] * valid[:, None]
    covariance = pairing.covariance_of(alternatives.pairing.among(rows, own), errors)
    for members, shared in _rounds(batches, own):
        fresh, errors, added = means.copy(), np.zeros_like(means), np.zeros_like(counts)
        for batch in members:
            at = rows == batch.row
            fresh[at], added[at] = batch.means[: len(own)], batch.count
            pairs = max(batch.count * (batch.count - 1), 1)
            errors[at] = np.sqrt(np.array(batch.squares[: len(own)]) / pairs)
        counts = counts + added
        fresh_covariance = pairing.covariance_of(shared.among(rows, own), errors)
        shares = added / np.maximum(counts, 1)
        means, covariance = pairing.pooled(means, covariance, fresh, fresh_covariance, shares)
    return means, covariance


def _rounds(
    batches: tuple[Batch, ...], own: Floats
) -> Iterator[tuple[tuple[Batch, ...], pairing.Pairing]]:
    """The batches that shared their seeds. One with no correlation is a round by itself."""
    size = len(own)
    while batches:
        count = max(1, len(batches[0].correlation) // size**2)
        members, batches = batches[:count], batches[count:]
        rows = np.array([batch.row for batch in members])
        numbers = np.concatenate([batch.correlation or own.ravel() for batch in members])
        if numbers.size != (count * size) ** 2 or len(rows) != count or (np.diff(rows) <= 0).any():
            raise MosaError(_FOREIGN)
        correlation = numbers.reshape(count, size, count, size)
        if not pairing.is_correlation(correlation):
            raise MosaError(_FOREIGN)
        yield members, pairing.Pairing(rows, correlation)
