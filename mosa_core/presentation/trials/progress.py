"""Each output's measurements, trial by trial, against the estimate for the best settings."""

import math

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.decision.marks import RIVAL, fixed_axis, room_for, trace, value_axis
from mosa_core.presentation.decision.tables import direction
from mosa_core.presentation.margins import margins, output_margins
from mosa_core.presentation.problem_wording import limit_words
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, band, faded, figure
from mosa_core.presentation.wording import estimate, number, titled
from mosa_core.problems.parts import Objective
from mosa_core.problems.problem import mean_constraints
from mosa_core.runs.trials.form_entry import outputs_of
from mosa_core.runs.trials.study import Study
from mosa_core.runs.trials.suggestions import StudyAnalysis

_MOST_TICKS = 6


def progress_dashboard(study: Study, analysis: StudyAnalysis) -> Dashboard | None:
    values = study.past().values
    worked = ~np.isnan(values[:, 0])
    if not worked.any():
        return None
    numbers = np.array([each.number for each in study.reported])[worked]
    means, halves = _estimates(analysis, values.shape[1])
    limits = {
        each.name: [end for end in (each.at_least, each.at_most) if end is not None]
        for each in mean_constraints(study.problem)
    }
    panels = []
    for output, own, mean, half in zip(
        outputs_of(study.problem), values[worked].T, means, halves, strict=True
    ):
        note = direction(output) if isinstance(output, Objective) else limit_words(output)
        chart = _figure(numbers, own, mean, half, limits.get(output.name, []))
        score = "" if np.isnan(mean) else f"estimate {estimate(mean, half)}"
        panels.append(Panel(titled(output), chart, note, score=score))
    key = [LegendEntry("large", "measured", RIVAL)]
    if analysis.choice is not None:
        key.append(
            LegendEntry("area", "the model's estimate for the best bet, 95% margin", PREFERRED)
        )
    key += [LegendEntry("dash", "limit", FRONT)] * bool(limits)
    return Dashboard(panels, "trials", key)


def _estimates(analysis: StudyAnalysis, width: int) -> tuple[Floats, Floats]:
    result, row = analysis.result, analysis.choice
    if result is None or row is None:
        return np.full(width, np.nan), np.full(width, np.nan)
    halves = np.append(margins(result)[row], output_margins(result)[row])
    return np.append(result.means[row], result.outputs[row]), np.nan_to_num(halves)


def _figure(
    numbers: Floats, values: Floats, mean: float, half: float, limits: list[float]
) -> Figure:
    last = int(numbers.max())
    left, right = 1 - max(0.5, last / 30), last + max(0.5, last / 30)
    lines = [(limit, {"color": FRONT, "dash": "dash", "width": 1.5}) for limit in limits]
    shapes = []
    if not np.isnan(mean):
        lines.append((mean, {"color": PREFERRED, "width": 2}))
        shapes.append(band("y", mean - half, mean + half, faded(PREFERRED, 0.2)))
    traces = [trace(np.array([[left, y], [right, y]]), "lines", line=line) for y, line in lines]
    texts = [f"Trial {n}: {number(value, 12)}" for n, value in zip(numbers, values, strict=True)]
    marker = {"color": RIVAL, "size": 9 if last <= 60 else 5}
    traces.append(trace(np.column_stack([numbers, values]), "markers", marker=marker, text=texts))
    step = math.ceil(last / _MOST_TICKS)
    ticks = {float(n): str(n) for n in range(step, last + 1, step)}
    yaxis = value_axis(np.append(values, [mean - half, mean + half, *limits]), "")
    return figure(
        traces,
        xaxis=fixed_axis(left, right, ticks, "trial", showgrid=False),
        yaxis=yaxis,
        shapes=shapes,
        margin={"l": room_for(yaxis["ticktext"]), "r": 8, "t": 6, "b": 38},
    )
