"""Lesson 1: trade-offs and dominance."""

from mosa_core.lessons import drawing as d
from mosa_core.lessons.lesson import Lesson, Scene, Slider, stops
from mosa_core.lessons.models.trade_offs import NAMES, PLANS, Dominance, dominance_of
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.style import FRONT, PREFERRED
from mosa_core.presentation.wording import listed


def _draw(cost: float, time: float) -> Scene:
    found, own = dominance_of(cost, time), [cost, time]
    on_front = found.front[:-1]
    front = sorted(PLANS[on_front].tolist() + [own] * bool(found.front[-1]))
    across, up = d.plan_axes(0.07)
    (left, right), (low, high) = across["range"], up["range"]
    figure = d.picture(
        [
            d.box((left, cost), (low, time), d.ORANGE),
            d.box((cost, right), (time, high), d.BLUE),
            d.line(front, PREFERRED, 2, "dot"),
            d.dots(PLANS[~on_front], FRONT, 14, "circle-open"),
            d.dots(PLANS[on_front], PREFERRED, 16),
            d.dots(own, d.GREEN, 24, "star"),
        ],
        across,
        up,
        *(d.note(plan, name, "below left", 4) for name, plan in zip(NAMES, PLANS, strict=True)),
        d.note(own, "<b>Yours</b>", "above left" if cost > 75 else "above right", 6),
        d.note((left, low), "These beat yours", "above right", 4),
        d.note((right, high), "Yours beats these", "below left", 4),
    )
    key = [LegendEntry("large", "on the front", PREFERRED), LegendEntry("ring", "beaten", FRONT)]
    return Scene(
        Dashboard([Panel("Ten designs for a delivery service, and yours", figure)], "", key),
        _sentence(found),
    )


def _sentence(found: Dominance) -> str:
    rivals, beaten = ([NAMES[row] for row in rows] for rows in (found.beaten_by, found.beats))
    if rivals:
        verdict = (
            f"**Your design is beaten by {listed(rivals)}**, so there is no reason to pick it."
        )
    else:
        verdict = "**Nothing beats your design**: it is on the front."
    return f"{verdict} It beats {listed(beaten) or 'no other design'}."


LESSON = Lesson(
    "Trade-offs",
    "No design is best at everything",
    "One design **beats**, or *dominates*, another if it is no worse on any objective and better "
    "on at least one. The designs that nothing beats form the **front**. Along it, gaining on one "
    "objective means losing on the other.",
    [
        Slider("cost", "Cost of your design", stops(20, 100, 1), 50, "{:g} k EUR".format),
        Slider("time", "Its delivery time", stops(10, 50, 1), 30, "{:g} hours".format),
    ],
    _draw,
    "Your design costs 50 k EUR. How fast must it be to join the front? And to push another design "
    "off it?",
    "It joins **below 24 hours**: at 24, C is as fast and cheaper. At **16 hours** it is as fast "
    "as D and cheaper, so D drops off. In between, dominance cannot choose among C, D and yours. "
    "That takes preferences.",
    {"time": 16},
)
