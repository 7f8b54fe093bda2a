"""The stored form of a run: its plan, and its frames."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated, Any, Self, get_args, get_type_hints

from pydantic import Field

from mosa_core.analysis.scoring import Scorer
from mosa_core.errors import MosaError
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem, with_ranges
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.snapshot import Frame
from mosa_core.runs.source import Source
from mosa_core.runs.store.known_records import KnownRecord, ReplicationsRecord
from mosa_core.runs.store.records import (
    Count,
    Many,
    ProblemRecord,
    Record,
    Text,
    WeightsRecord,
    build_weights,
    newer,
    weights_record,
)
from mosa_core.runs.store.result_records import (
    ResultRecord,
    Seed,
    Settings,
    SnapshotRecord,
    known_algorithm,
    plain_settings,
    ranges_of,
)
from mosa_core.runs.store.serialization import Unreadable
from mosa_core.search.arguments import MAX_BUDGET
from mosa_core.search.result import Result

MAX_FRAMES = 2_000


class SourceRecord(Record):
    """It can name a built-in problem or one that the operator offers, and never code."""

    kind: Text
    name: Text
    text: str  # the reader of problem files has its own limit
    noise: float | None
    objectives: int | None

    @classmethod
    def of(cls, source: Source) -> Self:
        return cls(**{name: getattr(source, name) for name in cls.model_fields})

    def build(self, ranges: list[list[float | None]] | None = None) -> Source:
        if self.kind not in get_args(get_type_hints(Source)["kind"]):
            raise newer(f"its problem is of the kind {self.kind[:40]!a}")
        pairs = None if ranges is None else tuple((best, worst) for best, worst in ranges)
        return Source(**self.model_dump(), ranges=pairs)


class AlgorithmConfigRecord(Record):
    algorithm: Text
    settings: Settings
    confirm: bool | None
    short_list: Count

    @classmethod
    def of(cls, config: AlgorithmConfig, plan: Plan) -> Self:
        return cls(
            # By name, since "auto" may come to mean another.
            algorithm=plan.algorithm_of(config)[0],
            settings=plain_settings(config.settings),
            confirm=config.confirm,
            short_list=int(config.short_list),
        )

    def build(self) -> AlgorithmConfig:
        return AlgorithmConfig(
            known_algorithm(self.algorithm), **self.model_dump(exclude={"algorithm"})
        )


class StartRecord(Record):
    result: ResultRecord
    weights: WeightsRecord

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(result=ResultRecord.of(result), weights=weights_record(result.weights))

    def build(self, problem: Problem) -> Result:
        return self.result.build(problem, build_weights(self.weights, len(problem.objectives)))


class PlanRecord(Record):
    """It holds nothing of a page's widgets, so those are free to change."""

    source: SourceRecord | None
    problem: ProblemRecord
    weights: WeightsRecord
    # A plan's `configs`, under their stored key.
    entrants: Annotated[list[AlgorithmConfigRecord], Field(min_length=1, max_length=50)]
    budget: Annotated[int, Field(ge=1, le=MAX_BUDGET)]
    seed: Seed
    start: StartRecord | None
    inherited: Count
    known: KnownRecord | None = None
    carried: list[ReplicationsRecord | None] = Field(default_factory=list, max_length=50)

    @classmethod
    def of(cls, plan: Plan, inherited: int) -> Self:
        return cls(
            source=None if plan.source is None else SourceRecord.of(plan.source),
            problem=ProblemRecord.of(plan.problem),
            weights=weights_record(plan.weights),
            entrants=[AlgorithmConfigRecord.of(each, plan) for each in plan.configs],
            budget=int(plan.budget),
            seed=int(plan.seed),
            start=None if plan.start is None else StartRecord.of(plan.start),
            inherited=inherited,
            known=None if plan.known is None else KnownRecord.of(plan.known),
            carried=[
                None if each is None else ReplicationsRecord.of(each) for each in plan.carried
            ],
        )

    def build(self) -> Plan:
        """If the source is gone or has changed, the problem has no simulator, but still shows."""
        problem = self.problem.build()
        source = None if self.source is None else self.source.build()
        if self.source is not None and source is not None:
            with suppress(MosaError):
                today = source.problem()
                if _shape(today) == _shape(problem):
                    ranges = ranges_of(problem)
                    problem = with_ranges(today, ranges)
                    if not isinstance(today, KnownProblem):
                        source = self.source.build(ranges)
        if len(self.carried) not in (0, len(self.entrants)):
            raise Unreadable("its earlier replications do not fit its algorithms")
        return Plan(
            problem,
            build_weights(self.weights, len(problem.objectives)),
            tuple(each.build() for each in self.entrants),
            self.budget,
            self.seed,
            source=source,
            start=None if self.start is None else self.start.build(problem),
            known=None if self.known is None else self.known.build(problem),
            carried=tuple(None if each is None else each.build(problem) for each in self.carried),
        )


class FramesRecord(Record):
    frames: Annotated[Many[Many[SnapshotRecord]], Field(max_length=MAX_FRAMES)]

    @classmethod
    def of(cls, frames: Sequence[Frame]) -> Self:
        return cls(frames=[[SnapshotRecord.of(each) for each in frame] for frame in frames])

    def build(self, plan: Plan, *, trusted: bool = True) -> tuple[Frame, ...]:
        problem, weights = plan.problem, plan.weights
        scorer = Scorer(problem, weights) if isinstance(problem, KnownProblem) else None
        names = [config.algorithm for config in plan.configs]
        if any([each.result.algorithm for each in frame] != names for frame in self.frames):
            raise Unreadable("its results do not fit its algorithms")
        return tuple(
            tuple(each.build(problem, weights, scorer, trusted=trusted) for each in frame)
            for frame in self.frames
        )


def _shape(problem: Problem) -> dict[str, Any]:
    """What must stay the same for old results to be results of this problem."""
    free: Any = {"description": True, "objectives": {"__all__": {"best", "worst"}}}
    return ProblemRecord.of(problem).model_dump(exclude=free)
