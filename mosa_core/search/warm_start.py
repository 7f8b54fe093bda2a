"""Going on from an earlier result of the same problem."""

import zlib
from dataclasses import replace

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Problem, column_names
from mosa_core.search.columns import Columns
from mosa_core.search.protocol import Estimates, joined
from mosa_core.search.result import Result
from mosa_core.search.result_arrays import standing
from mosa_core.search.shortlist import LEAST_REPLICATIONS, choose_short_list, reserve_for
from mosa_core.search.space import Space

# The search's own candidates were picked for their luck, and could push out every earlier design.
KEPT_SHARE = 0.25


def continued_problem(problem: Problem, earlier: Result) -> Problem:
    """`problem`, with the earlier ranges where it leaves them out. Refuses another's result."""
    if not isinstance(earlier, Result):
        raise MosaError(f"start must be the Result of an earlier search, not {earlier!r:.80}.")
    if difference := _difference(problem, earlier.problem):
        raise MosaError(
            f"start= is a result of a different problem: {difference}. Go on with the same "
            "problem, or leave start= out."
        )
    if not len(earlier.designs):
        raise MosaError("start= has no designs to go on from. Leave it out.")
    objectives = [
        replace(
            new,
            best=old.best if new.best is None else new.best,
            worst=old.worst if new.worst is None else new.worst,
        )
        for new, old in zip(problem.objectives, earlier.problem.objectives, strict=True)
    ]
    if objectives == list(problem.objectives):
        return problem
    return replace(problem, objectives=objectives)


def entropy(seed: int, earlier: Result | None) -> int | list[int]:
    """Going on under the earlier seed must not draw the earlier random numbers again."""
    return seed if earlier is None else [seed, 0, zlib.crc32(earlier.means.tobytes()), 1]


class Start:
    """An earlier result on the new search's scales, ranked by the new weights."""

    def __init__(self, earlier: Result, problem: Problem, space: Space, weights: Weights) -> None:
        self._space, self._weights = space, weights
        self._columns = columns = Columns(problem)
        size = columns.n_objectives
        means, variances = columns.from_units(
            np.hstack([earlier.means, earlier.outputs]),
            np.hstack([earlier.stderr, earlier.output_stderr]),
        )
        # A curved utility of the mean is only a stand-in for the mean utility.
        pairs = zip(problem.objectives, earlier.problem.objectives, strict=True)
        unchanged = np.array([new == old for new, old in pairs])
        means[:, :size] = np.where(unchanged, 1 - earlier.utilities, means[:, :size])
        beliefs = means.copy()
        beliefs[:, :size] = np.where(unchanged, earlier._beliefs, means[:, :size])

        points = space.encode(earlier.designs)
        failing = np.where(earlier.reliable, 0, earlier.failure_share)
        self._rank(Estimates(points, means, variances, earlier.replications), beliefs, failing)

    def _rank(self, measured: Estimates, beliefs: Floats, failing: Floats) -> None:
        space, weights, points = self._space, self._weights, measured.designs
        size = self._columns.n_objectives
        violations, preferred = standing(beliefs, failing, self._columns, weights)
        order = np.lexsort((beliefs[:, :size] @ weights.centre, ~preferred, violations))
        self.points = points[order]
        # With nothing feasible, the nearest miss stays. A design that a changed constraint
        # function now moves has lost its estimates.
        rows = order[: max(1, preferred.sum())]
        rows = rows[space.stands_for_itself(points[rows])]
        self._measured = measured.take(rows)
        self._believed = replace(self._measured, means=beliefs[rows])

    def reserve(self, budget: int, short_list: int) -> int:
        """The usual share of a small budget could confirm only a stump of the earlier list."""
        wanted = LEAST_REPLICATIONS * min(len(self._measured.designs), short_list)
        return max(reserve_for(budget), min(wanted, budget // 2))

    def beside(self, found: Estimates) -> Estimates:
        """`found`, and the earlier preferred designs as they were measured."""
        return self._space.merge_repeats(joined([found, self._measured]))

    def short_list(self, found: Estimates, most: int, rng: np.random.Generator) -> Estimates:
        """The best of `found` and the earlier designs together. A few of those keep a place."""

        def best(candidates: Estimates, length: int) -> Estimates:
            if not length or not len(candidates.designs):
                return candidates.take(slice(0))
            n_constraints = self._columns.n_constraints
            return choose_short_list(candidates, self._weights, length, rng, n_constraints)

        candidates = self._space.merge_repeats(joined([self._believed, found]))
        earlier = candidates.take(slice(len(self._believed.designs)))
        kept = best(earlier, min(most - 1, max(1, int(KEPT_SHARE * most))))
        chosen = best(candidates, most)
        if len(_distinct(chosen, kept).designs) > most:
            chosen = best(candidates, most - len(kept.designs))
        return _distinct(chosen, kept)


class StartFromPast(Start):
    """The best designs among past replications, for an algorithm that cannot learn from those."""

    def __init__(self, found: Estimates, columns: Columns, space: Space, weights: Weights) -> None:
        self._columns, self._space, self._weights = columns, space, weights
        self._rank(found, found.means, np.zeros(len(found.designs)))

    def reserve(self, budget: int, short_list: int) -> int:
        return reserve_for(budget)


def _distinct(first: Estimates, second: Estimates) -> Estimates:
    both = joined([first, second])
    return both.take(np.unique(both.designs, axis=0, return_index=True)[1])


def _difference(problem: Problem, earlier: Problem) -> str:
    """Empty if none shows. Ranges, risk attitudes and limits may change: the means still hold."""
    if problem.name != earlier.name:
        return f"it is of {earlier.name!r}, and this is {problem.name!r}"
    if len(problem.variables) != len(earlier.variables):
        return f"it has {len(earlier.variables)} variables, not {len(problem.variables)}"
    for new, old in zip(problem.variables, earlier.variables, strict=True):
        if new != old:
            return f"the name, kind, unit or bounds of its variable {old.name!r} differ"
    if column_names(problem) != column_names(earlier):
        return f"its simulator gives {', '.join(column_names(earlier))}"
    aims = [[(aim.maximize, aim.unit) for aim in each.objectives] for each in (problem, earlier)]
    return "" if aims[0] == aims[1] else "the directions or units of its objectives differ"
