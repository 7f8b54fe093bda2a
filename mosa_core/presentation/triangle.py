"""The weights of three objectives as a region of a triangle."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.scatter_data import joined
from mosa_core.presentation.style import (
    FRONT,
    GRID,
    PREFERRED,
    Figure,
    faded,
    figure,
    literal,
    plain,
)
from mosa_core.problems.problem import Problem

_CORNERS = np.array([[0.5, np.sqrt(3) / 2], [0, 0], [1, 0]])  # all the weight on each objective


def triangle_figure(problem: Problem, weights: Weights) -> Figure:
    names = [literal(objective.name) for objective in problem.objectives]
    vertices = _in_turn(weights.vertices)
    rules = [
        np.roll([[share, 1 - share, 0], [share, 0, 1 - share]], turn, axis=1)
        for turn in range(3)
        for share in (0.2, 0.4, 0.6, 0.8)
    ]
    outline = {"mode": "lines", "hoverinfo": "skip"}
    region = {
        **_drawn(vertices),
        "name": "weights",
        "mode": "lines+markers",
        "fill": "toself",
        "fillcolor": faded(PREFERRED, 0.35),
        "line": {"color": PREFERRED, "width": 2},
        "marker": {"size": 7},
        "hoveron": "points",
        "text": [
            "<br>".join(f"{name}: {share:.2f}" for name, share in zip(names, row, strict=True))
            for row in vertices
        ],
        "hoverinfo": "text",
    }
    traces = [
        {**_drawn(joined(rules, 3)), **outline, "line": {"color": GRID, "width": 1}},
        {**_drawn(np.eye(3)[[0, 1, 2, 0]]), **outline, "line": {"color": FRONT, "width": 1.5}},
        region,
    ]
    anchors = (("center", "bottom"), ("left", "top"), ("right", "top"))
    labels = [
        {"x": x, "y": y, "text": f"only {name}", "xanchor": side, "yanchor": end}
        for (x, y), name, (side, end) in zip(_CORNERS.tolist(), names, anchors, strict=True)
    ]
    hidden = {"visible": False, "fixedrange": True}
    return figure(
        traces,
        xaxis={**hidden, "range": [-0.04, 1.04]},
        yaxis={**hidden, "range": [-0.12, 0.99], "scaleanchor": "x"},
        annotations=[{**label, "showarrow": False} for label in labels],
        margin=dict.fromkeys("lrtb", 4),
    )


def _drawn(shares: Floats) -> dict[str, object]:
    x, y = (shares @ _CORNERS).T
    return {"type": "scatter", "x": plain(x), "y": plain(y)}


def _in_turn(vertices: Floats) -> Floats:
    """The vertices once round the region, ending where they began."""
    x, y = ((vertices - vertices.mean(axis=0)) @ _CORNERS).T
    order = np.argsort(np.arctan2(y, x))
    return vertices[[*order, order[0]]]
