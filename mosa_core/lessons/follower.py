"""Lesson 6: leader and follower."""

import numpy as np

from mosa_core.lessons import drawing as d
from mosa_core.lessons.lesson import Lesson, Scene, Slider, stops
from mosa_core.lessons.models.follower import (
    IN_TOWN,
    INCOME,
    LORRIES,
    SHARES,
    TOLLS,
    Answers,
    answers,
    if_obeyed,
)
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, axis_title


def _draw(toll: float, hour_worth: float) -> Scene:
    found, row = answers(hour_worth), TOLLS.tolist().index(toll)
    panels = [
        Panel("The haulier follows", _haulier(found, row), "with its cheapest routing"),
        Panel("The city leads", _city(found, row), "and gets what that routing gives"),
    ]
    key = [
        LegendEntry("large", "the haulier's answer", d.BLUE),
        LegendEntry("diamond", "if the city could give orders", d.ORANGE),
        LegendEntry("thick", "the city's front", PREFERRED),
        LegendEntry("line", "other tolls", FRONT),
    ]
    income, in_town = found.outcomes[row]
    verdict = "No other toll beats that." if found.front[row] else "A lower toll beats that."
    return Scene(
        Dashboard(panels, "", key),
        f"At a toll of {toll:g} EUR the haulier sends {found.shares[row]:.0%} of its {LORRIES} "
        f"lorries by the bypass. **The city earns {income:,.0f} EUR a day, with {in_town:.0f} "
        f"lorries in town.** {verdict}",
    )


def _haulier(found: Answers, row: int) -> Figure:
    bills = found.bills[row]
    best, wished = (found.shares[row], bills.min()), (1, bills[-1])
    return d.picture(
        [
            d.line(np.column_stack([SHARES, bills])[::40], d.BLUE),
            d.dots(wished, d.ORANGE, 18, "diamond"),
            d.dots(best, d.BLUE, 18),
        ],
        d.scale("Share of lorries on the bypass", -0.05, 1.05, tickformat=".0%"),
        d.scale("Mean cost of a trip, EUR", found.bills.min() - 3, found.bills.max() + 2),
    )


def _city(found: Answers, row: int) -> Figure:
    got, wished = found.outcomes[row], if_obeyed(TOLLS[row])
    return d.picture(
        [
            d.line(found.outcomes, FRONT),
            d.line(found.outcomes[found.front], PREFERRED, 8),
            d.line([got, wished], d.ORANGE, 1.5, "dot"),
            d.dots(wished, d.ORANGE, 18, "diamond"),
            d.dots(got, d.BLUE, 18),
        ],
        d.scale(axis_title(INCOME), -200, if_obeyed(TOLLS[-1])[0] + 200, tickformat=",d"),
        d.scale(axis_title(IN_TOWN), -12, LORRIES + 12),
    )


LESSON = Lesson(
    "Leader and follower",
    "You set the rules, and others answer",
    "A city wants toll income, and few lorries in town. It **leads** by setting the toll on its "
    "bypass. A haulier **follows**, and routes its lorries as suits it best. The city can choose "
    "only among the outcomes that the haulier's answers give, so each toll that it tries holds a "
    "second optimisation.",
    [
        Slider("toll", "The city's toll", TOLLS.tolist(), 10, "{:g} EUR".format),
        Slider(
            "hour_worth", "An hour's worth to the haulier", stops(0, 60, 5), 0, "{:g} EUR".format
        ),
    ],
    _draw,
    "A toll of 10 EUR earns the city 1,000 EUR a day. What does a toll of 20 earn?",
    "**Nothing**: all 200 lorries go through town. Every toll above 10 is worse than 10 on both "
    "objectives. But a haulier to whom an hour is worth 30 EUR would still send half by the "
    "bypass, and pay 2,000. A leader's best choice depends on what the follower wants.",
    {"toll": 20},
)
