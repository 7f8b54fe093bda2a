"""The simulator of a bilevel problem, put together from the models of its two parties."""

from collections.abc import Sequence
from copy import copy
from typing import Any, Self

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.problems.outputs import in_order
from mosa_core.problems.parts import Constraint
from mosa_core.problems.problem import PartialFailure, Simulator


class OneModel:
    """A model that gives the columns `returned`, and the functions of some constraints.

    It answers in the columns `names` of the whole problem. Those that it lacks hold 0.
    """

    def __init__(
        self,
        title: str,
        simulate: Simulator,
        returned: list[str],
        constraints: Sequence[Constraint],
        names: list[str],
    ) -> None:
        self._title, self.simulate, self._width = title, simulate, len(names)
        self._functions = {each.name: each.function for each in constraints if each.function}
        self._returned = returned
        self._places = [names.index(name) for name in (*self._returned, *self._functions)]

    def __call__(self, designs: Floats, rng: np.random.Generator) -> Floats:
        # The functions go first and get copies, since a model may write to its input.
        known = [self._known(name, designs.copy()) for name in self._functions]
        try:
            return self._spread(self.simulate(designs, rng), known, len(designs))
        except PartialFailure as partial:
            values = self._spread(partial.values, known, len(designs))
            raise PartialFailure(values, partial.reasons, partial.abort_reason) from None

    def with_simulator(self, simulate: Simulator) -> Self:
        other = copy(self)
        other.simulate = simulate
        return other

    def _known(self, name: str, designs: Floats) -> Floats:
        given = np.asarray(self._functions[name](designs), dtype=float)
        if given.size != len(designs):
            raise MosaError(
                f"The function of constraint {name!r} must return one number for each design, but "
                f"for {len(designs)} designs it gave shape {given.shape}. "
                "Work on columns, as in X[:, 0] + X[:, 1]."
            )
        return given.reshape(len(designs))

    def _spread(self, given: Any, known: list[Floats], count: int) -> Floats:
        own = np.asarray(in_order(given, self._returned), dtype=float)
        shape = (count, len(self._returned))
        if own.shape == (count,) and shape[1] == 1:
            own = own[:, None]
        if own.shape != shape:
            raise MosaError(
                f"Expected values of shape {shape} from the {self._title}, a row for each "
                f"design and a column for each of {', '.join(self._returned)}, but got shape "
                f"{own.shape}. Use numpy.column_stack."
            )
        values = np.zeros((count, self._width))
        values[:, self._places] = np.column_stack([own, *known])
        return values


class TwoModels:
    """The simulator of the whole problem. A search calls only the model that it needs."""

    def __init__(self, leader: Simulator, follower: Simulator) -> None:
        self.leader, self.follower = leader, follower

    def __call__(self, designs: Floats, rng: np.random.Generator) -> Floats:
        designs = np.asarray(designs, dtype=float)
        values: Floats = np.zeros(())
        reasons: dict[int, str] = {}
        for model in (self.leader, self.follower):
            try:
                values = values + np.asarray(model(designs.copy(), rng), dtype=float)
            except PartialFailure as partial:
                values = values + partial.values
                reasons |= partial.reasons
        if reasons:
            raise PartialFailure(values, reasons)
        return values


def model_for(simulator: Simulator, following: bool) -> Simulator:
    """The least that must be run to learn the follower's columns, or else the leader's."""
    if isinstance(simulator, TwoModels):
        return simulator.follower if following else simulator.leader
    return simulator
