"""An experiment in pictures: box plots, convergence bands and attainment surfaces."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mosa_core.analysis.scoring import Scorer
from mosa_core.arrays import Floats
from mosa_core.experiments.grid import Case, Grid
from mosa_core.experiments.outcome import Indicator
from mosa_core.experiments.quartiles import attainment, convergence
from mosa_core.experiments.runs import Runs
from mosa_core.experiments.tables import case_labels
from mosa_core.experiments.weight_sets import NO_PREFERENCE, weights_for
from mosa_core.presentation.axes import Scale
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.objectives import ObjectiveChart
from mosa_core.presentation.style import (
    FRONT,
    PREFERRED,
    Figure,
    SeriesStyle,
    Trace,
    axis,
    faded,
    figure,
    literal,
    plain,
    series_style,
)
from mosa_core.presentation.true_front import true_front_of
from mosa_core.problems.catalogue import CATALOGUE, get_problem
from mosa_core.search.registry import ALGORITHMS

MOST_PANELS = 6
_LEAST_ON_A_LOG_AXIS = 1e-6
_NO_RUNS = "No run has finished here yet."
# For peers, and for algorithms with other settings.
_SPARE_STYLES = [
    SeriesStyle(colour, "circle", "●", dash)
    for dash in ("solid", "dash")
    for colour in ("#7F9C2B", "#A9714B", "#2FB5BD", "#D8577A", "#6B7A99")
]


def panel_groups(grid: Grid) -> dict[str, list[Case]]:
    """The cases in groups that fit a dashboard, by name."""
    cases = grid.cases
    each = len(cases) // len(grid.problems)
    if each > 1 and len(cases) > MOST_PANELS:
        whole = [cases[start : start + each] for start in range(0, len(cases), each)]
    else:
        whole = [cases]
    groups = {}
    for part in whole:
        for start in range(0, len(part), MOST_PANELS):
            group = part[start : start + MOST_PANELS]
            name = ", ".join(dict.fromkeys(case.problem for case in group))
            groups[f"{name} ({start // MOST_PANELS + 1})" if each > MOST_PANELS else name] = group
    return groups


def box_dashboard(runs: Runs, cases: Sequence[Case], indicator: Indicator) -> Dashboard:
    styles, panels = _styles(runs.grid), []
    for case in cases:
        samples = {name: runs.values(case, name, indicator.name) for name in styles}
        traces = [
            {
                "type": "box",
                "name": literal(name),
                "y": values.tolist(),
                "boxpoints": "all",
                "pointpos": 0,
                "jitter": 0.5,
                "marker": {"color": styles[name].colour, "size": 4, "opacity": 0.7},
                "line": {"color": styles[name].colour, "width": 1.5},
                "fillcolor": faded(styles[name].colour, 0.15),
                "yhoverformat": ".3~g",
            }
            for name, values in samples.items()
            if len(values)
        ]
        height = _value_axis(indicator, np.concatenate(list(samples.values())))
        names = axis(fixedrange=True, showgrid=False, automargin=True) | {"tickangle": "auto"}
        chart = figure(traces, xaxis=names, yaxis=height)
        chart["layout"]["margin"] = {"l": 58, "r": 8, "t": 6, "b": 10}
        panels.append(
            _panel(runs, case, chart if traces else None, _why_not(runs, case, indicator))
        )
    return Dashboard(panels, f"{indicator.name} {cases}")


def convergence_dashboard(runs: Runs, cases: Sequence[Case], indicator: Indicator) -> Dashboard:
    styles, budget, panels = _styles(runs.grid), runs.grid.budget, []
    for case in cases:
        traces: list[Trace] = []
        values = [np.empty(0)]
        for name, style in styles.items():
            spent, quartiles = convergence(runs.sample(case, name), indicator.name, budget)
            if spent:
                low, middle, high = (np.column_stack([spent, each]) for each in quartiles)
                line = _line(middle, name, style) | {"mode": "lines+markers", "marker": {"size": 4}}
                line["hovertemplate"] = "%{fullData.name}: %{y:.3~g} after %{x:,}<extra></extra>"
                traces = [_band(low, high, style), *traces, line]
                values.append(quartiles.ravel())
        across = axis("replications", range=[0, 1.04 * budget], tickformat="~s", showgrid=False)
        chart = figure(traces, xaxis=across, yaxis=_value_axis(indicator, np.concatenate(values)))
        chart["layout"]["margin"] = {"l": 58, "r": 8, "t": 6, "b": 40}
        panels.append(
            _panel(runs, case, chart if traces else None, _why_not(runs, case, indicator))
        )
    return Dashboard(panels, f"{indicator.name} {cases}", _line_key(styles))


def attainment_dashboard(runs: Runs, cases: Sequence[Case]) -> Dashboard:
    styles = _styles(runs.grid)
    key = [*_line_key(styles), LegendEntry("solid", "true front", FRONT)]
    if any(case.weights != NO_PREFERENCE for case in cases):
        key.append(LegendEntry("thick", "part the weights prefer", PREFERRED))
    panels = []
    for case in cases:
        surfaces = {name: attainment(runs.sample(case, name)) for name in styles}
        chart = None
        if any(surfaces.values()) and case.problem in CATALOGUE:
            chart = _attainment_figure(case, runs.grid.scaling, surfaces, styles)
        began = any(runs.sample(case, name) for name in styles)
        panels.append(_panel(runs, case, chart, "It needs two objectives." if began else _NO_RUNS))
    return Dashboard(panels, str(cases), key)


def _attainment_figure(
    case: Case, scaling: str, surfaces: dict[str, list[Floats]], styles: dict[str, SeriesStyle]
) -> Figure:
    problem, scorer = get_problem(case.problem), None
    if case.weights != NO_PREFERENCE:
        scorer = Scorer(get_problem(case.problem, scaling=scaling), weights_for(case.weights, 2))
    chart = ObjectiveChart(problem, true_front_of(problem, scorer))
    everything = np.vstack([corners for each in surfaces.values() for corners in each])
    scales = chart.scales(everything, noisy=False)
    drawn = chart.figure(scales)
    truth = [trace for trace in drawn["data"] if trace["name"] != "winning ends"]
    shades, lines = [], []
    for name, quartiles in surfaces.items():
        if quartiles:
            best, middle, worst = (_staircase(corners, scales) for corners in quartiles)
            shades.append(_band(best, worst, styles[name]))
            lines.append(_line(middle, name, styles[name]) | {"hoverinfo": "name"})
    drawn["layout"]["meta"].pop("closeUp", None)  # its button would move one panel alone
    return drawn | {"data": [*shades, *truth, *lines]}


def _staircase(corners: Floats, scales: Sequence[Scale]) -> Floats:
    """From the top of the chart to its right edge."""
    x, y = (scale.place(column) for scale, column in zip(scales, corners.T, strict=True))
    right, top = (scale.range[1] for scale in scales)
    return np.column_stack([np.append(x.repeat(2), right), np.append(top, y.repeat(2))])


def _line(points: Floats, name: str, style: SeriesStyle) -> Trace:
    line = {"color": style.colour, "width": 2, "dash": style.dash}
    return {**_path(points), "name": literal(name), "line": line}


def _band(one_side: Floats, other_side: Floats, style: SeriesStyle) -> Trace:
    paint = {"fill": "toself", "fillcolor": faded(style.colour, 0.16), "line": {"width": 0}}
    return {**_path(np.vstack([one_side, other_side[::-1]])), **paint, "hoverinfo": "skip"}


def _path(points: Floats) -> Trace:
    # Rounding to the spread, as `plain` does, would flatten the low end of a logarithmic axis.
    heights = [float(f"{value:.5g}") for value in points[:, 1]]
    return {"type": "scatter", "mode": "lines", "x": plain(points[:, 0]), "y": heights}


def _value_axis(indicator: Indicator, values: Floats) -> dict[str, Any]:
    """Logarithmic where the values span more than a power of ten."""
    low, high = values.min(initial=np.inf), values.max(initial=0)
    if indicator.higher_is_better or low < _LEAST_ON_A_LOG_AXIS or high < 20 * low:
        return axis(indicator.label, rangemode="tozero", nticks=6)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    digits = (1, 3) if len(powers) <= 4 else (1,)
    ticks = [digit * 10.0**power for power in powers for digit in digits]
    return axis(indicator.label, type="log", tickvals=ticks, ticktext=[f"{t:g}" for t in ticks])


def _styles(grid: Grid) -> dict[str, SeriesStyle]:
    spare = iter(_SPARE_STYLES * len(grid.algorithms))
    return {
        name: series_style(name) if name in ALGORITHMS else next(spare) for name in grid.algorithms
    }


def _line_key(styles: dict[str, SeriesStyle]) -> list[LegendEntry]:
    return [LegendEntry(style.dash, name, style.colour) for name, style in styles.items()]


def _why_not(runs: Runs, case: Case, indicator: Indicator) -> str:
    began = any(runs.sample(case, name) for name in runs.grid.algorithms)
    return f"Not defined: {indicator.undefined}." if began else _NO_RUNS


def _panel(runs: Runs, case: Case, chart: Figure | None, otherwise: str) -> Panel:
    (_, problem), *others = case_labels(runs.grid, case).items()
    note = ", ".join(f"{name.lower()} {value}" for name, value in others)
    return Panel(problem, chart, note, message="" if chart else otherwise)
