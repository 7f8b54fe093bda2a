"""The stored form of results and of the frames that replay a run."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Annotated, Any, Self, cast

import numpy as np
from pydantic import Field

from mosa_core.analysis.decision.pairing import is_correlation
from mosa_core.analysis.live_indicators import LiveIndicators
from mosa_core.analysis.scoring import Scorer, Scores
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Problem, column_names, variable_bounds, with_ranges
from mosa_core.runs.snapshot import Snapshot, snapshot_of
from mosa_core.runs.store.records import Count, Many, Record, Text, newer, storable
from mosa_core.runs.store.serialization import Unreadable
from mosa_core.search.arguments import MAX_SHORT_LIST
from mosa_core.search.registry import EVERY_ALGORITHM
from mosa_core.search.result import Failure, Result

MAX_DESIGNS = 100_000
LARGEST_VALUE = 1e150  # its square is still a number

Seed = Annotated[int, Field(ge=0, lt=2**64)]
Settings = Annotated[dict[Text, int | float | Text | Many[float]], Field(max_length=100)]

# Each array's type and shape: n designs, d variables, H objectives, m further outputs, v = H + m.
_ARRAYS = {
    "designs": (float, "nd"),
    "means": (float, "nH"),
    "stderr": (float, "nH"),
    "utilities": (float, "nH"),
    "beliefs": (float, "nH"),
    "outputs": (float, "nm"),
    "output_stderr": (float, "nm"),
    "replications": (np.int64, "n"),
    "feasible": (bool, "n"),
    "preferred": (bool, "n"),
    "proposed": (bool, "H"),
    "failure_share": (float, "n"),
    "reliable": (bool, "n"),
    "rare_events": (bool, "nv"),
    "correlation": (float, "nHnH"),
}
_OPTIONAL = {"failure_share", "reliable", "rare_events", "correlation"}  # a Result has defaults
_ATTRIBUTES = {name: name for name in _ARRAYS} | {
    "beliefs": "_beliefs",
    "correlation": "_correlation",
}


class FailureRecord(Record):
    design: Many[float]
    reason: Text


class ResultRecord(Record):
    """A result without its problem and weights, which many results share."""

    arrays: dict[str, np.ndarray]
    ranges: Many[Many[float | None]]  # each objective's best and worst, as the pilot left them
    confirmed: bool
    samples_used: Count
    samples_failed: Count
    failures: Annotated[list[FailureRecord], Field(max_length=1000)]
    error: Text | None
    algorithm: Text
    settings: Settings
    budget: Count
    seed: Seed
    follower_samples: Count = 0
    repeats_noise: bool = False
    agreed: bool = False

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(
            arrays={
                name: np.asarray(array, kind)
                for name, (kind, _) in _ARRAYS.items()
                if (array := getattr(result, _ATTRIBUTES[name])) is not None
            },
            ranges=ranges_of(result.problem),
            confirmed=bool(result.confirmed),
            samples_used=int(result.samples_used),
            samples_failed=int(result.samples_failed),
            failures=[
                FailureRecord(design=list(each.design), reason=storable(each.reason))
                for each in result.failures
            ],
            error=result.error and storable(result.error),
            algorithm=result.algorithm,
            settings=plain_settings(result.settings),
            budget=result.budget,
            seed=result.seed,
            follower_samples=int(result.follower_samples),
            repeats_noise=bool(result._repeats_noise),
            agreed=bool(result._agreed),
        )

    def build(self, problem: Problem, weights: Weights) -> Result:
        self._check_shapes(problem)
        arrays: dict[str, Any] = {_ATTRIBUTES[name]: each for name, each in self.arrays.items()}
        return Result(
            **arrays,
            confirmed=self.confirmed,
            samples_used=self.samples_used,
            samples_failed=self.samples_failed,
            failures=tuple(Failure(tuple(each.design), each.reason) for each in self.failures),
            error=self.error,
            problem=with_ranges(problem, self.ranges),
            weights=weights,
            algorithm=known_algorithm(self.algorithm),
            settings=self.settings,
            budget=self.budget,
            seed=self.seed,
            follower_samples=self.follower_samples,
            _repeats_noise=self.repeats_noise,
            _agreed=self.agreed,
        )

    def _check_shapes(self, problem: Problem) -> None:
        if extra := self.arrays.keys() - _ARRAYS.keys():
            raise newer(f"it has {min(extra)[:40]!a}")
        size = len(problem.objectives)
        lengths = {"d": len(problem.variables), "H": size, "m": len(column_names(problem)) - size}
        lengths["v"] = size + lengths["m"]
        lengths["n"] = np.size(self.arrays.get("replications", ()))
        for name, (kind, letters) in _ARRAYS.items():
            array = self.arrays.get(name)
            if array is None and name in _OPTIONAL:
                continue
            shape = tuple(lengths[letter] for letter in letters)
            if array is None or array.dtype != kind or array.shape != shape:
                raise Unreadable(f"the {name} of a result do not fit its problem")
        if [len(pair) for pair in self.ranges] != [2] * size:
            raise Unreadable("the ranges of a result do not fit its problem")


class SnapshotRecord(Record):
    """`figures` are the scores or live indicators. They only save time: see `build`."""

    result: ResultRecord
    confirming: bool
    truth: np.ndarray | None
    figures: Annotated[dict[Text, float | Text | None], Field(max_length=100)]

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        figures = snapshot.scores or snapshot.live_indicators
        return cls(
            result=ResultRecord.of(snapshot.result),
            confirming=snapshot.confirming,
            truth=snapshot.truth,
            figures=asdict(figures) if figures else {},
        )

    def build(
        self, problem: Problem, weights: Weights, scorer: Scorer | None, *, trusted: bool
    ) -> Snapshot:
        """Figures that are not the ones which this release shows are worked out afresh."""
        result = self.result.build(problem, weights)
        if not trusted:
            check_result(result)
            self._check_figures(result)
        if not result.feasible.any() or not self._has(LiveIndicators if scorer is None else Scores):
            return snapshot_of(result, self.confirming, scorer)
        figures: dict[str, Any] = self.figures
        if scorer is None:
            return Snapshot(result, self.confirming, None, None, LiveIndicators(**figures))
        return Snapshot(result, self.confirming, self.truth, Scores(**figures))

    def _has(self, kind: type[Scores | LiveIndicators]) -> bool:
        types = {each.name: cast(type, each.type) for each in fields(kind)}
        return self.figures.keys() == types.keys() and all(
            isinstance(value, types[name]) for name, value in self.figures.items()
        )

    def _check_figures(self, result: Result) -> None:
        truth = result.means if self.truth is None else self.truth
        numbers = np.array([each for each in self.figures.values() if isinstance(each, float)])
        fits = truth.dtype == float and truth.shape == result.means.shape
        if not (fits and _ordinary(truth) and _ordinary(numbers[~np.isnan(numbers)])):
            raise Unreadable("it has true values or scores that no search could give")


def plain_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: np.asarray(value).tolist() for name, value in settings.items()}


def known_algorithm(name: str) -> str:
    if name not in EVERY_ALGORITHM:
        raise newer(f"it uses the algorithm {name[:40]!a}")
    return name


def check_result(result: Result) -> None:
    """Refuse values from outside that no search could give: they may reach compiled code."""
    problem = result.problem
    if len(result.designs) > MAX_DESIGNS:
        raise Unreadable(f"a result has more than {MAX_DESIGNS:,} designs")
    failed = [each.design for each in result.failures]
    if any(len(design) != len(problem.variables) for design in failed):
        raise Unreadable("a failed design does not fit its problem")
    if not allowed(problem, np.vstack([result.designs, *failed])):
        raise Unreadable("it has designs that its variables do not allow")
    errors = np.hstack([result.stderr, result.output_stderr])
    errors = errors[~np.isnan(errors)]
    values = (result.means, result.utilities, result.outputs, result._beliefs, errors)
    scaled = all(None not in pair for pair in ranges_of(problem))
    shares, shared = result.failure_share, result._correlation
    if not (
        all(map(_ordinary, values))
        and (errors >= 0).all()
        and (result.replications >= 0).all()
        and (result.feasible | ~result.preferred).all()
        and (result.reliable | ~result.feasible).all()
        and not ((shares < 0) | (shares > 1)).any()
        and (shared is None or (len(shared) <= MAX_SHORT_LIST and is_correlation(shared)))
        and result.preferred.any() == result.feasible.any()
        and (scaled or not len(result.designs))
        and result.samples_failed <= result.samples_used <= result.budget
    ):
        raise Unreadable("it has values that no search could give")


def allowed(problem: Problem, designs: np.ndarray) -> bool:
    lows, highs = variable_bounds(problem)
    slack = 1e-9 * (highs - lows)
    if not ((designs >= lows - slack) & (designs <= highs + slack)).all():
        return False
    return all(
        (column == column.round()).all()
        if variable.integer or variable.labelled
        else not variable.choices or np.isin(column, variable.choices).all()
        for variable, column in zip(problem.variables, designs.T, strict=True)
    )


def _ordinary(values: np.ndarray) -> bool:
    return bool((np.abs(values) <= LARGEST_VALUE).all())


def ranges_of(problem: Problem) -> list[list[float | None]]:
    return [
        [None if end is None else float(end) for end in (objective.best, objective.worst)]
        for objective in problem.objectives
    ]
