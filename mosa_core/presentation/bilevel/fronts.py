"""The leader's front beside the follower's front at one point of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mosa_core.analysis.follower_view import FollowerView
from mosa_core.analysis.scoring import Scorer
from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.weights import Weights
from mosa_core.presentation import scatter
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.objectives import ObjectiveChart
from mosa_core.presentation.scatter_data import ScatterData
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, SeriesStyle, Trace, hover, plain
from mosa_core.presentation.true_front import TrueFront, true_front_of
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem
from mosa_core.search.result import Result

LEADER, FOLLOWER, CHOSEN = "#3694DB", "#009E73", "#DB9200"
LEADERS, FOLLOWERS = "The leader's front", "The follower's front"
_MIDDLE_KEY = LegendEntry("hollow", "if the follower took the middle of its front", FOLLOWER)


@dataclass(frozen=True, eq=False)
class OrderedFront:
    """A result's feasible designs in order along the front, under weights that may be new."""

    rows: Ints  # of the result
    preferred: Mask
    best: int  # the place of the best for the middle of the weights

    @staticmethod
    def of(result: Result, weights: Weights) -> "OrderedFront":
        rows = np.flatnonzero(result.feasible)
        rows = rows[np.argsort(result.means[rows, 0], kind="stable")]
        losses = 1 - result.utilities[rows]
        preferred = preferred_mask(losses, weights)
        best = np.where(preferred, losses @ weights.centre, np.inf).argmin()
        return OrderedFront(rows, preferred, int(best))


def waiting_dashboard(problem: Problem, weights: Weights | None, message: str) -> Dashboard:
    """Before there is a design: the true front, if it is known."""
    later = Panel(FOLLOWERS, None, message=message)
    if not isinstance(problem, KnownProblem):
        return Dashboard([Panel(LEADERS, None, message=message), later], problem.name)
    true_front = true_front_of(problem, None if weights is None else Scorer(problem, weights))
    nothing = true_front.front[:0]
    chart = ObjectiveChart(problem, TrueFront(true_front.front, true_front.preferred, nothing))
    figure = chart.figure(chart.scales(true_front.front, noisy=False))
    key = [
        LegendEntry("solid", "best known front", FRONT),
        LegendEntry("thick", "your weights prefer", PREFERRED),
    ]
    return Dashboard(
        [Panel(LEADERS, figure, "what the search has to find"), later], problem.name, key
    )


def fronts_dashboard(
    result: Result, ordered: OrderedFront, place: int, view: FollowerView | str, revision: str
) -> Dashboard:
    """`place` is the chosen point. In place of a view, a sentence says why there is none."""
    problem, size = result.problem, len(result.problem.objectives)
    values, row = result.means[ordered.rows], ordered.rows[place]
    middle = None if isinstance(view, str) or view.middle is None else view.middle.values
    figure = _front(
        problem, values, ordered.preferred, LEADER, values[place], _part(middle, slice(size))
    )
    panels = [Panel(LEADERS, figure, f"{len(values)} designs, each with its answer")]
    key = [
        LegendEntry("large", "your weights prefer", PREFERRED),
        LegendEntry("small", "other designs", LEADER),
        LegendEntry("ring", "chosen point", CHOSEN),
        *[LegendEntry("solid", "best known front", FRONT)] * isinstance(problem, KnownProblem),
    ]
    if isinstance(view, str):
        return Dashboard([*panels, Panel(FOLLOWERS, None, message=view)], revision, key)
    theirs = slice(-len(view.problem.objectives), None)
    none = np.zeros(len(view.front), dtype=bool)
    given = result.outputs[row, theirs]
    figure = _front(view.problem, view.front, none, FOLLOWER, given, _part(middle, theirs))
    panels.append(Panel(FOLLOWERS, figure, "its best answers to the chosen point"))
    return Dashboard(panels, revision, key + [_MIDDLE_KEY] * (middle is not None))


def _part(values: Floats | None, columns: slice) -> Floats | None:
    return None if values is None else values[columns]


def _front(
    problem: Problem,
    values: Floats,
    preferred: Mask,
    colour: str,
    chosen: Floats,
    middle: Floats | None,
) -> Figure:
    nothing = values[:0]
    other = nothing if middle is None else middle[None]
    known = problem.front() if isinstance(problem, KnownProblem) else nothing
    chart = ObjectiveChart(problem, TrueFront(known, nothing, nothing))
    scales = chart.scales(np.vstack([values, chosen, other]), noisy=False)
    if values.shape[1] > 2:
        style = SeriesStyle(PREFERRED if preferred.any() else colour, "circle", "", "solid")
        liked = values[preferred]
        data = ScatterData(style, values[~preferred], liked, 0 * liked, None, other, chosen[None])
        return chart.figure(scales, data)

    def markers(points: Floats, name: str, **marker: Any) -> Trace:
        x, y = (plain(scale.place(each)) for scale, each in zip(scales, points.T, strict=True))
        trace = {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y}
        return trace | {"marker": marker} | hover(problem, points)

    colours, sizes = np.where(preferred, PREFERRED, colour), np.where(preferred, 9, 5)
    dots = markers(values, "found", color=colours.tolist(), size=sizes.tolist(), opacity=1)
    dots["marker"]["line"] = {"width": 0}
    if colour == LEADER:
        dots["ids"] = [str(place) for place in range(len(values))]  # what a click reports
    ring = {"symbol": "circle-open", "line": {"width": 2.5}}
    traces = [
        *scatter.true_front_traces(problem, TrueFront(known, nothing, nothing)),
        dots,
        markers(other, "middle", color=FOLLOWER, size=11, **ring),
        markers(chosen[None], "chosen", color=CHOSEN, size=19, **ring) | {"hoverinfo": "skip"},
    ]
    del traces[-1]["hovertemplate"]  # or the ring would take the clicks meant for points inside it
    return scatter.draw(problem, traces, scales, values[preferred])
