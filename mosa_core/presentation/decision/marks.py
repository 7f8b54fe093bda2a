"""What the figures of a decision share. They keep to what `report.svg` can draw as well."""

import math
from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.style import Trace, axis, literal, plain
from mosa_core.presentation.wording import number

RIVAL = "#4C86B8"  # a preferred alternative other than the choice
RIVALS = (RIVAL, "#56B4A9", "#8FB9DE", "#3F7F86", "#A9C77F", "#7C88C9")  # for touching regions


def label(name: str, most: int = 22) -> str:
    """Cut in the middle, since names often differ only at their ends."""
    cut = name if len(name) <= most else f"{name[: most - 8]}…{name[-7:]}"
    return literal(cut)


def trace(points: Floats, mode: str, **style: Any) -> Trace:
    """Of `points` (n, 2), where NaN breaks a line. It has a hover text only if given `text`."""
    x, y = points.reshape(-1, 2).T
    hover = {"hoverinfo": "text" if "text" in style else "skip"}
    return {"type": "scatter", "x": plain(x), "y": plain(y), "mode": mode, **hover, **style}


def note(x: float, y: float, text: str, **placing: Any) -> dict[str, Any]:
    return {"x": float(x), "y": float(y), "text": text, "showarrow": False, **placing}


def fixed_axis(
    low: float, high: float, ticks: dict[float, str], title: str = "", **options: Any
) -> dict[str, Any]:
    marks = {"tickvals": list(ticks), "ticktext": list(ticks.values())}
    return axis(title, range=[float(low), float(high)], fixedrange=True, **marks, **options)


def value_axis(values: Floats, title: str) -> dict[str, Any]:
    """Round ticks, with some room round `values`."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = (max(0.1 * (high - low), 1e-9 * abs(high)) if low < high else 0.1 * abs(high)) or 1.0
    low, high = low - room, high + room
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * each for each in (1, 2, 5, 10) if (high - low) / (power * each) <= 6)
    ticks = [step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return fixed_axis(low, high, {tick: number(tick, 12) for tick in ticks}, title)


def room_for(texts: list[str]) -> int:
    """The pixels that the longest of these tick labels needs."""
    return 14 + 7 * max(map(len, texts), default=0)
