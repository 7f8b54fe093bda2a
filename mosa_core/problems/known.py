"""Test problems: a formula with a known front, observed through Gaussian noise."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.problems.noise import add_noise
from mosa_core.problems.parts import Constraint
from mosa_core.problems.problem import Problem, variable_bounds


@dataclass(frozen=True, eq=False, kw_only=True)
class Definition:
    """The mathematics of a test problem. Every objective is minimised."""

    bounds: list[tuple[float, float]]
    evaluate: Callable[[Floats], Floats]  # designs (n, d) to a new array (n, H)
    front: Floats  # (m, H), with each objective's two ends among the rows
    constraints: Sequence[Constraint] = ()  # on the variables, so noise never touches them
    # A name and a unit for each. Without them, the names are x1, x2, ... and f1, f2, ...
    variable_labels: Sequence[tuple[str, str]] = ()
    objective_labels: Sequence[tuple[str, str]] = ()
    published_settings: Mapping[str, Any] = field(default_factory=dict)
    # The variables that only set the distance from the front: the first one, and their optimum.
    distance: tuple[int, float] | None = None
    # Prices (n, H) to the cheapest front points, for a front too large to sample finely.
    cheapest: Callable[[Floats], Floats] | None = None


class NoisySimulator:
    """A definition's objectives plus Gaussian noise, which two designs never share."""

    def __init__(self, definition: Definition, noise: float) -> None:
        self._evaluate = definition.evaluate
        self._row_shape = (len(definition.bounds),)
        self._sd = noise * np.abs(definition.front).max(axis=0)

    def __call__(self, designs: Floats, rng: np.random.Generator) -> Floats:
        designs = np.ascontiguousarray(designs, np.float64)
        if designs.shape[1:] != self._row_shape:  # compiled code does not check its indices
            raise _wrong_shape(self._row_shape[0], designs)
        values = self._evaluate(designs)
        add_noise(values, designs, rng.bit_generator.random_raw(len(designs)), self._sd)
        return values


@dataclass(frozen=True, eq=False, kw_only=True)
class KnownProblem(Problem):
    """A problem whose noiseless values and true front are known. See `get_problem`."""

    title: str
    summary: str
    noise: float
    _definition: Definition = field(repr=False)
    _rebuild: Callable[[], "KnownProblem"] = field(repr=False)

    @property
    def published_settings(self) -> dict[str, Any]:
        """The settings of `sa` and `sa-ipi` that Mäkelin used on this suite; empty if he did not.

        >>> from mosa_core import get_problem
        >>> get_problem("mop1").published_settings["replications"]
        5
        """
        return dict(self._definition.published_settings)

    def true_objectives(self, designs: ArrayLike) -> Floats:
        """The objectives without noise.

        Args:
            designs: Within the bounds. Rows (n, d) give (n, H), and one design (d,) gives (H,).

        >>> from mosa_core import get_problem
        >>> get_problem("mop1").true_objectives([[0.0], [2.0]]).tolist()
        [[0.0, 4.0], [4.0, 0.0]]
        """
        try:
            given = np.array(designs, dtype=float, order="C")
        except (TypeError, ValueError):
            raise MosaError("Give the designs as rows of numbers, all of one length.") from None
        lows, highs = variable_bounds(self)
        rows = np.atleast_2d(given)
        if rows.shape[1:] != lows.shape:
            raise _wrong_shape(len(lows), given)
        slack = 1e-9 * (highs - lows)
        outside = ~((rows >= lows - slack) & (rows <= highs + slack))
        if outside.any():
            row, column = np.argwhere(outside)[0]
            raise MosaError(
                f"{self.variables[column].name} must be from {lows[column]:g} to "
                f"{highs[column]:g}, but row {row} has {rows[row, column]:g}."
            )
        values = self._definition.evaluate(rows.clip(lows, highs))
        return values[0] if given.ndim == 1 else values

    def front(self) -> Floats:
        """A dense sample of the true Pareto front, (m, H), in order along it when H is 2.

        >>> from mosa_core import get_problem
        >>> get_problem("mop1").front()[[0, -1]].tolist()
        [[0.0, 4.0], [4.0, 0.0]]
        """
        return self._definition.front.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process builds it by name, and so finds its compiled code in the disk cache.
        return self._rebuild, ()


def cheapest_points(problem: KnownProblem, prices: Floats) -> Floats:
    """For each row of `prices` (n, H), the true-front point that minimises `prices @ f`."""
    definition = problem._definition
    if definition.cheapest is not None:
        return definition.cheapest(prices)
    by_objective = np.ascontiguousarray(definition.front.T)
    return definition.front[[np.argmin(price @ by_objective) for price in prices]]


def _wrong_shape(n_variables: int, designs: Floats) -> MosaError:
    return MosaError(
        f"Give the designs as rows of {n_variables} numbers, one for each variable, "
        f"not an array of shape {designs.shape}."
    )
