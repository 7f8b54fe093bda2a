"""Calling the user's constraint functions, and measuring how far a point is beyond each limit."""

from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.errors import MosaError
from mosa_core.problems.problem import Constraint
from mosa_core.search.box import Box

FAR = 1e100  # the excess of a design at which a function fails
PROBES = 256  # more than there can be variables, so that a sum over the wrong axis shows
PROBES_A_VARIABLE = 32


@dataclass(frozen=True, eq=False)
class Limit:
    """One side of a constraint on the variables."""

    constraint: Constraint
    box: Box
    bound: float
    sign: int  # 1 for at_most, -1 for at_least
    scale: float  # how much the function varies over the box
    involved: Mask  # the free variables that it was seen to depend on

    @property
    def width(self) -> float:
        """From this side of the constraint to its other, in units of `scale`; infinite if none."""
        least, most = self.constraint.at_least, self.constraint.at_most
        return np.inf if least is None or most is None else (most - least) / self.scale

    def excess(self, points: Floats) -> Floats:
        """How far each point lies beyond the limit, in units of `scale`. 0 or less meets it."""
        values = evaluate(self.constraint, self.box.decode(points))
        with np.errstate(over="ignore"):
            excess = self.sign * (values - self.bound) / self.scale
        return np.where(np.isnan(excess), FAR, np.clip(excess, -FAR, FAR))


def limits_of(constraint: Constraint, box: Box, rng: np.random.Generator) -> list[Limit]:
    """Try the constraint's function on random designs, and describe its one or two sides."""
    points = rng.random((PROBES, len(box.levels)))
    designs = box.decode(points)
    values = evaluate(constraint, designs)
    half = PROBES // 2
    if _differ(values[half:], evaluate(constraint, designs[half:])).any():
        raise MosaError(
            f"Constraint {constraint.name!r} gave two values for one design. Its function must "
            "depend on that design's row alone; to limit something random, return it from the "
            "simulator and leave out the function."
        )
    finite = values[np.isfinite(values)]
    spread = float(np.ptp(np.quantile(finite, [0.1, 0.9]))) if len(finite) else 0.0
    involved = np.ones(len(box.levels), dtype=bool)
    usable = np.flatnonzero(np.isfinite(values))[:PROBES_A_VARIABLE]
    if spread:
        for j in range(len(involved)):
            moved = points[usable]
            moved[:, j] = rng.random(len(usable))
            involved[j] = _differ(values[usable], evaluate(constraint, box.decode(moved))).any()
    return [
        Limit(constraint, box, bound, sign, spread or abs(bound) or 1.0, involved)
        for bound, sign in ((constraint.at_most, 1), (constraint.at_least, -1))
        if bound is not None
    ]


def evaluate(constraint: Constraint, designs: Floats) -> Floats:
    """The function's value for each design, NaN where it raises."""
    try:
        given = _call(constraint, designs)
    except Exception:
        if len(designs) <= 1:
            return np.full(len(designs), np.nan)
        return np.concatenate([evaluate(constraint, half) for half in np.array_split(designs, 2)])
    try:
        values = np.asarray(given)
        if values.dtype.kind in "fiub":
            return values.astype(float).reshape(len(designs))
        got = repr(given)[:80]
    except ValueError:
        got = f"shape {given.shape}" if isinstance(given, np.ndarray) else repr(given)[:80]
    raise MosaError(
        f"The function of constraint {constraint.name!r} must return one number for each design, "
        f"but for {len(designs)} designs it gave {got}. Work on columns, as in X[:, 0] + X[:, 1]."
    )


def failure_reason(constraint: Constraint, design: Floats) -> str:
    """Why the function has no value at `design`."""
    try:
        _call(constraint, design[None])
    except Exception as error:
        return f"its function raised {type(error).__name__}: {error}"[:500]
    return "its function gave NaN"


def _call(constraint: Constraint, designs: Floats) -> object:
    assert constraint.function is not None
    with np.errstate(all="ignore"):  # NaN is an answer here: it means infeasible
        return constraint.function(designs.copy())


def _differ(first: Floats, second: Floats) -> Mask:
    """Beyond rounding, which can depend on the size of a batch."""
    finite = np.abs(first[np.isfinite(first)])
    rounding = 1e-12 * np.median(finite) if len(finite) else 0.0
    return ~np.isclose(first, second, rtol=1e-12, atol=rounding, equal_nan=True)
