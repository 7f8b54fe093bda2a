"""The weights of two objectives as the exchanges that they accept, with no simulation."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.style import (
    FRONT,
    PREFERRED,
    Figure,
    Trace,
    axis,
    axis_title,
    faded,
    figure,
    hover,
    plain,
)
from mosa_core.problems.problem import Problem, objective_ranges


def exchange_figure(problem: Problem, weights: Weights) -> Figure:
    """Which outcomes beat one in the middle of the ranges, lose to it, or depend on the weights."""
    best, span = objective_ranges(problem)
    middle = best + span / 2
    # In losses round the middle, each extreme weight is indifferent along one line.
    first, last = (3 * np.array([w[1], -w[0]]) for w in _extremes(weights))

    def region(name: str, corners: list[Floats], opacity: float) -> Trace:
        x, y = (middle + span * np.array([np.zeros(2), *corners, np.zeros(2)])).T
        paint = {"fill": "toself", "fillcolor": faded(PREFERRED, opacity)}
        line = {"mode": "lines", "line": {"color": PREFERRED, "width": 1.5}, "hoverinfo": "skip"}
        return {"type": "scatter", "name": name, "x": plain(x), "y": plain(y), **paint, **line}

    outwards = 3 * (first + last)
    marker = {"color": FRONT, "size": 11, "line": {"color": "white", "width": 1}}
    traces = [
        region("better", [last, np.full(2, -9.0), -first], 0.42),
        region("depends", [first, outwards, last], 0.13),
        region("depends", [-first, -outwards, -last], 0.13),
        {"type": "scatter", "x": [middle[0]], "y": [middle[1]], "mode": "markers", "marker": marker}
        | hover(problem, middle[None]),
    ]
    notes = [
        {"x": x, "y": y, "text": text, "showarrow": False}
        for share, text in ((0.2, "better"), (0.8, "worse"))
        for x, y in [(best + share * span).tolist()]
    ]
    axes = {
        f"{letter}axis": axis(axis_title(objective), range=sorted(ends), fixedrange=True)
        for letter, objective, ends in zip(
            "xy", problem.objectives, np.column_stack([best, best + span]).tolist(), strict=True
        )
    }
    return figure(traces, **axes, annotations=notes)


def _extremes(weights: Weights) -> Floats:
    """The vertices with the least and the most weight on the first objective."""
    return weights.vertices[np.argsort(weights.vertices[:, 0])[[0, -1]]]
