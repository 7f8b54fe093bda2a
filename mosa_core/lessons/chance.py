"""Lesson 3: the probability of dominance, and its two bounds."""

import numpy as np

from mosa_core.lessons import drawing as d
from mosa_core.lessons.lesson import Lesson, Scene, Slider, stops
from mosa_core.lessons.models.chance import Comparison, compare_plans
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, faded, plain

_REACH = 32  # points of utility, each way


def _draw(cheaper: float, faster: float, half_width: float, replications: int) -> Scene:
    found = compare_plans(cheaper, faster, half_width, replications)
    panels = [
        Panel("A's lead over B", _cloud(found), "in points of utility, out of 100"),
        Panel("The chance that A beats B", _bars(found)),
    ]
    key = [
        LegendEntry("large", "measured", d.ORANGE),
        LegendEntry("small", "could be the truth: A leads at both ends", PREFERRED),
        LegendEntry("small", "could be the truth: it does not", FRONT),
    ]
    left, right = map(d.percent, found.at_corners)
    return Scene(
        Dashboard(panels, "", key),
        f"The chance that A leads is {left} at one end of the weights and {right} at the other. "
        f"**The chance of both is {d.percent(found.exact)}**: about the share of dots in "
        f"the shaded area. The bounds are {d.percent(found.lower)} and {d.percent(found.upper)}.",
    )


def _cloud(found: Comparison) -> Figure:
    points, wins = 100 * found.plausible, (found.plausible > 0).all(axis=1)
    across, up = (
        d.scale(f"Lead if cost weighs {weight:g}", -_REACH, _REACH)
        | {"zeroline": True, "zerolinecolor": FRONT}
        for weight in found.corners
    )
    return d.picture(
        [
            d.box((0, _REACH), (0, _REACH), PREFERRED),
            d.dots(points[~wins], faded(FRONT, 0.6), 6),
            d.dots(points[wins], faded(PREFERRED, 0.7), 6),
            d.dots(100 * found.leads, d.ORANGE, 16),
        ],
        across,
        up,
        d.note((_REACH, _REACH), "<b>A beats B</b>", "below left", 4),
        d.note((-_REACH, -_REACH), "B beats A", "above right", 4),
    )


def _bars(found: Comparison) -> Figure:
    chances = np.array([found.lower, found.exact, found.upper])
    names = ["<b>Lower</b><br>bound", "<b>Exact</b>", "<b>Upper</b><br>bound"]
    bars = {
        "type": "bar",
        "x": [0, 1, 2],
        "y": plain(chances),
        "width": 0.6,
        "marker": {"color": [faded(PREFERRED, 0.4), PREFERRED, faded(PREFERRED, 0.4)]},
    }
    return d.picture(
        [bars],
        d.scale("", -0.6, 2.6, tickvals=[0, 1, 2], ticktext=names, showgrid=False),
        d.scale("", 0, 1.12, tickformat=".0%", dtick=0.25),
        *(
            d.note((place, chance), f"<b>{d.percent(chance)}</b>", "above", 2)
            for place, chance in enumerate(chances)
        ),
    )


def _weights(half_width: float) -> str:
    return f"{0.5 - half_width:.2f} to {0.5 + half_width:.2f}" if half_width else "exactly 0.50"


LESSON = Lesson(
    "Chance",
    "With noise, beating is a matter of chance",
    "Weights blend the objectives into one *utility*. A beats B if it leads at **both ends** "
    "of your range of weights. Each end has its own chance. The smaller is an **upper bound** on "
    "the chance of both, and their sum less 100% is a **lower bound**.",
    [
        Slider("cheaper", "A seems cheaper by", stops(-12, 12, 1), 6, "{:g} k EUR".format),
        Slider("faster", "A seems faster by", stops(-6, 6, 0.5), 1, "{:g} h".format),
        Slider("half_width", "Weight of cost", stops(0, 0.5, 0.05), 0.3, _weights),
        Slider("replications", "Replications of each design", (3, 5, 10, 20, 50, 100, 200, 500), 5),
    ],
    _draw,
    "A and B measure exactly the same, and any weight from 0 to 1 is allowed. Is the chance that "
    "A beats B one half?",
    "No, it is **25%**. A must be both cheaper and faster: two tosses of a coin. Half the time "
    "neither beats the other. The bounds say 0% and 50%. Narrow the weights, and the two ends "
    "move together until the chance meets its upper bound, which SA-IPI uses because it is quick.",
    {"cheaper": 0, "faster": 0, "half_width": 0.5},
)
