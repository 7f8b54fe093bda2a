"""Simulate more: further replications, spent where noise could change the choice."""

from collections.abc import Iterator

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import Assessment, assess
from mosa_core.analysis.decision.extra_replications import LEAST_TO_CONFIRM, Batch, with_extra
from mosa_core.arrays import Floats, Ints
from mosa_core.errors import MosaError, whole_number
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import column_names
from mosa_core.search.columns import Columns
from mosa_core.search.evaluation import Answers
from mosa_core.search.intervals import correlation_of, errors_of
from mosa_core.search.result import Result

LEAST_MORE = 2 * LEAST_TO_CONFIRM
MOST_MORE = 200_000
ROUNDS = 8
MOST_CANDIDATES = 12  # in one round
_LEAST_NOISE_LOSS = 0.1  # of the largest, since every candidate gets as many replications
_DRAWS = 4_000  # enough to tell who the candidates are
_STREAM = 0x6D6F7265  # keeps these random numbers apart from those of the run


def suggested_more(result: Result) -> int:
    """A tenth of the run, so that it takes a tenth of the time."""
    return int(np.clip(float(f"{result.samples_used / 10:.1g}"), LEAST_MORE, MOST_MORE))


def spent(batches: tuple[Batch, ...]) -> int:
    return sum(batch.count + batch.failed for batch in batches)


def simulate_more(
    result: Result, weights: Weights, budget: int, batches: tuple[Batch, ...] = ()
) -> Iterator[tuple[Batch, ...]]:
    """Spend up to `budget` replications in rounds, and yield all the batches after each.

    In a round, the candidates share fresh seeds, so that their differences get narrow errors.
    It ends early once noise no longer matters at all. The same arguments give the same batches.
    """
    left = whole_number(budget, "The number of further replications", LEAST_MORE, MOST_MORE)
    problem = result.problem
    if problem.simulate is None:
        raise MosaError("This run has no simulator here, so it cannot be simulated further.")
    if result._repeats_noise:
        raise MosaError(
            "The model gives the same random numbers under every seed, so more replications would "
            "add nothing. Have it draw from the rng or seed that it is given, and run again."
        )
    measured, columns = Alternatives.from_result(result), Columns(problem)
    for rounds_left in range(max(1, min(ROUNDS, left // (3 * LEAST_MORE))), 0, -1):
        assessment = assess(with_extra(measured, batches), weights, _DRAWS)
        rows = _candidates(assessment, left // rounds_left)
        if not len(rows):
            return
        count, seed = left // rounds_left // len(rows), [result.seed, _STREAM, spent(batches)]
        answers = Answers(column_names(problem), columns.table, np.random.default_rng(seed))
        losses = np.empty((len(rows), count, columns.table.shape[1]))
        for place, design in enumerate(result.designs[rows]):
            answers.rng = np.random.default_rng(seed)
            losses[place] = answers.simulate(problem.simulate, np.tile(design, (count, 1)))
        if np.isnan(losses).all():
            raise MosaError(answers.complaint(problem))
        batches += round_of(rows, losses, columns)
        left -= count * len(rows)
        yield batches


def _candidates(assessment: Assessment, budget: int) -> Ints:
    """The rows whose noise costs most utility, in ascending order."""
    noise_losses = assessment.noise_losses.copy()
    least = _LEAST_NOISE_LOSS * noise_losses.max()
    if assessment.choice_is_uncertain:
        noise_losses[assessment.choice] = np.inf
    rows = np.argsort(-noise_losses, kind="stable")[
        : min(MOST_CANDIDATES, budget // LEAST_TO_CONFIRM)
    ]
    return np.sort(rows[noise_losses[rows] > least])


def round_of(rows: Ints, losses: Floats, columns: Columns) -> tuple[Batch, ...]:
    """The batches for `losses` (designs, replications, columns), in which NaN marks a failure."""
    size, worked = columns.n_objectives, ~np.isnan(losses)
    counts = worked[:, :, 0].sum(axis=1)
    # Measured from one of them, identical replications have a spread of exactly zero.
    origins = np.nan_to_num(np.fmax.reduce(losses, axis=1))
    offsets = np.nansum(losses - origins[:, None], axis=1) / np.maximum(counts, 1)[:, None]
    deviations = np.where(worked, losses - origins[:, None] - offsets[:, None], 0)
    squares = (deviations**2).sum(axis=1)
    parts = deviations**2 / np.where(squares > 0, squares, 1)[:, None]
    means, roots = columns.in_units(origins + offsets, squares)
    _, swings = columns.in_units(origins, (parts * deviations**2).sum(axis=1))
    products = np.tensordot(deviations[:, :, :size], deviations[:, :, :size], (1, 1))
    correlation = correlation_of(products, errors_of(products)).reshape(len(rows), -1)
    figures = (means, roots**2, 1 - (origins + offsets)[:, :size], swings, correlation)
    failed = losses.shape[1] - counts
    return tuple(
        Batch(int(row), int(counts[at]), int(failed[at]), *(tuple(f[at].tolist()) for f in figures))
        for at, row in enumerate(rows)
    )
