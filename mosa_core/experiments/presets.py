"""The published studies, as grids."""

from dataclasses import dataclass
from typing import Any

from mosa_core.errors import unknown_name
from mosa_core.experiments.grid import Grid, checked_grid
from mosa_core.problems.catalogue import CATALOGUE
from mosa_core.problems.published import STUDY_PROBLEMS


@dataclass(frozen=True)
class Preset:
    title: str
    summary: str
    grid: Grid
    indicators: tuple[str, ...]  # those that the study reported


PRESETS = {
    "makelin": Preset(
        "Mäkelin's study",
        "Does steering by the weights help? SA against SA-IPI on 16 problems, with the settings "
        "and scaling of Mäkelin (2013), shown beside his medians.",
        Grid(
            STUDY_PROBLEMS,
            ("sa", "sa-ipi"),
            ("1", "2", "3"),
            seeds=30,
            scaling="makelin",
            published=True,
        ),
        ("gd", "hv_ratio"),
    ),
    "mattila": Preset(
        "Mattila's study",
        "How does SA cope with noise? The five problems of Mattila, Virtanen and Hämäläinen "
        "(2012). RTEA and NSGA-II stand in for MOEA-RF, which is not described well enough to "
        "rebuild.",
        Grid(
            ("zdt1", "zdt4", "zdt6", "mop2", "mop4"),
            ("sa", "rtea", "nsga2"),
            ("none",),
            (0.01, 0.05, 0.1, 0.2),
            seeds=30,
            published=True,
        ),
        ("gd", "spacing", "spread", "hv_ratio"),
    ),
    "drift": Preset(
        "Mäkelin's open question",
        "Does SA-IPI beat SA once the best value of every variable depends on the weights, as it "
        "does in the drift problems?",
        Grid(
            tuple(name for name, entry in CATALOGUE.items() if entry.group == "Drift"),
            ("sa", "sa-ipi"),
            ("1", "2", "3"),
            seeds=30,
        ),
        ("regret", "gd"),
    ),
}
USUAL_INDICATORS = ("regret", "gd")


def find_preset(name: object) -> Preset:
    if not isinstance(name, str) or name.lower() not in PRESETS:
        raise unknown_name("preset", name, PRESETS)
    return PRESETS[name.lower()]


def chosen_grid(preset: str | None, **choices: Any) -> Grid:
    """The preset's grid, if one is named, changed by every choice that is not None."""
    start = {} if preset is None else vars(find_preset(preset).grid)
    return checked_grid(start | {key: value for key, value in choices.items() if value is not None})
