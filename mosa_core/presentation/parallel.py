"""Parallel coordinates for four objectives or more: a design is a line across the axes.

They are built from plain lines, since Plotly's own kind has no error bars and needs WebGL.
"""

from typing import Any

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.axes import Scale
from mosa_core.presentation.scatter_data import ScatterData, spread_out
from mosa_core.presentation.style import (
    FRONT,
    PREFERRED,
    SHADE,
    Figure,
    Trace,
    axis,
    band,
    faded,
    figure,
    literal,
    plain,
)
from mosa_core.presentation.true_front import TrueFront
from mosa_core.problems.problem import Problem, to_losses


def true_front_traces(problem: Problem, true_front: TrueFront) -> list[Trace]:
    ones = np.ones(len(problem.objectives))
    front = spread_out(to_losses(problem, true_front.front), ones, 50)
    preferred = spread_out(to_losses(problem, true_front.preferred), ones, 30)
    opacity = 0.8 if len(preferred) < 10 else 0.16
    return [
        _lines(front, "front", faded(FRONT, 0.14), 1),
        _lines(preferred, "preferred front", faded(PREFERRED, opacity), 1.4),
        _lines(
            to_losses(problem, true_front.winning_ends), "winning ends", faded(PREFERRED, 0.4), 5
        ),
    ]


def design_traces(problem: Problem, data: ScatterData, scales: list[Scale]) -> list[Trace]:
    def heights(values: Floats) -> Floats:
        return scales[0].place(to_losses(problem, values))

    style, middle = data.style, heights(data.preferred)
    ends = np.array([heights(data.preferred + side * data.margins) for side in (-1, 1)])
    crowded = len(middle) > 15  # at full strength, and with bars, they would merge into one blot
    bars = {
        "array": plain(_with_gaps(ends.max(axis=0) - middle)),
        "arrayminus": plain(_with_gaps(middle - ends.min(axis=0))),
        "visible": bool(data.margins.any()) and not crowded,
        "color": faded(style.colour, 0.6),
        "thickness": 1,
        "width": 3,
    }
    colour, width = (faded(style.colour, 0.5), 1.2) if crowded else (style.colour, 2)
    chosen = _lines(middle, "preferred", colour, width)
    chosen.update(
        mode="lines+markers",
        marker={"symbol": style.symbol, "size": 5, "color": style.colour},
        error_y=bars,
        customdata=plain(_with_gaps(data.preferred)),
        hoverinfo="all",
        hovertemplate="%{x}: %{customdata:.4~g}<extra></extra>",
    )
    miss = _lines(heights(data.nearest_miss), "nearest miss", style.colour, 2)
    miss["line"]["dash"] = "dash"
    return [
        _lines(heights(data.infeasible), "infeasible", faded(FRONT, 0.3), 1),
        miss,
        _lines(heights(data.others), "archive", faded(style.colour, 0.08), 1),
        chosen,
    ]


def draw(problem: Problem, traces: list[Trace], scales: list[Scale], focus: Floats) -> Figure:
    names = [literal(objective.name) for objective in problem.objectives]
    positions, labels = scales[0].ticks()
    labels = [{"0": "best", "1": "worst"}.get(label, label) for label in labels]
    across = axis(
        tickvals=list(range(len(names))),
        ticktext=names,
        range=[-0.25, len(names) - 0.75],
        gridcolor=faded(FRONT, 0.6),
    )
    # The best is on top, as it is on the Decide page.
    down = axis("shortfall, as a share of the range", range=scales[0].range[::-1])
    down.update(tickvals=positions, ticktext=labels)
    return figure(
        traces,
        xaxis=across,
        yaxis=down,
        shapes=[band("y", *ends, SHADE) for ends in scales[0].bands],
        margin={"l": 56, "r": 8, "t": 6, "b": 26},
        meta={"linear": {"y": [scales[0].low, scales[0].high]}},
    )


def _with_gaps(rows: Floats) -> Floats:
    return np.column_stack([rows, np.full(len(rows), np.nan)])


def _lines(heights: Floats, name: str, colour: str, width: float) -> dict[str, Any]:
    return {
        "type": "scatter",
        "name": name,
        "x": [*range(heights.shape[1]), None] * len(heights),
        "y": plain(_with_gaps(heights)),
        "mode": "lines",
        "line": {"color": colour, "width": width},
        "hoverinfo": "skip",
    }
