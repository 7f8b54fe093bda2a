"""A search as the room watches it: the designs in hand, and the trail of earlier ones."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.decision.tables import direction, titled
from mosa_core.presentation.style import FRONT, GRID, PREFERRED, faded
from mosa_core.presentation.wording import number
from mosa_core.problems.problem import Objective
from mosa_core.runs.snapshot import Frame
from mosa_core.workshops.screens.drawing import box, svg, text

_TRAIL = 12  # frames
_MOST_POINTS = 60  # of one frame


def search_svg(
    objectives: Sequence[Objective], frames: Sequence[Frame], width: int, font: int, height: int
) -> str:
    """Every objective is in at least one panel."""
    size = len(objectives)
    pairs = [(h, h + 1) if h + 1 < size else (0, h) for h in range(0, size, 2)]
    results = [frame[0].result for frame in frames[-_TRAIL:]]
    clouds = [each.means[each.preferred if each.preferred.any() else ...] for each in results]
    clouds = [each[:_MOST_POINTS] for each in clouds] or [np.empty((0, size))]
    step = min(width / len(pairs), 2.0 * height)
    font = font if len(pairs) < 3 else round(0.75 * font)
    parts = (
        f'<g transform="translate({index * step:.0f})">'
        + "".join(_panel([objectives[h] for h in pair], clouds, list(pair), step, height, font))
        + "</g>"
        for index, pair in enumerate(pairs)
    )
    return svg(parts, step * len(pairs), height, "The designs found so far")


def _panel(
    aims: list[Objective], clouds: list[Floats], pair: list[int], width: float, high: int, font: int
) -> Iterator[str]:
    start = np.array([5.2 * font, high - 3.0 * font])
    extent = np.array([width - 7.0 * font, 0.6 * font - start[1]])
    ranges = np.array([[each.best for each in aims], [each.worst for each in aims]], dtype=float)
    seen = np.vstack([ranges, clouds[-1][:, pair]])
    low, span = seen.min(axis=0) - 0.05 * np.ptp(seen, axis=0), 1.1 * np.ptp(seen, axis=0)
    for value in _ticks(low[0], span[0], 5 if width > 25 * font else 3):
        x = start[0] + extent[0] * (value - low[0]) / span[0]
        yield box(x, start[1] + extent[1], 2, -extent[1], GRID)
        yield text(x, start[1] + 0.8 * font, number(value, 6), 0.8 * font, 4 * font)
    for value in _ticks(low[1], span[1], 5):
        y = start[1] + extent[1] * (value - low[1]) / span[1]
        yield box(start[0], y, extent[0], 2, GRID)
        yield text(start[0] - 0.3 * font, y, number(value, 6), 0.8 * font, 3.3 * font, "end")
    (x, y), titles = start + extent / 2, [f"{titled(each)}, {direction(each)}" for each in aims]
    yield text(x, high - 0.7 * font, titles[0], font, width - 3 * font)
    turned = f'transform="rotate(-90 {0.8 * font:.0f} {y:.0f})"'
    yield text(0.8 * font, y, titles[1], font, 2 * y, more=turned)
    for index, cloud in enumerate(clouds, start=1):
        latest = index == len(clouds)
        colour = PREFERRED if latest else faded(FRONT, round(0.25 + 0.4 * index / len(clouds), 2))
        shares, radius = (cloud[:, pair] - low) / span, font * (0.36 if latest else 0.2)
        for x, y in start + extent * shares[((shares >= 0) & (shares <= 1)).all(axis=1)]:
            yield f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius:.0f}" fill="{colour}"/>'


def _ticks(low: float, span: float, most: int) -> list[float]:
    power = 10.0 ** math.floor(math.log10(span / most))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= span / most)
    return [step * n for n in range(math.ceil(low / step), math.floor((low + span) / step) + 1)]
