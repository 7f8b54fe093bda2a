"""The alternatives in real units: a plane for two objectives, and lines across axes for more."""

from typing import Any

import numpy as np

from mosa_core.analysis.decision.assessment import Assessment
from mosa_core.arrays import Floats, Ints
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.decision.marks import (
    RIVAL,
    fixed_axis,
    label,
    note,
    room_for,
    trace,
    value_axis,
)
from mosa_core.presentation.style import (
    FRONT,
    PREFERRED,
    Figure,
    axis_title,
    faded,
    figure,
    literal,
)
from mosa_core.presentation.wording import number

MOST_POINTS = 400  # of each kind
MOST_LINES = 60
MOST_NAMED = 12  # the others show their names on hover


def trade_off_dashboard(assessment: Assessment) -> Dashboard:
    alternatives = assessment.alternatives
    plane = len(alternatives.objectives) == 2
    others = assessment.order[1:]
    others = others[alternatives.feasible[others]]
    preferred = assessment.preferred[others]
    most = MOST_POINTS if plane else MOST_LINES
    beaten, rivals = _some(others[~preferred], most), _some(others[preferred], most)
    groups = [
        (beaten, faded(FRONT, 0.5), 6),
        (rivals, faded(RIVAL, 0.85), 9),
        (assessment.order[:1], PREFERRED, 14),
    ]
    words = ("beaten for all your weights", "preferred", "recommended")
    key = [
        LegendEntry("large" if plane else "solid", text, colour)
        for text, (rows, colour, _) in zip(words, groups, strict=True)
        if len(rows)
    ]
    drawn = len(beaten) + len(rivals) + 1
    hint = f"{drawn:,} of {len(others) + 1:,} are drawn" if drawn <= len(others) else ""
    chart = (_plane if plane else _lines)(assessment, groups)
    return Dashboard([Panel("The trade-offs", chart, hint)], "trade-offs", key[::-1])


def _some(rows: Ints, most: int) -> Ints:
    """The leading ones, and an even spread of the rest."""
    if len(rows) <= most:
        return rows
    rest = np.linspace(most // 4, len(rows) - 1, most - most // 4).astype(int)
    return np.concatenate([rows[: most // 4], rows[rest]])


def _to_name(assessment: Assessment, places: Floats, room: tuple[float, ...]) -> list[int]:
    """The preferred leaders, but for any whose name would come within `room` of an earlier one."""
    named = [assessment.choice]
    for row in assessment.order[1:MOST_NAMED].tolist():
        if (
            assessment.preferred[row]
            and (abs(places[named] - places[row]) > room).any(axis=1).all()
        ):
            named.append(row)
    return named


def _plane(assessment: Assessment, groups: list[tuple[Ints, str, int]]) -> Figure:
    alternatives = assessment.alternatives
    means = alternatives.means
    traces = [
        trace(
            means[rows],
            "markers",
            marker={"color": colour, "size": size},
            text=[literal(alternatives.names[row]) for row in rows],
        )
        for rows, colour, size in groups
    ]
    drawn = means[np.concatenate([rows for rows, _, _ in groups])]
    xaxis, yaxis = (
        value_axis(values, axis_title(objective))
        for values, objective in zip(drawn.T, alternatives.objectives, strict=True)
    )
    low, high = np.array([xaxis["range"], yaxis["range"]]).T
    places = (means - low) / (high - low)
    names = [
        note(
            means[row, 0],
            means[row, 1],
            f"  {label(alternatives.names[row])}  ",
            xanchor="right" if places[row, 0] > 0.5 else "left",
            yanchor="bottom",
        )
        for row in _to_name(assessment, places, (0.4, 0.06))
    ]
    return figure(
        traces,
        xaxis=xaxis,
        yaxis=yaxis,
        annotations=names,
        margin={"l": 24 + room_for(yaxis["ticktext"]), "r": 12, "t": 6, "b": 42},
    )


def _lines(assessment: Assessment, groups: list[tuple[Ints, str, int]]) -> Figure:
    alternatives = assessment.alternatives
    size = len(alternatives.objectives)
    # Each axis spans what is drawn, with the better end on top.
    drawn = alternatives.means[np.concatenate([rows for rows, _, _ in groups])]
    ends: Floats = np.array([drawn.min(axis=0), drawn.max(axis=0)])
    worst, best = np.where(alternatives.spans < 0, ends, ends[::-1])
    heights = 1 - (best - alternatives.means) / (best - worst + (best == worst))
    traces = []
    for rows, colour, weight in groups:
        points = np.full((len(rows), size + 1, 2), np.nan)
        points[:, :size, 0] = np.arange(size)
        points[:, :size, 1] = heights[rows]
        style: dict[str, Any] = {
            "line": {"color": colour, "width": (weight / 7) ** 2},
            "marker": {"color": colour, "size": weight / 2},
            "text": [literal(alternatives.names[row]) for row in rows.repeat(size + 1).tolist()],
        }
        traces.append(trace(points, "lines+markers", **style))
    notes = [
        note(h, height, number(end[h], 4), yanchor=anchor)
        for h in range(size)
        for height, end, anchor in ((1.02, best, "bottom"), (-0.02, worst, "top"))
    ]
    named = {
        row: label(alternatives.names[row], 16)
        for row in _to_name(assessment, heights[:, -1:], (0.07,))
    }
    notes += [
        note(size - 1, heights[row, -1], f"  {name}", xanchor="left") for row, name in named.items()
    ]
    names = [label(each.name, max(10, 72 // size)) for each in alternatives.objectives]
    xaxis = fixed_axis(-0.35, size - 0.65, dict(enumerate(names)))
    return figure(
        traces,
        xaxis=xaxis | {"tickangle": "auto", "automargin": True},
        yaxis=fixed_axis(-0.14, 1.14, {0: "worse", 1: "better"}, showgrid=False),
        annotations=notes,
        margin={"l": 48, "r": max(8, room_for([*named.values()]) - 24), "t": 4, "b": 26},
    )
