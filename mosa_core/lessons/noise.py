"""Lesson 2: why the best-looking design disappoints, and what replications buy."""

import numpy as np

from mosa_core.lessons import drawing as d
from mosa_core.lessons.lesson import Lesson, Scene, Slider, stops
from mosa_core.lessons.models.noise import CHEAPEST, REPLICATIONS, Selection, on_average, select
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.style import FRONT, Figure, faded

_COST = "Cost, k EUR"


def _draw(replications: int, plans: int, seed: int) -> Scene:
    found = select(plans, replications, seed)
    estimated, real = on_average(plans, replications)
    panels = [
        Panel("One try", _one_try(found)),
        Panel("The winner, on average over all tries", _averages(plans, replications)),
    ]
    key = [
        LegendEntry("large", "estimate", d.ORANGE),
        LegendEntry("square", "true cost", d.BLUE),
        LegendEntry("diamond", "the winner, measured afresh", d.GREEN),
        LegendEntry("dot", "the truly cheapest design", FRONT),
    ]
    return Scene(
        Dashboard(panels, "", key),
        f"The winner **seems to cost {found.estimates[found.winner]:.1f}** k EUR and **really "
        f"costs {found.truth[found.winner]:.1f}**. Measured afresh, it shows {found.afresh:.1f}. "
        f"On average a winner looks {real - estimated:.1f} too cheap, after "
        f"{plans * replications:,} replications in all.",
    )


def _one_try(found: Selection) -> Figure:
    count, winner = len(found.truth), found.winner
    places = np.arange(1, count + 1)
    truth, seen = (np.column_stack([places, each]) for each in (found.truth, found.estimates))
    errors = np.stack([truth, seen, np.full_like(seen, np.nan)], axis=1)
    size = 11 if count <= 20 else 7
    return d.picture(
        [
            d.line(errors, faded(FRONT, 0.6), 1.5),
            d.dots(truth, d.BLUE, size - 2, "square"),
            d.dots(seen, d.ORANGE, size),
            d.dots(seen[winner], d.ORANGE, 24, "circle-open"),
            d.dots([places[winner], found.afresh], d.GREEN, 16, "diamond"),
        ],
        d.scale("Designs, from the truly cheapest", 0.5 - count / 25, count * 1.04 + 0.5)
        | {"dtick": max(1, count // 5)},
        d.scale(_COST, min(10, found.estimates.min() - 6), max(110, found.estimates.max() + 4)),
        d.note(seen[winner], "<b>Winner</b>", "left" if winner > count / 2 else "right", 15),
    )


def _averages(plans: int, replications: int) -> Figure:
    places, now = np.arange(len(REPLICATIONS)), REPLICATIONS.index(replications)
    costs = np.array([on_average(plans, each) for each in REPLICATIONS])
    estimated, real = (np.column_stack([places, each]) for each in costs.T)
    ticks = {"tickvals": places.tolist(), "ticktext": [*map(str, REPLICATIONS)]}
    return d.picture(
        [
            d.area([*estimated, *real[::-1]], d.ORANGE),
            d.line([[-1, CHEAPEST], [len(places), CHEAPEST]], FRONT, 1.5, "dot"),
            d.line(estimated, d.ORANGE),
            d.line(real, d.BLUE),
            d.line([estimated[now], real[now]], FRONT, 2),
            d.dots(estimated[now], d.ORANGE, 16),
            d.dots(real[now], d.BLUE, 15, "square"),
        ],
        d.scale("Replications of each design", -0.4, places[-1] + 0.4, **ticks),
        d.scale(_COST, 15, 75),
        d.note(real[3], "what it really costs", "above right", 5),
        d.note(estimated[3], "what it seems to cost", "below right", 7),
    )


LESSON = Lesson(
    "Noise",
    "The winner was probably lucky",
    "Each run of a simulation, a **replication**, gives a different result. Pick the design that "
    "looks cheapest and you pick good luck as well as a good design, so its estimate is "
    "**optimistic**. Replications shrink the luck, slowly: four times as many halve the error.",
    [
        Slider("replications", "Replications of each design", REPLICATIONS, 4),
        Slider("plans", "Designs compared", (2, 5, 10, 20, 50, 100), 20),
        Slider("seed", "Try", stops(1, 20, 1), 2, "number {:g}".format),
    ],
    _draw,
    "With 20 designs and 4 replications, the winner looks 16.2 k EUR too cheap on average. Does "
    "comparing 100 designs help?",
    "Hardly. The winner's true cost falls from 64.3 to 63.8, but it now looks **22.5 too cheap**: "
    "more designs, more chances of a fluke. Giving the 20 designs 16 replications each costs less, "
    "and cuts the gap to 6.7. Only **measuring the winner afresh** removes the bias, which is "
    "what *confirmation* does at the end of a search.",
    {"plans": 100},
)
