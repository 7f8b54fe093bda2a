"""What a lesson is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from mosa_core.presentation.dashboard import Dashboard


@dataclass(frozen=True)
class Slider:
    name: str  # the argument of the lesson's `draw`
    label: str
    stops: Sequence[float]
    start: float
    words: Callable[[float], str] = "{:g}".format


@dataclass(frozen=True)
class Scene:
    dashboard: Dashboard
    sentence: str  # what the picture shows now, in Markdown


@dataclass(frozen=True, eq=False)
class Lesson:
    """Its texts are Markdown."""

    tab: str
    title: str
    idea: str
    sliders: Sequence[Slider]
    draw: Callable[..., Scene]
    question: str
    answer: str
    proof: Mapping[str, float]  # the sliders that show the answer; the rest are at their start

    @property
    def start(self) -> dict[str, float]:
        return {slider.name: slider.start for slider in self.sliders}


def stops(first: float, last: float, step: float) -> list[float]:
    """
    >>> stops(0.1, 0.3, 0.1)
    [0.1, 0.2, 0.3]
    """
    return [round(first + index * step, 6) for index in range(round((last - first) / step) + 1)]
