"""One palette and one chart style, legible on light and dark pages alike.

Figures are plain dictionaries in Plotly's schema: they are built many times a second, and
`plotly.graph_objects` would spend most of that time validating them. Backgrounds are transparent
and no text colour is set, so a figure takes both from the page that shows it.
"""

import html
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.arrays import Floats
from mosa_core.problems.problem import Objective, Problem
from mosa_core.search.registry import ALGORITHMS

Figure = dict[str, Any]
Trace = dict[str, Any]

# Hues from Okabe and Ito's colour-blind-safe set, in shades that suit both backgrounds.
PREFERRED = "#B5538F"  # the visitor's weights, and whatever they prefer
FRONT = "#8A8F99"
GRID = "rgba(138,143,153,0.18)"
SHADE = "rgba(138,143,153,0.10)"
CLEAR = "rgba(0,0,0,0)"


@dataclass(frozen=True)
class SeriesStyle:
    """How an algorithm is drawn. Shape and dash repeat what the colour says."""

    colour: str
    symbol: str
    glyph: str  # the symbol as a character, for headings
    dash: str


_STYLES = (
    SeriesStyle("#DB9200", "circle", "●", "dot"),
    SeriesStyle("#3694DB", "square", "■", "dash"),
    SeriesStyle("#009E73", "diamond", "◆", "solid"),
    SeriesStyle("#D55E00", "cross", "✚", "dashdot"),
    SeriesStyle("#8C7AE0", "x", "✖", "longdash"),
)


def series_style(algorithm: str) -> SeriesStyle:
    """By place in the registry, so it never depends on what else runs."""
    return _STYLES[list(ALGORITHMS).index(algorithm) % len(_STYLES)]


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def figure(traces: list[Trace], **layout: Any) -> Figure:
    shared = {
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "margin": {"l": 46, "r": 8, "t": 6, "b": 40},
        "showlegend": False,
        "hovermode": "closest",
        "font": {"size": 12},
    }
    return {"data": traces, "layout": shared | layout}


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    heading = {"text": title, "font": {"size": 12}}
    return {"title": heading, "gridcolor": GRID, "zeroline": False, "tickangle": 0, **options}


def literal(text: str) -> str:
    """Text that Plotly shows as it is, and does not read as links or styles."""
    return html.escape(text, quote=False)


def axis_title(objective: Objective) -> str:
    unit = f", {objective.unit}" if objective.unit else ""
    side = "higher" if objective.maximize else "lower"
    return literal(f"{objective.name}{unit} ({side} is better)")


def plain(values: ArrayLike) -> list[float | None]:
    """Numbers as short JSON. NaN becomes null, which Plotly draws as a gap."""
    flat = np.asarray(values, dtype=float).ravel()
    finite = np.isfinite(flat)
    spread = np.ptp(flat[finite]) if finite.any() else 0
    if spread > 0:
        flat = flat.round(5 - int(np.floor(np.log10(spread))))
    return [value if ok else None for value, ok in zip(flat.tolist(), finite, strict=True)]


def band(letter: str, start: float, end: float, colour: str) -> dict[str, Any]:
    """A shaded stripe across the plot, from `start` to `end` on the x or the y axis."""
    across = "y" if letter == "x" else "x"
    along = {f"{letter}ref": letter, f"{letter}0": start, f"{letter}1": end}
    whole = {f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
    paint = {"fillcolor": colour, "line": {"width": 0}, "layer": "below"}
    return {"type": "rect", **along, **whole, **paint}


def hover(problem: Problem, values: Floats) -> dict[str, Any]:
    """Hover text with real values. Names travel in `meta`, where `%{...}` is not expanded."""
    lines = (f"%{{meta[{i}]}}: %{{customdata[{i}]:.4~g}}" for i in range(values.shape[1]))
    return {
        "meta": [literal(objective.name) for objective in problem.objectives],
        "customdata": list(zip(*(plain(column) for column in values.T), strict=True)),
        "hovertemplate": "<br>".join(lines) + "<extra></extra>",
    }
