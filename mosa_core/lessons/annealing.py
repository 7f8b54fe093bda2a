"""Lesson 5: annealing, one step at a time."""

import numpy as np

from mosa_core.lessons import drawing as d
from mosa_core.lessons.lesson import Lesson, Scene, Slider, stops
from mosa_core.lessons.models.annealing import (
    ARCHIVE_SIZE,
    HALF_WIDTH,
    STEPS,
    WEIGHT,
    Step,
    chance_of_moving,
    walk,
)
from mosa_core.lessons.models.weights import CONVEX, preferred_plans
from mosa_core.lessons.weights import DRAWN_EVERY
from mosa_core.presentation.dashboard import Dashboard, LegendEntry, Panel
from mosa_core.presentation.style import FRONT, PREFERRED, Figure, faded

_LEAST, _MOST = -ARCHIVE_SIZE / 2, ARCHIVE_SIZE + 1  # differences of scores on the axis


def _draw(step: int, temperature: float, seed: int) -> Scene:
    steps = walk(temperature, seed)
    now = steps[step - 1]
    panels = [
        Panel(f"Step {step}", _plans(steps, step), "designs as they were measured"),
        Panel("Move or stay?", _rule(now, temperature), f"at temperature {temperature:g}"),
    ]
    key = [
        LegendEntry("large", "current design", d.BLUE),
        LegendEntry("diamond", "proposal", d.ORANGE),
        LegendEntry("ring", "archive", d.GREEN),
        LegendEntry("faint", "the way so far", d.BLUE),
        LegendEntry("thick", "preferred part of the true front", PREFERRED),
    ]
    return Scene(Dashboard(panels, "", key), _sentence(now, temperature))


def _plans(steps: tuple[Step, ...], step: int) -> Figure:
    now, truth = steps[step - 1], preferred_plans(WEIGHT, HALF_WIDTH, 100, CONVEX)
    across, up = d.plan_axes(0.07)
    measured = np.array([[each.current, each.proposal] for each in steps]).reshape(-1, 2)
    for axis, values in zip((across, up), measured.T, strict=True):
        low, high = axis["range"]
        axis["range"] = [min(low, values.min() - 4), max(high, values.max() + 4)]
    return d.picture(
        [
            d.line(truth.plans[::DRAWN_EVERY], FRONT),
            d.line(truth.plans[truth.preferred][::DRAWN_EVERY], PREFERRED, 7),
            d.line([each.current for each in steps[:step]], faded(d.BLUE, 0.5), 2),
            d.line([now.current, now.proposal], d.ORANGE, 3, "solid" if now.moved else "dot"),
            d.dots(now.archive, d.GREEN, 23, "circle-open"),
            d.dots(now.dropped, d.GREEN, 16, "x-thin"),
            d.dots(now.current, d.BLUE, 15),
            d.dots(now.proposal, d.ORANGE, 18, "diamond"),
        ],
        across,
        up,
    )


def _rule(step: Step, temperature: float) -> Figure:
    least = min(_LEAST, step.worse_by - 0.5)
    differences = np.r_[least, 0, np.geomspace(1e-3, _MOST + 0.5, 80)]
    curve = [[each, chance_of_moving(each, temperature)] for each in differences]
    draw = (step.worse_by, step.draw)
    return d.picture(
        [
            d.area([[least, 0], *curve, [_MOST + 0.5, 0]], d.BLUE),
            d.line(curve, d.BLUE),
            d.line([[step.worse_by, 0], [step.worse_by, 1]], d.ORANGE, 2, "dot"),
            d.dots(draw, d.ORANGE, 18, "diamond"),
        ],
        d.scale("How much worse the proposal scores", least, _MOST + 0.5, dtick=2),
        d.scale("Chance of moving", -0.04, 1.1, tickformat=".0%", dtick=0.25),
        d.note(
            draw, "draw", "left" if -1.5 < step.worse_by < 0 or step.worse_by > 3 else "right", 12
        ),
        d.note((least, 1), "A draw under the curve: <b>move</b>", "above right", 4),
    )


def _sentence(step: Step, temperature: float) -> str:
    scores = (
        f"The proposal scores {step.proposal_score:.2f} and the current design "
        f"{step.current_score:.2f}."
    )
    if step.worse_by <= 0:
        move = "That is no worse, so **the search moves**."
    else:
        move = (
            "That is worse, so the chance of moving is "
            f"{d.percent(chance_of_moving(step.worse_by, temperature))}. The draw is "
            f"{d.percent(step.draw)}: **the search {'moves' if step.moved else 'stays'}**."
        )
    if len(step.dropped):
        archive = "The proposal replaces the archive's weakest design, which is crossed out."
    elif step.archived:
        archive = "The archive has room, and takes the proposal."
    else:
        archive = "The archive is full of better designs."
    return f"{scores} {move} {archive}"


LESSON = Lesson(
    "Annealing",
    "Sometimes take a step for the worse",
    "SA-IPI **proposes** a design near the current one, and measures it. A design's **score** is "
    "how many others are expected to beat it, so lower is better. The search always moves to a "
    "better design, and to a worse one by chance: the higher the **temperature**, the likelier. An "
    f"**archive** keeps the best {ARCHIVE_SIZE}.",
    [
        Slider("step", "Step", stops(1, STEPS, 1), 1),
        Slider("temperature", "Temperature", (0, 0.1, 0.25, 0.5, 1, 2, 5, 20), 1),
        Slider("seed", "Try", stops(1, 20, 1), 1, "number {:g}".format),
    ],
    _draw,
    "A proposal scores 1 worse than the current design. How often does the search move there at "
    "temperatures 1, 0.25 and 0? Why move at all?",
    "The chance is exp(\N{MINUS SIGN}1 / temperature): **37%, 2% and never**. A search that never "
    "steps back is trapped by a dead end, or by a design that was merely lucky. One that is too "
    "hot wanders at random. Either way, the archive keeps the best that it has seen.",
    {"seed": 11, "step": 11},
)
