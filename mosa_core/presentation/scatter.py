"""Designs and the true front for two objectives (a plane) or three (a scene to turn)."""

from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.axes import Scale
from mosa_core.presentation.scatter_data import ScatterData, joined, pieces, spread_out, thinned
from mosa_core.presentation.style import (
    CLEAR,
    FRONT,
    PREFERRED,
    SHADE,
    Figure,
    Trace,
    axis,
    axis_title,
    band,
    faded,
    figure,
    hover,
    literal,
    plain,
)
from mosa_core.presentation.true_front import TrueFront
from mosa_core.problems.problem import Problem, mean_constraints, objective_ranges

_LETTERS = "xyz"


def true_front_traces(problem: Problem, true_front: TrueFront) -> list[Trace]:
    """The front lies on the linear part of every scale, so these serve for a whole run."""
    spans = np.abs(objective_ranges(problem)[1])
    ring = {"symbol": "circle-open", "color": PREFERRED, "size": 18, "line": {"width": 2.5}}
    if len(spans) == 3:
        ring["size"] = 11
        front = spread_out(true_front.front, spans, 250)
        preferred = spread_out(true_front.preferred, spans, 110)
        traces = [  # translucent, because optimistic estimates lie behind the front
            _dots(front, "front", FRONT, 1.8, 0.45),
            _dots(preferred, "preferred front", PREFERRED, 2.8, 0.5 if len(preferred) > 20 else 1),
        ]
    else:
        traces = [
            *_curve(pieces(true_front.front, spans), "front", FRONT, 2),
            *_curve(pieces(true_front.preferred, spans), "preferred front", PREFERRED, 5),
        ]
    ends = true_front.winning_ends
    return [*traces, _trace(ends, "winning ends", mode="markers", marker=ring, hoverinfo="skip")]


def design_traces(problem: Problem, data: ScatterData, scales: list[Scale]) -> list[Trace]:
    solid = len(scales) == 3
    colour = data.style.colour

    def markers(values: Floats, name: str, **marker: Any) -> Trace:
        style = {"symbol": data.style.symbol, "color": colour, **marker}
        return _trace(
            _placed(values, scales), name, mode="markers", marker=style, **hover(problem, values)
        )

    # Bars are drawn as lines: Plotly's own error bars cannot follow a compressed axis.
    strokes = [
        np.array([point - reach, point + reach])
        for point, margin in zip(data.preferred, data.margins, strict=True)
        for reach in np.diag(margin)
        if reach.any()
    ]
    # WebGL washes out a translucent colour on a transparent background; `opacity` is safe there.
    line = {"color": colour if solid else faded(colour, 0.55), "width": 1.5 if solid else 1.2}
    if data.estimates is not None:
        strokes = list(np.stack([data.estimates, data.preferred], axis=1))
    name = "error bars" if data.estimates is None else "from estimate to truth"
    bars = _placed(joined(strokes, len(scales)), scales)
    outline = {"color": "white", "width": 0 if solid else 0.8}
    ring = {"symbol": "circle-open", "line": {"width": 1.5}}
    # In a scene the trail also lies in front of the preferred designs, and must not hide them.
    faint = {"symbol": "circle", "color": FRONT, "size": 1.3 if solid else 4, "opacity": 0.35}
    return [
        *([] if data.trail is None else [markers(data.trail, "trail", **faint)]),
        markers(data.infeasible, "infeasible", size=3.5 if solid else 6, color=FRONT, **ring),
        markers(data.nearest_miss, "nearest miss", size=9 if solid else 16, **ring),
        markers(data.others, "archive", size=2.5 if solid else 5, opacity=0.4),
        _trace(bars, name, mode="lines", line=line, hoverinfo="skip"),
        markers(data.preferred, "preferred", size=5.5 if solid else 9, opacity=1, line=outline),
    ]


def draw(problem: Problem, traces: list[Trace], scales: list[Scale], focus: Floats) -> Figure:
    """`focus` holds the points that a close-up frames."""
    if len(scales) == 3:
        return figure(traces, scene=_scene(problem, scales), margin=dict.fromkeys("lrtb", 0))
    axes = {
        # With no band, positions are values, and Plotly can fit the ticks to the chart's size.
        f"{letter}axis": axis(axis_title(objective), range=scale.range)
        | (_ticks(scale) if scale.bands else {})
        for letter, objective, scale in zip("xy", problem.objectives, scales, strict=True)
    }
    lettered = list(zip("xy", scales, strict=True))
    shapes = [band(letter, *ends, SHADE) for letter, scale in lettered for ends in scale.bands]
    shapes += _limit_lines(problem, scales)
    meta: dict[str, Any] = {"linear": {letter: [each.low, each.high] for letter, each in lettered}}
    if len(focus):
        meta["closeUp"] = {
            letter: [column.min() - 0.12 * scale.span, column.max() + 0.12 * scale.span]
            for (letter, scale), column in zip(lettered, _placed(focus, scales).T, strict=True)
        }
    return figure(traces, **axes, shapes=shapes, meta=meta)


def limits_on_objectives(problem: Problem) -> list[tuple[int, float]]:
    """Each limit on the mean of an objective, with that objective's index."""
    names = [objective.name for objective in problem.objectives]
    return [
        (names.index(constraint.name), limit)
        for constraint in mean_constraints(problem)
        for limit in (constraint.at_least, constraint.at_most)
        if constraint.name in names and limit is not None
    ]


def _limit_lines(problem: Problem, scales: list[Scale]) -> list[dict[str, Any]]:
    dashed = {"type": "line", "line": {"color": FRONT, "width": 2, "dash": "dash"}}
    places = [
        (_LETTERS[index], float(scales[index].place(np.array(limit))))
        for index, limit in limits_on_objectives(problem)
    ]
    return [band(letter, at, at, CLEAR) | dashed for letter, at in places]


def _scene(problem: Problem, scales: list[Scale]) -> dict[str, Any]:
    camera = {"eye": {"x": 1.65, "y": 1.25, "z": 0.7}, "center": {"x": 0, "y": 0, "z": -0.2}}
    scene: dict[str, Any] = {"aspectmode": "cube", "camera": camera}
    style = {"gridcolor": FRONT, "backgroundcolor": CLEAR, "tickfont": {"size": 11}}
    for letter, objective, scale in zip(_LETTERS, problem.objectives, scales, strict=True):
        named = axis(f"<b>{literal(objective.name)}</b>", range=scale.range, showspikes=False)
        scene[f"{letter}axis"] = named | _ticks(scale) | style
    return scene


def _ticks(scale: Scale) -> dict[str, Any]:
    return dict(zip(("tickvals", "ticktext"), scale.ticks(), strict=True))


def _placed(values: Floats, scales: list[Scale]) -> Floats:
    columns = [scale.place(column) for scale, column in zip(scales, values.T, strict=True)]
    return np.column_stack(columns)


def _trace(points: Floats, name: str, **options: Any) -> Trace:
    columns = {letter: plain(column) for letter, column in zip(_LETTERS, points.T, strict=False)}
    kind = "scatter3d" if points.shape[1] == 3 else "scatter"
    return {"type": kind, "name": name, **columns, **options}


def _dots(points: Floats, name: str, colour: str, size: float, opacity: float) -> Trace:
    marker = {"color": colour, "size": size, "opacity": opacity}
    return _trace(points, name, mode="markers", marker=marker, hoverinfo="skip")


def _curve(stretches: list[Floats], name: str, colour: str, width: float) -> list[Trace]:
    path = joined([thinned(each, 200 // len(stretches) + 2) for each in stretches], 2)
    # Dots round off each stretch, and make a lone point visible.
    ends = joined([each[[0, -1]] for each in stretches], 2)
    line = {"color": colour, "width": width, "simplify": False}
    return [
        _trace(path, name, mode="lines", line=line, hoverinfo="skip"),
        _dots(ends, f"{name} ends", colour, 1.6 * width, 1),
    ]
