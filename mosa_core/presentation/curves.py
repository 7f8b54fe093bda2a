"""How good each algorithm's answer is, against the replications that it has spent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mosa_core.presentation.style import FRONT, Figure, Trace, axis, faded, figure, series_style
from mosa_core.presentation.wording import number
from mosa_core.runs.snapshot import Frame, Snapshot
from mosa_core.search.registry import ALGORITHMS

_FLOOR = 1e-4  # a logarithmic axis cannot show zero
_NORMAL_95 = 1.96


@dataclass(frozen=True)
class Indicator:
    field: str  # of Scores, or of LiveIndicators
    title: str
    note: str
    help: str
    logarithmic: bool
    percent: bool

    def text(self, value: float) -> str:
        if self.logarithmic and value < _FLOOR:
            return f"under {self.text(_FLOOR)}"
        return f"{number(100 * value, 2)}%" if self.percent else number(value, 2)


REGRET = Indicator(
    "regret",
    "Regret",
    "utility lost; lower is better",
    "Decision regret: how much utility you lose by taking the recommended "
    "design instead of the truly best one, averaged over your weights.",
    logarithmic=True,
    percent=True,
)
DISTANCE = Indicator(
    "gd",
    "Distance (GD)",
    "lower is better",
    "Generational distance from the designs found to the preferred part of the true front.",
    logarithmic=True,
    percent=False,
)
COVERAGE = Indicator(
    "hv_ratio",
    "Hypervolume ratio",
    "coverage; higher is better",
    "The hypervolume of the designs found, against that of the preferred part. Well above 100%, "
    "it marks designs in a hollow of the front, so judge by regret.",
    logarithmic=False,
    percent=True,
)
INDICATORS = (REGRET, DISTANCE, COVERAGE)

UTILITY = Indicator(
    "utility",
    "Estimated utility",
    "higher is better",
    "The utility of the recommended design, averaged over your weights: 0% if every objective is "
    "at its worst value, 100% if all are at their best. The band is its 95% margin.",
    logarithmic=False,
    percent=True,
)
VOLUME = Indicator(
    "hypervolume",
    "Estimated hypervolume",
    "higher is better",
    "The share of all outcomes between the worst and best values that some preferred design "
    "beats on every objective. It is optimistic until confirmed.",
    logarithmic=False,
    percent=True,
)
UNCERTAINTY = Indicator(
    "uncertainty",
    "Uncertainty",
    "lower is surer",
    "The most that the standard error of the estimated utility can be. "
    "It leaves out the luck of being picked.",
    logarithmic=False,
    percent=True,
)
LIVE_INDICATORS = (UTILITY, VOLUME, UNCERTAINTY)  # what can be known without a true front


def curve_figure(indicator: Indicator, frames: Sequence[Frame], shown: int, budget: int) -> Figure:
    """Curves up to frame `shown`, on axes that fit all `frames`, so a replay holds still."""
    all_series = list(zip(*frames, strict=True))
    traces = [_curve(indicator, series[: shown + 1]) for series in all_series]
    traces += [_head(curve, series[0]) for curve, series in zip(traces, all_series, strict=True)]
    values = [value for series in all_series for _, value in _points(indicator, series)]
    if indicator is UTILITY:
        traces += [_band(series[: shown + 1]) for series in all_series]
        # Early margins can be huge, so the axis makes room for the latest alone.
        values += [
            end for series in all_series for _, *ends in _intervals(series)[-1:] for end in ends
        ]
    if indicator.logarithmic:
        height = _logarithmic_axis(indicator, values)
    elif indicator is UNCERTAINTY:
        top = 2.0 ** math.ceil(math.log2(max([_FLOOR, *values])))
        height = axis(range=[-0.05 * top, 1.05 * top], tickformat=".3~%", nticks=4)
    elif indicator in LIVE_INDICATORS:
        height = _fitted_axis(values)
    else:
        top = max([1.0, *values])
        height = axis(range=[-0.05 * top, 1.05 * top], tickformat=".0%", nticks=4)
    spent = axis("replications", range=[0, 1.04 * budget], tickformat="~s", showgrid=False)
    spent.update(showline=True, linecolor=FRONT, nticks=6)
    return figure(traces, xaxis=spent, yaxis=height, margin={"l": 52, "r": 8, "t": 6, "b": 40})


def _points(indicator: Indicator, series: Sequence[Snapshot]) -> list[tuple[int, float]]:
    pairs = (
        (
            each.result.samples_used,
            getattr(each.scores or each.live_indicators, indicator.field, None),
        )
        for each in series
    )
    return [(spent, value) for spent, value in pairs if value is not None and math.isfinite(value)]


def _curve(indicator: Indicator, series: Sequence[Snapshot]) -> Trace:
    name = series[0].result.algorithm
    style, points = series_style(name), _points(indicator, series)
    floor = _FLOOR if indicator.logarithmic else -math.inf
    return {
        "type": "scatter",
        "name": ALGORITHMS[name].label,
        "x": [spent for spent, _ in points],
        "y": [round(max(value, floor), 6) for _, value in points],
        "text": [indicator.text(value) for _, value in points],
        "mode": "lines",
        "line": {"color": style.colour, "width": 2, "dash": style.dash},
        "hovertemplate": "%{fullData.name}: %{text} after %{x:,}<extra></extra>",
    }


def _intervals(series: Sequence[Snapshot]) -> list[tuple[int, float, float]]:
    """The replications spent and the ends of the utility's 95% interval, wherever it has one."""
    return [
        (
            each.result.samples_used,
            each.live_indicators.utility - half,
            each.live_indicators.utility + half,
        )
        for each in series
        if each.live_indicators
        and math.isfinite(half := _NORMAL_95 * each.live_indicators.uncertainty)
    ]


def _band(series: Sequence[Snapshot]) -> Trace:
    spent, lows, highs = np.reshape(_intervals(series), (-1, 3)).round(6).T.tolist()
    return {
        "type": "scatter",
        "name": "margin",
        "x": spent + spent[::-1],
        "y": lows + highs[::-1],
        "mode": "none",
        "fill": "toself",
        "fillcolor": faded(series_style(series[0].result.algorithm).colour, 0.18),
        "hoverinfo": "skip",
    }


def _head(curve: Trace, snapshot: Snapshot) -> Trace:
    style = series_style(snapshot.result.algorithm)
    marker = {"symbol": style.symbol, "color": style.colour, "size": 9}
    end = {"x": curve["x"][-1:], "y": curve["y"][-1:]}
    return {"type": "scatter", **end, "mode": "markers", "marker": marker, "hoverinfo": "skip"}


def _fitted_axis(values: list[float]) -> dict[str, Any]:
    """In steps of 5%. The first guesses can be far off, and may not flatten all the rest."""
    low, middle, high = np.quantile(values or [0, 1], [0.05, 0.5, 1])
    low = max(min(values, default=0), low - (high - middle) - 0.05)
    bottom, top = math.floor(20 * low) / 20, math.floor(20 * high + 1) / 20
    room = 0.06 * (top - bottom)
    return axis(range=[bottom - room, top + room], tickformat=".0%", nticks=5)


def _logarithmic_axis(indicator: Indicator, values: list[float]) -> dict[str, Any]:
    """It ends at a whole power of ten below, so that it seldom moves as the curves fall."""
    powers = [math.log10(max(value, _FLOOR)) for value in values] or [0.0]
    top = math.ceil(4 * max(powers)) / 4
    bottom = min(math.floor(min(powers)), max(math.floor(top) - 2, round(math.log10(_FLOOR))))
    top = max(top, bottom + 1)
    whole = range(bottom, math.floor(top) + 1, 1 + int(top - bottom) // 5)
    ticks = [10.0**power for power in whole]
    labels = [indicator.text(tick) for tick in ticks]
    if ticks[0] == _FLOOR:
        labels[0] = f"≤{labels[0]}"
    room = 0.06 * (top - bottom)
    span = [bottom - room, top + room]
    return axis(type="log", range=span, tickvals=ticks, ticktext=labels)
