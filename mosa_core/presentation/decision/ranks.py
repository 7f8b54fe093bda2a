"""How often each of the leaders comes first, second or third."""

from typing import Any

from mosa_core.analysis.decision.assessment import Assessment
from mosa_core.arrays import Ints
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.decision.marks import RIVAL, fixed_axis, label, room_for
from mosa_core.presentation.decision.tables import ordinal
from mosa_core.presentation.decision.wording import percent
from mosa_core.presentation.style import PREFERRED, faded, figure, literal

_STRENGTHS = (1.0, 0.5, 0.22)


def ranks_dashboard(assessment: Assessment, rows: Ints) -> Dashboard:
    names = [assessment.alternatives.names[row] for row in rows]
    colours = [PREFERRED if row == assessment.choice else RIVAL for row in rows]
    shares = assessment.ranks[rows, : len(_STRENGTHS)]
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "y": list(range(len(rows))),
            "x": shares[:, place].tolist(),
            "base": shares[:, :place].sum(axis=1).tolist(),
            "width": 0.7,
            "marker": {"color": [faded(colour, _STRENGTHS[place]) for colour in colours]},
            "hoverinfo": "text",
            "hovertext": [
                f"{literal(name)}: {ordinal(place + 1)} {percent(share)} of the time"
                for name, share in zip(names, shares[:, place], strict=True)
            ],
        }
        for place in range(shares.shape[1])
    ]
    labels = [label(name, 18) for name in names]
    beside: dict[str, Any] = {"showgrid": False, "ticklabelstandoff": 5}
    chart = figure(
        bars,
        barmode="overlay",
        xaxis=fixed_axis(0, 1, {tick / 4: f"{25 * tick}%" for tick in range(5)}),
        yaxis=fixed_axis(len(rows) - 0.4, -0.6, dict(enumerate(labels)), **beside),
        margin={"l": room_for(labels), "r": 22, "t": 4, "b": 24},
    )
    key = [
        LegendEntry("thick", ordinal(place + 1), faded(RIVAL, _STRENGTHS[place]))
        for place in range(shares.shape[1])
    ]
    return Dashboard([Panel("How often each comes first, second or third", chart)], "ranks", key)
