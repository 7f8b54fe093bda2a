"""The weight set: every weight vector that agrees with what a person has said."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.arrays import Floats, Mask, read_only
from mosa_core.errors import MosaError, finite_number, whole_number
from mosa_core.preferences.polytope import ROUNDING, Polytope
from mosa_core.preferences.pyramids import Pyramids
from mosa_core.preferences.statements import Statement, as_list, as_statement, check_count, meant
from mosa_core.problems.problem import MAX_OBJECTIVES, MIN_OBJECTIVES

MAX_STATEMENTS = 200
MAX_SAMPLES = 10_000_000
TOLERANCE = 1e-10  # how far outside a vector may lie and still count as contained
_SAMPLES_AT_ONCE = 250_000  # drawing takes several times the memory of what is drawn

Statements = Sequence[Statement | tuple[Any, ...]]


class Weights:
    """An immutable, non-empty set of weight vectors. Each is 0 or more and adds up to 1.

    A weight is the worth of moving its objective from `worst` to `best`. Build a set with
    `from_intervals`, `from_ranking`, `from_statements` or `unrestricted`. One that would be empty
    raises `MosaError`, which names what clashes. H is the number of objectives.

    >>> weights = Weights.from_intervals([(0.6, 0.9), (0.0, 1.0)])
    >>> weights.vertices.tolist()
    [[0.6, 0.4], [0.9, 0.1]]
    >>> weights.contains([0.7, 0.3])
    True
    """

    def __init__(self, polytope: Polytope, statements: tuple[Statement, ...] = ()) -> None:
        """For internal use: start from `from_intervals` or one of its siblings."""
        if not isinstance(polytope, Polytope):
            raise MosaError("Build weights with Weights.from_intervals([(low, high), ...]).")
        self._polytope = polytope
        self._statements = statements
        points = polytope.points()
        # Exact vertices may differ by less than any calculation with them could tell.
        distinct = np.unique(points.round(14), axis=0, return_index=True)[1]
        self._vertices = read_only(points[distinct])
        normals = polytope.normals
        self._normals = (normals / abs(normals).max(axis=1, keepdims=True)).astype(float)

    @classmethod
    def unrestricted(cls, n_objectives: int) -> "Weights":
        """No preference: every weight vector is allowed.

        Args:
            n_objectives: From 2 to 8.

        >>> Weights.unrestricted(2).vertices.tolist()
        [[0.0, 1.0], [1.0, 0.0]]
        """
        size = whole_number(
            n_objectives, "The number of objectives", MIN_OBJECTIVES, MAX_OBJECTIVES
        )
        return cls(Polytope.simplex(size))

    @classmethod
    def from_intervals(cls, intervals: Sequence[Sequence[float]] | Floats) -> "Weights":
        """The vectors whose weights lie within their intervals.

        Args:
            intervals: A pair (low, high) for each objective, from 0 to 1. Equal ends fix a weight.

        >>> Weights.from_intervals([(0.6, 0.9), (0.0, 1.0)])
        <Weights within 0.6:0.9, 0.1:0.4>
        """
        given = as_list(intervals, "Weight intervals must be a list such as [(0.6, 0.9), (0, 1)]")
        check_count(len(given), "weight intervals")
        pairs = [_interval(pair, position) for position, pair in enumerate(given, start=1)]
        lowest, highest = (sum(map(meant, ends)) for ends in zip(*pairs, strict=True))
        if lowest > 1 + ROUNDING:
            raise MosaError(
                f"No weights fit: the lower ends add up to {float(lowest):.15g}, but weights add "
                "up to 1. Lower at least one of them."
            )
        if highest < 1 - ROUNDING:
            raise MosaError(
                f"No weights fit: the upper ends add up to {float(highest):.15g}, but weights add "
                "up to 1. Raise at least one of them."
            )
        axes = np.eye(len(pairs)).tolist()
        sides = list(zip(axes, pairs, strict=True))
        lows = [Statement(axis, ">=", low) for axis, (low, _) in sides if low > 0]
        highs = [Statement(axis, "<=", high) for axis, (_, high) in sides if high < 1]
        return cls.unrestricted(len(pairs)).with_statements(lows + highs)

    @classmethod
    def from_ranking(cls, order: Sequence[int]) -> "Weights":
        """The vectors whose weights keep an order. Equal weights stay allowed.

        Args:
            order: Every objective's index, from 0, the most important first.

        >>> Weights.from_ranking([1, 0]).vertices.tolist()
        [[0.0, 1.0], [0.5, 0.5]]
        """
        given = as_list(order, "A ranking must be a list of objective indices such as [1, 0, 2]")
        size = len(given)
        check_count(size, "places in the ranking")
        places = [whole_number(each, "An index in the ranking", 0, size - 1) for each in given]
        if len(set(places)) < size:
            raise MosaError(f"A ranking must name each of 0 to {size - 1} once, not {places}.")
        axes = np.eye(size)
        return cls.from_statements(
            [
                Statement((axes[more] - axes[less]).tolist(), label=f"w{more + 1} >= w{less + 1}")
                for more, less in pairwise(places)
            ]
        )

    @classmethod
    def from_statements(cls, statements: Statements) -> "Weights":
        """The vectors that agree with some linear statements.

        Args:
            statements: 1 to 200, each (coefficients, relation, bound): the weights times the
                coefficients, added up, are ">=", "<=" or "=" the bound.

        >>> Weights.from_statements([([1, -3], ">=", 0)]).intervals.tolist()
        [[0.75, 1.0], [0.0, 0.25]]
        """
        checked = _statements(statements, 0)
        if not checked:
            raise MosaError("Give at least one statement, or use Weights.unrestricted(n).")
        return cls.unrestricted(len(checked[0].coefficients)).with_statements(checked)

    def with_statements(self, statements: Statements) -> "Weights":
        """A new set: the part of this one that also agrees with some statements.

        Args:
            statements: As for `from_statements`. A set holds up to 200 in all.

        >>> Weights.from_ranking([0, 1]).with_statements([([0, 1], ">=", 0.2)])
        <Weights within 0.5:0.8, 0.2:0.5>
        """
        every = (*self._statements, *_statements(statements, len(self._statements)))
        polytope = self._polytope
        for index, statement in enumerate(every[len(self._statements) :], len(self._statements)):
            if len(statement.coefficients) != self.n_objectives:
                raise MosaError(
                    f"The statement '{statement}' has {len(statement.coefficients)} coefficients. "
                    f"Give it {self.n_objectives}, one for each objective."
                )
            for normal in statement.normals():
                smaller = polytope.cut(normal, index)
                if smaller is None:
                    suspects = sorted(polytope.obstacles(normal) | {index})
                    raise _clash([every[suspect] for suspect in suspects])
                polytope = smaller
        return Weights(polytope, every)

    @property
    def n_objectives(self) -> int:
        """The length H of each vector.

        >>> Weights.from_ranking([2, 0, 1]).n_objectives
        3
        """
        return self._vertices.shape[1]

    @property
    def statements(self) -> tuple[Statement, ...]:
        """Everything said so far. Adding these to `unrestricted` builds the same set."""
        return self._statements

    @property
    def vertices(self) -> Floats:
        """The extreme points (K, H), sorted by the first weight, then the second and so on.

        >>> Weights.from_intervals([(0.6, 0.9), (0.0, 1.0)]).vertices.tolist()
        [[0.6, 0.4], [0.9, 0.1]]
        """
        return self._vertices

    @property
    def intervals(self) -> Floats:
        """The least and the greatest value (H, 2) that each weight can really take.

        >>> Weights.from_intervals([(0.6, 0.9), (0.0, 1.0)]).intervals.tolist()
        [[0.6, 0.9], [0.1, 0.4]]
        """
        return np.column_stack([self._vertices.min(axis=0), self._vertices.max(axis=0)])

    @property
    def centre(self) -> Floats:
        """The centroid (H,): the mean of a uniform sample.

        >>> Weights.from_ranking([0, 1]).centre.round(6).tolist()
        [0.75, 0.25]
        """
        return self._centre

    def contains(self, w: ArrayLike) -> bool:
        """Whether a vector is in the set, to within 1e-10.

        Args:
            w: A weight for each objective. They are not scaled, so they must add up to 1.

        >>> weights = Weights.from_ranking([0, 1])
        >>> weights.contains([0.7, 0.3]), weights.contains([0.3, 0.7])
        (True, False)
        """
        try:
            weight = np.asarray(w, dtype=float).reshape(self.n_objectives)
        except (TypeError, ValueError):
            raise MosaError(
                f"Give {self.n_objectives} numbers, one for each objective, not {w!r}."
            ) from None
        adds_up = abs(sum(weight.tolist()) - 1) <= TOLERANCE
        return adds_up and bool(self.contains_each(weight[None])[0])

    def contains_each(self, points: Floats) -> Mask:
        """`contains` for each row of `points` (n, H), which must add up to 1."""
        return (points @ self._normals.T).min(axis=1) >= -TOLERANCE

    def covers(self, other: "Weights") -> bool:
        """Whether every vector of `other` is in this set too."""
        return all(map(self.contains, other.vertices))

    def sample(self, n: int, rng: np.random.Generator | int) -> Floats:
        """Independent, uniformly distributed vectors of the set, (n, H).

        Args:
            n: How many, up to 10,000,000.
            rng: A numpy generator, or a seed.

        >>> Weights.from_ranking([2, 0, 1]).sample(5, rng=1).shape
        (5, 3)
        """
        count = whole_number(n, "The number of samples", 0, MAX_SAMPLES)
        if not isinstance(rng, np.random.Generator):
            rng = np.random.default_rng(whole_number(rng, "The seed", 0, 2**128))
        samples = np.empty((count, self.n_objectives))
        for start in range(0, count, _SAMPLES_AT_ONCE):
            part = samples[start : start + _SAMPLES_AT_ONCE]
            # Clipping removes rounding error, so that a fixed weight comes back exactly.
            part[:] = np.clip(self._pyramids.sample(len(part), rng), *self.intervals.T)
        return samples

    @cached_property
    def _pyramids(self) -> Pyramids:
        return Pyramids(self._polytope.in_order())

    @cached_property
    def _centre(self) -> Floats:
        return read_only(np.clip(self._pyramids.centroid(), *self.intervals.T))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Weights) and np.array_equal(self._vertices, other._vertices)

    def __hash__(self) -> int:
        return hash(self._vertices.tobytes())

    def __repr__(self) -> str:
        spans = ", ".join(f"{low:.6g}:{high:.6g}" for low, high in self.intervals)
        return f"<Weights within {spans}>"


def _interval(given: Any, position: int) -> tuple[float, float]:
    rule = f"Weight interval {position} must be a pair (low, high)"
    ends = as_list(given, rule)
    if len(ends) != 2:
        raise MosaError(f"{rule}, not {given!r}.")
    # An end such as 1 - 0.9 - 0.1 may stray outside 0 to 1 by rounding alone.
    margin = float(ROUNDING)
    low, high = (finite_number(end, f"Each end of weight interval {position}") for end in ends)
    if min(low, high) < -margin or max(low, high) > 1 + margin:
        raise MosaError(
            f"Weight interval {position} ({low:.15g} to {high:.15g}) must lie from 0 to 1. "
            "Weights are shares: write 60% as 0.6."
        )
    if low > high + margin:
        raise MosaError(
            f"The lower end of weight interval {position} ({low:.15g}) is above its upper end "
            f"({high:.15g}). Swap them."
        )
    return min(low, high), high


def _statements(given: Statements, earlier: int) -> list[Statement]:
    listed = as_list(given, "Statements must come in a list")
    if (count := earlier + len(listed)) > MAX_STATEMENTS:
        raise MosaError(
            f"A weight set takes at most {MAX_STATEMENTS} statements, not {count:,}. "
            "Leave some out."
        )
    return [as_statement(each) for each in listed]


def _clash(suspects: list[Statement]) -> MosaError:
    """The error that names statements which cannot all hold, but could without any one."""
    size = len(suspects[0].coefficients)
    for position in reversed(range(len(suspects))):
        others = suspects[:position] + suspects[position + 1 :]
        if not _can_hold(others, size):
            suspects = others
    *first, last = (f"'{statement}'" for statement in suspects)
    if first:
        cause = f"{', '.join(first)} and {last} cannot hold together"
    else:
        cause = f"{last} cannot hold"
    return MosaError(
        f"No weights fit: {cause} for weights that are 0 or more and add up to 1. "
        f"Loosen or remove {'one of them' if first else 'it'}."
    )


def _can_hold(statements: list[Statement], size: int) -> bool:
    polytope = Polytope.simplex(size)
    for normal in (normal for statement in statements for normal in statement.normals()):
        smaller = polytope.cut(normal, 0)
        if smaller is None:
            return False
        polytope = smaller
    return True
