"""Lesson 4: weight intervals, the ranges that they refer to, and concave fronts."""

import numpy as np

from mosa_core.lessons import drawing as d
from mosa_core.lessons.lesson import Lesson, Scene, Slider, stops
from mosa_core.lessons.models.delivery import COST, TIME
from mosa_core.lessons.models.weights import (
    CONCAVE,
    CONVEX,
    EVERY_WEIGHT,
    STRAIGHT,
    PreferredPlans,
    preferred_plans,
)
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.style import FRONT, PREFERRED, Figure

_SHAPES = {CONVEX: "convex", STRAIGHT: "straight", CONCAVE: "concave"}
DRAWN_EVERY = 10  # of the plans on a front
_JUMP = 40  # k EUR between neighbouring weights, which no smooth curve here comes near


def _draw(weight: float, half_width: float, worst_cost: float, shape: float) -> Scene:
    found = preferred_plans(weight, half_width, worst_cost, shape)
    panels = [
        Panel("The front", _front(found)),
        Panel("The best design at each weight", _path(found)),
    ]
    key = [
        LegendEntry("thick", "your weights, and what they prefer", PREFERRED),
        LegendEntry("ring", "best at a corner", PREFERRED),
        LegendEntry("dash", "designs with the same utility", FRONT),
    ]
    return Scene(Dashboard(panels, "", key), _sentence(found, shape))


def _front(found: PreferredPlans) -> Figure:
    preferred = np.where(found.preferred[:, None], found.plans, np.nan)[::DRAWN_EVERY]
    return d.picture(
        [
            *(d.line(corner.level, FRONT, 1.5, "dash") for corner in found.corners),
            d.line(found.plans[::DRAWN_EVERY], FRONT),
            d.line(preferred, PREFERRED, 9),
            d.dots([corner.best for corner in found.corners], PREFERRED, 20, "circle-open"),
        ],
        *d.plan_axes(0.07),
    )


def _path(found: PreferredPlans) -> Figure:
    path = np.column_stack([EVERY_WEIGHT, found.best_costs])
    jumps = np.flatnonzero(-np.diff(found.best_costs) > _JUMP)
    corners = [[corner.weight, corner.best[0]] for corner in found.corners]
    low, high = corners[0][0], corners[-1][0]
    allowed = np.where(((path[:, 0] >= low) & (path[:, 0] <= high))[:, None], path, np.nan)
    costs = d.plan_axes(0.07)[0]["range"]
    return d.picture(
        [
            d.box((low, high), costs, PREFERRED),
            d.line(path, FRONT, 1.5, "dot"),
            d.line(np.insert(path, jumps + 1, np.nan, axis=0), FRONT),
            d.line(np.insert(allowed, jumps + 1, np.nan, axis=0), PREFERRED, 9),
            d.dots(corners, PREFERRED, 20, "circle-open"),
        ],
        d.scale("Weight of cost", -0.04, 1.04, dtick=0.25),
        d.scale("Cost of the best design, k EUR", *costs),
        *(d.note((EVERY_WEIGHT[jump], 60), "It jumps", "right") for jump in jumps),
    )


def _sentence(found: PreferredPlans, shape: float) -> str:
    first, last = found.corners[0], found.corners[-1]
    (dear, fast), (cheap, slow) = first.best, last.best
    weights = f"At a weight of {first.weight:g}"
    if first is not last:
        weights = f"At every weight from {first.weight:g} to {last.weight:g}"
    if dear == cheap:
        told = f"{weights}, **the best design costs {dear:.0f} {COST.unit}** and takes "
        told += f"{fast:.1f} {TIME.unit}."
        tied = shape != CONVEX and first is last and found.preferred.sum() > 1
        others = "Every design on the front" if shape == STRAIGHT else "The other end"
        return told + f" {others} is as good." * bool(tied)
    if shape == CONVEX:
        return (
            f"Weights from {first.weight:g} to {last.weight:g} prefer **the designs that cost "
            f"{cheap:.0f} to {dear:.0f} {COST.unit}**, and take {slow:.0f} to {fast:.0f} "
            f"{TIME.unit}. Each of the others is beaten at both corners by one of these."
        )
    told = (
        f"On a {_SHAPES[shape]} front no compromise outdoes the better end, so **the best "
        "design jumps from one end to the other**."
    )
    if found.preferred[1:-1].any():
        told += (
            " Those between are preferred only because no one design beats them at both corners."
        )
    return told


LESSON = Lesson(
    "Weights",
    "Rough weights are enough",
    "A **weight** is the worth of moving an objective from its worst value to its best. Weights "
    "add up to 1, so an interval for cost gives a set with two **corners**. A design is "
    "**preferred** unless some other design beats it at both.",
    [
        Slider("weight", "Weight of cost", stops(0, 1, 0.01), 0.5, "{:.2f}".format),
        Slider("half_width", "Give or take", stops(0, 0.5, 0.01), 0.2, "{:.2f}".format),
        Slider("worst_cost", "Range of cost", stops(100, 420, 20), 100, "20 to {:g} k EUR".format),
        Slider("shape", "Shape of the front", list(_SHAPES), CONVEX, _SHAPES.__getitem__),
    ],
    _draw,
    "At a weight of exactly 0.5 the best design costs 40 k EUR. A useless design turns up, and "
    "stretches the range of cost to 260. Does the choice change?",
    "Yes: the best design now costs **65 k EUR**. The same weight is spread over 240 k EUR instead "
    "of 80, so an hour is worth 6 k EUR instead of 2. **A weight means nothing without its "
    "range.** To say what you said before, give cost a weight of 0.75.",
    {"half_width": 0, "worst_cost": 260},
)
