"""Immutable pictures of a run, which any thread may read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mosa_core.analysis.live_indicators import LiveIndicators, live_indicators_of
from mosa_core.analysis.scoring import Scorer, Scores
from mosa_core.arrays import Floats, read_only
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem, objective_ranges
from mosa_core.search.driver import Search
from mosa_core.search.result import Result


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One search at one moment.

    With a feasible design it has `scores` if the true answer is known, else `live_indicators`.
    """

    result: Result
    confirming: bool
    truth: Floats | None  # (n, H) noiseless values of the result's designs
    scores: Scores | None
    live_indicators: LiveIndicators | None = None

    @property
    def nbytes(self) -> int:
        parts = [*vars(self.result).values(), self.truth]
        return sum(part.nbytes for part in parts if isinstance(part, np.ndarray))


Frame = tuple[Snapshot, ...]  # one for each algorithm, at the same replication mark


def take_snapshot(search: Search, scorer: Scorer | None) -> Snapshot:
    return snapshot_of(search.result(), search.confirming, scorer)


def snapshot_of(result: Result, confirming: bool, scorer: Scorer | None) -> Snapshot:
    truth = scores = live_indicators = None
    if scorer is not None and isinstance(result.problem, KnownProblem) and len(result.designs):
        truth = read_only(result.problem.true_objectives(result.designs))
    if result.feasible.any():
        if scorer is None:
            live_indicators = live_indicators_of(result)
        else:
            scores = scorer.score(result)
    return Snapshot(result, confirming, truth, scores, live_indicators)


def with_earlier_counts(snapshot: Snapshot, start: Snapshot) -> Snapshot:
    """`snapshot` of a search that continued from `start`, with the replications of both."""
    now, earlier = snapshot.result, start.result
    result = replace(
        now,
        samples_used=earlier.samples_used + now.samples_used,
        samples_failed=earlier.samples_failed + now.samples_failed,
        follower_samples=earlier.follower_samples + now.follower_samples,
        failures=now.failures or earlier.failures,
        budget=earlier.samples_used + now.budget,
    )
    return replace(snapshot, result=result)


def has_ranges(problem: Problem) -> bool:
    """Whether every objective has its best and its worst value."""
    return not np.isnan(objective_ranges(problem)[1]).any()


def ranged_problem(problem: Problem, frames: Sequence[Frame]) -> Problem | None:
    """`problem` with the ranges that its pilot proposed; None until the pilot is over."""
    latest = [snapshot.result.problem for frame in frames[-1:] for snapshot in frame]
    return next(filter(has_ranges, [problem, *latest]), None)


def replications_spent(frame: Frame) -> int:
    """By the algorithm that has spent most."""
    return max(snapshot.result.samples_used for snapshot in frame)


def replay_stops(frames: Sequence[Frame]) -> dict[int, int]:
    """Indices of frames by the replications spent on average, to three digits.

    The most that any algorithm has spent would not do: after a large batch it stands still.
    """
    spent = (np.mean([snapshot.result.samples_used for snapshot in frame]) for frame in frames)
    return {int(float(f"{mean:.3g}")): index for index, mean in enumerate(spent)}


def result_among(frames: Sequence[Frame], algorithm: str, spent: int) -> Result | None:
    results = (snapshot.result for frame in reversed(frames) for snapshot in frame)
    return next((r for r in results if (r.algorithm, r.samples_used) == (algorithm, spent)), None)
