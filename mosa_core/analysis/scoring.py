"""A result measured against the truth, on a problem whose front is known."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mosa_core.analysis import indicators
from mosa_core.analysis.hypervolume import ReferenceBox
from mosa_core.analysis.indicators import Undefined
from mosa_core.arrays import Floats, read_only
from mosa_core.errors import MosaError
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.weights import Weights
from mosa_core.problems.known import KnownProblem, cheapest_points
from mosa_core.problems.problem import objective_ranges, to_losses
from mosa_core.search.result import Result, recommendations

REGRET_WEIGHTS = 200


@dataclass(frozen=True)
class Scores:
    """The indicators of one result; None where one is not defined."""

    gd: float
    hv_ratio: float | None
    hv_note: str  # why the ratio is not defined, or that it is an estimate; otherwise empty
    spacing: float | None
    spread: float | None
    igd_plus: float
    regret: float


class Scorer:
    """Scores results on one problem under one weight set. Each part is computed when needed."""

    def __init__(self, problem: KnownProblem, weights: Weights | None = None) -> None:
        if not isinstance(problem, KnownProblem):
            raise MosaError("Scoring needs a true front. Use a problem from get_problem(name).")
        size = len(problem.objectives)
        weights = Weights.unrestricted(size) if weights is None else weights
        if not isinstance(weights, Weights) or weights.n_objectives != size:
            raise MosaError(f"Give Weights for {size} objectives, as {problem.name} has.")
        self.problem = problem
        self.weights = weights

    @cached_property
    def preferred_front(self) -> Floats:
        """The points of the true front that nothing beats under the weights."""
        front = self.problem.front()
        if front.shape[1] > 3:  # the sample is coarse, and can miss a small part altogether
            front = np.unique(np.vstack([front, self.best_points]), axis=0)
        return read_only(self._unbeaten(front))

    @cached_property
    def best_points(self) -> Floats:
        """The points of the true front that are best at some sampled weight or vertex."""
        points = np.vstack([self._best_at_samples, self._best_at(self.weights.vertices)])
        # A vertex with a weight of 0 has ties, some of which the other weights break.
        return read_only(self._unbeaten(np.unique(points, axis=0)))

    def regret(self, result: Result) -> float:
        """The mean true utility that `result.recommend(w)` loses, over 200 uniform weights.

        Utility runs from 0 to 1 between the ends of the true front, whatever the problem's
        scaling: each weight vector is converted so that it states the same trade-off there.
        """
        chosen = self._truth(result)[recommendations(result, self._samples)]
        span = self._front_span
        weights = self._samples * span / objective_ranges(self.problem)[1]
        weights /= weights.sum(axis=1, keepdims=True)
        return indicators.decision_regret(chosen / span, self._best_at_samples / span, weights)

    def score(self, result: Result) -> Scores:
        """Every indicator. All but regret see the truly unbeaten designs, in their own units."""
        found, reference = self._unbeaten(self._truth(result)), self.preferred_front
        hv_ratio, hv_note = self._hypervolume_ratio(found)
        return Scores(
            gd=indicators.generational_distance(found, reference),
            hv_ratio=hv_ratio,
            hv_note=hv_note,
            spacing=_if_defined(indicators.spacing, found),
            spread=_if_defined(indicators.maximum_spread, found, reference),
            igd_plus=indicators.igd_plus(found, reference),
            regret=self.regret(result),
        )

    @cached_property
    def _samples(self) -> Floats:
        return self.weights.sample(REGRET_WEIGHTS, 0)

    @cached_property
    def _best_at_samples(self) -> Floats:
        return self._best_at(self._samples)

    @cached_property
    def _front_span(self) -> Floats:
        return np.ptp(self.problem.front(), axis=0)

    @cached_property
    def _box(self) -> ReferenceBox:
        return ReferenceBox(self.preferred_front)

    def _best_at(self, weights: Floats) -> Floats:
        return cheapest_points(self.problem, weights / objective_ranges(self.problem)[1])

    def _unbeaten(self, values: Floats) -> Floats:
        return values[preferred_mask(to_losses(self.problem, values), self.weights)]

    def _truth(self, result: Result) -> Floats:
        ours, theirs = self.problem, result.problem
        if (theirs.name, theirs.variables) != (ours.name, ours.variables):
            raise MosaError(
                f"This result is for another problem ({theirs.name}, {len(theirs.variables)} "
                "variables). Score it with Scorer(result.problem, weights)."
            )
        if not len(result.designs):
            raise MosaError("There is no design to score yet. Let the search run further.")
        return ours.true_objectives(result.designs)

    def _hypervolume_ratio(self, found: Floats) -> tuple[float | None, str]:
        try:
            box = self._box
        except Undefined as reason:
            return None, str(reason)
        note = "An estimate: the exact volume of this many points and objectives is too slow."
        return box.ratio(found), "" if box.is_exact(found) else note


def _if_defined(indicator: Callable[..., float], *tables: Floats) -> float | None:
    try:
        return indicator(*tables)
    except Undefined:
        return None
