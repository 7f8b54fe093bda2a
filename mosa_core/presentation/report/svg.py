"""Figures as plain SVG, so that a report needs no script, is small, and prints sharply.

It draws the part of Plotly's schema that `charts.decision` uses: lines, filled shapes, markers,
horizontal bars, annotations, and axes with explicit ranges and ticks.
"""

import html
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from mosa_core.presentation.style import GRID, Figure, Trace

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_DROPS = {"bottom": -4, "middle": 4, "top": 14}  # from the point down to the text's baseline


def figure_svg(figure: Figure, width: int, height: int, title: str) -> str:
    canvas = _Canvas(figure["layout"], width, height)
    parts = [*canvas.axes()]
    for trace in figure["data"]:
        parts += canvas.bars(trace) if trace["type"] == "bar" else canvas.points(trace)
    parts += canvas.annotations()
    return (
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{html.escape(title)}" '
        f'font-size="12" fill="currentColor">{"".join(parts)}</svg>'
    )


class _Canvas:
    def __init__(self, layout: dict[str, Any], width: int, height: int) -> None:
        self._layout = layout
        margin = layout["margin"]
        self._left, self._right = margin["l"], width - margin["r"]
        self._top, self._bottom = margin["t"], height - margin["b"]
        (x0, x1), (y0, y1) = layout["xaxis"]["range"], layout["yaxis"]["range"]
        self._middle = (x0 + x1) / 2, (y0 + y1) / 2
        self._scale = (self._right - self._left) / (x1 - x0), (self._bottom - self._top) / (y1 - y0)
        if "scaleanchor" in layout["yaxis"]:
            self._scale = min(self._scale), min(self._scale)

    def _x(self, x: float) -> float:
        return round((self._left + self._right) / 2 + (x - self._middle[0]) * self._scale[0], 1)

    def _y(self, y: float) -> float:
        return round((self._top + self._bottom) / 2 - (y - self._middle[1]) * self._scale[1], 1)

    def axes(self) -> Iterator[str]:
        across, up = self._layout["xaxis"], self._layout["yaxis"]
        for value, text in zip(across["tickvals"], across["ticktext"], strict=True):
            if across.get("showgrid", True):
                yield f'<path d="M{self._x(value)} {self._top}V{self._bottom}" stroke="{GRID}"/>'
            yield _text(self._x(value), self._bottom + 15, text)
        for value, text in zip(up["tickvals"], up["ticktext"], strict=True):
            if up.get("showgrid", True):
                yield f'<path d="M{self._left} {self._y(value)}H{self._right}" stroke="{GRID}"/>'
            yield _text(self._left - 5, self._y(value) + 4, text, "right")
        yield _text((self._left + self._right) / 2, self._bottom + 35, across["title"]["text"])
        yield _text(13, (self._top + self._bottom) / 2, up["title"]["text"], angle=-90)

    def bars(self, trace: Trace) -> Iterator[str]:
        thickness = abs(trace["width"] * self._scale[1])
        parts = zip(trace["base"], trace["x"], trace["y"], trace["marker"]["color"], strict=True)
        for base, length, y, colour in parts:
            yield (
                f'<rect x="{self._x(base)}" y="{self._y(y) - thickness / 2:.1f}" '
                f'width="{length * self._scale[0]:.1f}" height="{thickness:.1f}" fill="{colour}"/>'
            )

    def points(self, trace: Trace) -> Iterator[str]:
        pairs = zip(trace["x"], trace["y"], strict=True)
        for is_gap, stretch in groupby(pairs, lambda pair: None in pair):
            points = [] if is_gap else [(self._x(x), self._y(y)) for x, y in stretch]
            if points and "lines" in trace["mode"]:
                line, fill = trace["line"], trace.get("fillcolor", "none")
                yield (
                    f'<polyline points="{" ".join(f"{x},{y}" for x, y in points)}" fill="{fill}" '
                    f'stroke="{line["color"]}" stroke-width="{line["width"]:.1f}"/>'
                )
            if "markers" in trace["mode"]:
                colour, radius = trace["marker"]["color"], trace["marker"]["size"] / 2
                for x, y in points:
                    yield f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}"/>'

    def annotations(self) -> Iterator[str]:
        for note in self._layout.get("annotations", ()):
            angle, side = note.get("textangle", 0), note.get("xanchor", "center")
            drop = _DROPS[note.get("yanchor", "middle")]
            x, y = self._x(note["x"]), self._y(note["y"])
            x, y = (x + drop, y) if angle else (x, y + drop)
            yield _text(x, y, note["text"], side, angle)


def _text(x: float, y: float, text: str, side: str = "center", angle: int = 0) -> str:
    """A figure's text is escaped already, for Plotly. It is escaped afresh, to rely on nothing."""
    turn = f' transform="rotate({angle} {x} {y})"' if angle else ""
    content = html.escape(html.unescape(text))
    return f'<text x="{x}" y="{y}" text-anchor="{_ANCHORS[side]}"{turn}>{content}</text>' * bool(
        text
    )
