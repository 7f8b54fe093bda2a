"""The designs that a workshop chooses among. It keeps its own copy, so it outlives any run."""

from dataclasses import replace
from functools import lru_cache
from typing import Any, Literal, Self

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import assess
from mosa_core.analysis.exactness import all_agreed
from mosa_core.errors import MosaError
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.weights import Weights
from mosa_core.runs.store.records import (
    ObjectiveRecord,
    ProblemRecord,
    Record,
    StatementRecord,
    build_weights,
    weights_record,
)

MOST_DESIGNS = 2_000

Origin = Literal["table", "run", "common", "cover"]  # the last two are the room's own searches

_BY_ROW = (
    "means",
    "stderr",
    "utilities",
    "replications",
    "confirmed",
    "outputs",
    "output_stderr",
    "designs",
    "rare_events",
)


class CandidateSet(Record):
    """What one table, run or search offers: all that is feasible and could be anyone's best."""

    origin: Origin
    round: int
    searched: list[StatementRecord]  # the weights that it was found for
    replications: int
    seed: int
    names: list[str]
    objectives: list[ObjectiveRecord]
    problem: ProblemRecord | None
    arrays: dict[str, np.ndarray]
    agreed: bool = False  # settled here, since the stored problem has no model to look into
    repeats_noise: bool = False

    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other

    @classmethod
    def of(
        cls,
        found: Alternatives,
        origin: Origin,
        searched: Weights | None = None,
        *,
        round: int = 0,
        replications: int = 0,
        seed: int = 0,
    ) -> Self:
        anything = Weights.unrestricted(len(found.objectives))
        rows = np.flatnonzero(preferred_mask(-found.eligible_utilities, anything))
        if not len(rows):
            assess(found, anything)  # it raises, and names the nearest miss
        if len(rows) > MOST_DESIGNS:
            raise MosaError(
                f"A workshop takes up to {MOST_DESIGNS:,} {found.noun}s that no other beats on "
                f"every objective, and there are {len(rows):,}. Leave some out."
            )
        return cls(
            origin=origin,
            round=round,
            searched=weights_record(searched or anything),
            replications=replications,
            seed=seed,
            names=[found.names[row] for row in rows.tolist()],
            objectives=[ObjectiveRecord.of(each) for each in found.objectives],
            problem=None if found.problem is None else ProblemRecord.of(found.problem),
            arrays={name: getattr(found, name)[rows] for name in _BY_ROW},
            agreed=all_agreed(found),
            repeats_noise=bool(found.repeats_noise),
        )

    def by_row(self, name: str) -> np.ndarray:
        if name == "rare_events" and name not in self.arrays:  # earlier releases kept none
            return np.zeros_like(np.hstack([self.arrays["means"], self.arrays["outputs"]]), bool)
        return self.arrays[name]

    @property
    def weights(self) -> Weights:
        return build_weights(self.searched, len(self.objectives))


@lru_cache(maxsize=32)
def pool_of(candidate_sets: tuple[CandidateSet, ...]) -> Alternatives:
    """Every set's rows, in order. A design keeps its row and its name as the pool grows."""
    first = candidate_sets[0]
    arrays: dict[str, Any] = {
        name: np.concatenate([each.by_row(name) for each in candidate_sets]) for name in _BY_ROW
    }
    pool = Alternatives(
        title="",
        names=first.names,
        objectives=[each.build() for each in first.objectives],
        correlation=np.eye(len(first.objectives)),
        problem=None if first.problem is None else first.problem.build(),
        agreed=any(each.agreed for each in candidate_sets),
        repeats_noise=any(each.repeats_noise for each in candidate_sets),
        **arrays,
    )
    if first.problem is None:
        return pool
    last = int(first.names[-1].split()[-1]) if first.origin == "run" else 0
    kept = first.names if last else []  # as they are numbered in the run
    numbers = range(last + 1, last + 1 + len(pool.means) - len(kept))
    return replace(pool, names=[*kept, *(f"Design {each}" for each in numbers)])


def competing_rows(pool: Alternatives) -> np.ndarray:
    """The rows that compete.

    Unconfirmed figures are optimistic, so they give way once there are confirmed ones. A design
    that was found twice counts once, with its better measured figures.
    """
    rows = np.flatnonzero(pool.confirmed == pool.confirmed.any())
    if pool.problem is None:
        return rows
    rows = rows[np.argsort(-pool.replications[rows], kind="stable")]
    return np.sort(rows[np.unique(pool.designs[rows], axis=0, return_index=True)[1]])
