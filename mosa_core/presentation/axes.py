"""Axes that hold still and show everything.

A search starts far from the front, sometimes a million times its width away. Fitting the axes to
the designs makes them jump and turns the front into a speck; fixing them hides the designs. So an
axis is linear from an objective's best value to its worst, and logarithmic in a shaded band beyond.
"""

import math
from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.wording import number
from mosa_core.problems.problem import Objective, Problem

# All in units of the objective's range.
_MARGIN = 0.12  # linear room on each side of it
_OPTIMISM_MARGIN = 0.24  # past the best value, where chance puts noisy estimates
_NARROW_BAND = 0.1  # for stragglers, and for anything past the best value
_WIDE_BAND = 0.5  # for designs that are at least _FAR past the worst
_FAR = 0.8
_REACH_STEP = 4  # a band's reach grows in such steps, so that it seldom changes
_TICK_GAP = 0.17


@dataclass(frozen=True)
class _Band:
    """Folds distances from 0 to `reach` into `width`. With no reach there is no band."""

    width: float = 0.0
    reach: float = 0.0

    @staticmethod
    def holding(distance: float, width: float) -> "_Band":
        if distance <= 0:
            return _Band()
        steps = max(1, math.ceil(math.log(distance / width, _REACH_STEP)))
        return _Band(width, width * float(_REACH_STEP) ** steps)

    def fold(self, distance: Floats) -> Floats:
        if not self.reach:
            return distance
        return self.width * np.log1p(distance / self.width) / math.log1p(self.reach / self.width)


@dataclass(frozen=True)
class Scale:
    """Maps values to positions. Between `low` and `high` the two are equal."""

    low: float
    high: float
    span: float
    below: _Band
    above: _Band
    signed: bool = True  # whether a tick in a band may be negative

    @staticmethod
    def around(best: float, worst: float, values: Floats, noisy: bool = True) -> "Scale":
        """The scale for an objective, with bands only where `values` need them."""
        span = abs(worst - best)
        way = 1 if best < worst else -1
        far = (way * (values - worst)).max(initial=0) >= _FAR * span
        margins = (_OPTIMISM_MARGIN if noisy else _MARGIN, _MARGIN)[::way]
        widths = (_NARROW_BAND, _WIDE_BAND if far else _NARROW_BAND)[::way]
        low, high = min(best, worst) - margins[0] * span, max(best, worst) + margins[1] * span
        below = _Band.holding(low - values.min(initial=low), widths[0] * span)
        above = _Band.holding(values.max(initial=high) - high, widths[1] * span)
        return Scale(low, high, span, below, above, bool(values.min(initial=min(best, worst)) < 0))

    def place(self, values: Floats) -> Floats:
        inside = np.clip(values, self.low, self.high)
        over, under = np.maximum(values - inside, 0), np.maximum(inside - values, 0)
        return inside + self.above.fold(over) - self.below.fold(under)

    @property
    def range(self) -> list[float]:
        ends = [self.low - 1.1 * self.below.width, self.high + 1.1 * self.above.width]
        return [float(end) for end in ends]

    @property
    def bands(self) -> list[tuple[float, float]]:
        """The stretches of the axis that are compressed."""
        start, end = self.range
        return [(a, b) for a, b in ((start, self.low), (self.high, end)) if b > a]

    def ticks(self) -> tuple[list[float], list[str]]:
        """Positions and labels: even steps on the linear part, round numbers in the bands."""
        step = min(each for each in _round_numbers(self.span / 4.2, self.span))
        values = list(np.arange(math.ceil(self.low / step), self.high // step + 1) * step)
        least, most = self.low - self.below.reach, self.high + self.above.reach
        sizes = _round_numbers(step, max(-least, most))
        # Powers of ten get the first claim on the room.
        for size in sorted(sizes, key=lambda size: (f"{size:e}"[0] != "1", size)):
            for value in (size, -size) if self.signed else (size,):
                if least <= value <= most and not self.low <= value <= self.high:
                    gaps = np.abs(self.place(np.array(values)) - self.place(np.array(value)))
                    if gaps.min() >= _TICK_GAP * self.span:
                        values.append(value)
        values.sort()
        return self.place(np.array(values)).tolist(), [_short(value) for value in values]


def objective_scales(problem: Problem, values: Floats, noisy: bool) -> list[Scale]:
    """A scale for each objective that holds all of `values`, (n, H)."""
    return [
        Scale.around(*_ends(objective), column, noisy)
        for objective, column in zip(problem.objectives, values.T, strict=True)
    ]


def _ends(objective: Objective) -> tuple[float, float]:
    assert objective.best is not None
    assert objective.worst is not None
    return objective.best, objective.worst


def _round_numbers(least: float, most: float) -> list[float]:
    """Those of 1, 2, 5, 10, 20, ... and their tenths that lie from `least` to `most`."""
    if most < least:
        return []
    powers = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 1)
    sizes = (digit * 10.0**power for power in powers for digit in (1, 2, 5))
    return [size for size in sizes if least * 1.01 <= size <= most]


def _short(value: float) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= size and value % size == 0:
            return number(value / size, 9) + suffix
    return number(value, 9)
