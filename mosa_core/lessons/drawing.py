"""Marks and lettering large enough for the back row."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.lessons.models.delivery import COST, TIME
from mosa_core.presentation.style import Figure, Trace, axis, axis_title, faded, figure, plain

# The hues of the other charts, here with no algorithm behind them.
ORANGE, BLUE, GREEN = "#DB9200", "#3694DB", "#009E73"
LETTERS = 15


def picture(
    traces: list[Trace], x: dict[str, Any], y: dict[str, Any], *notes: dict[str, Any]
) -> Figure:
    return figure(
        traces,
        xaxis=x,
        yaxis=y,
        annotations=list(notes),
        font={"size": LETTERS - 1},
        hovermode=False,
        margin={"l": 56, "r": 12, "t": 8, "b": 48},
    )


def scale(title: str, low: float, high: float, **options: Any) -> dict[str, Any]:
    """An axis that holds still, so that only what a slider changes moves."""
    heading = {"text": title, "font": {"size": LETTERS}}
    return axis(range=[low, high], fixedrange=True, **options) | {"title": heading}


def plan_axes(margin: float) -> tuple[dict[str, Any], dict[str, Any]]:
    """Cost and time over their ranges, and `margin` of a range further at each end."""
    across, up = (
        scale(axis_title(each), best - margin * (worst - best), worst + margin * (worst - best))
        for each in (COST, TIME)
        for best, worst in [np.array([each.best, each.worst], dtype=float).tolist()]
    )
    return across, up


def dots(points: ArrayLike, colour: str, size: float = 13, symbol: str = "circle") -> Trace:
    outline = {"width": 2.5 if symbol.endswith(("open", "thin")) else 0, "color": colour}
    marker = {"color": colour, "size": size, "symbol": symbol, "line": outline}
    return {**_at(points), "mode": "markers", "marker": marker}


def line(points: ArrayLike, colour: str, width: float = 3, dash: str = "solid") -> Trace:
    """A row of NaN breaks it."""
    pen = {"color": colour, "width": width, "dash": dash, "simplify": False}
    return {**_at(points), "mode": "lines", "line": pen}


def area(points: ArrayLike, colour: str, opacity: float = 0.14) -> Trace:
    return line(points, colour, 0) | {"fill": "toself", "fillcolor": faded(colour, opacity)}


def box(across: Sequence[float], up: Sequence[float], colour: str) -> Trace:
    (left, right), (low, high) = across, up
    return area([[left, low], [right, low], [right, high], [left, high]], colour)


def note(point: ArrayLike, text: str, side: str = "", gap: int = 9) -> dict[str, Any]:
    """Text at `point`, or to one `side` of it, such as "left" or "above right"."""
    x, y = np.asarray(point, dtype=float).tolist()
    across, up = ("right" in side) - ("left" in side), ("above" in side) - ("below" in side)
    return {
        "x": x,
        "y": y,
        "text": text,
        "showarrow": False,
        "font": {"size": LETTERS},
        "xanchor": ("center", "left", "right")[across],
        "yanchor": ("middle", "bottom", "top")[up],
        "xshift": across * gap,
        "yshift": up * gap,
    }


def percent(chance: float) -> str:
    """Never rounded to a certainty that it is not.

    >>> [percent(each) for each in (0, 0.001, 0.368, 0.999, 1)]
    ['0%', 'under 1%', '37%', 'over 99%', '100%']
    """
    if 0 < chance < 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= chance < 1 else f"{chance:.0%}"


def _at(points: ArrayLike) -> Trace:
    x, y = np.asarray(points, dtype=float).reshape(-1, 2).T
    return {"type": "scatter", "x": plain(x), "y": plain(y)}
