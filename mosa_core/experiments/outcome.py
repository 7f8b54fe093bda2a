"""What is kept of one run, and the indicators that it is judged by."""

from dataclasses import dataclass

from mosa_core.errors import unknown_name

Scores = dict[str, float | None]


@dataclass(frozen=True)
class Indicator:
    name: str  # the field of `analysis.scoring.Scores`, and the column of the CSV
    label: str
    meaning: str
    higher_is_better: bool = False
    undefined: str = "it was not recorded"  # where it has no value


# fmt: off
INDICATORS = {each.name: each for each in (
    Indicator("regret", "regret", "The utility lost by following the recommendation."),
    Indicator("gd", "GD", "Generational distance: how far the designs lie from the true front."),
    Indicator("hv_ratio", "hypervolume ratio",
        "How much of the front the designs cover; well above 1, they lie in a hollow of it.", True,
        "the preferred part of the front encloses no volume, as when it is one point"),
    Indicator("igd_plus", "IGD+", "How far the front lies from the nearest designs."),
    Indicator("spacing", "spacing", "How unevenly the designs lie.", False,
        "only one design is unbeaten"),
    Indicator("spread", "spread", "How much of each objective's range the designs span.", True,
        "the preferred part of the front is one point"),
)}
# fmt: on


@dataclass(frozen=True)
class Outcome:
    scores: Scores  # None where an indicator is not defined
    samples_used: int
    designs: int  # how many the result held
    curve: list[tuple[int, Scores]]  # earlier scores, each within that many replications
    front: list[tuple[float, float]]  # true values that no other dominates, with two objectives
    release: str  # of the package that ran it


def find_indicator(name: object) -> Indicator:
    if not isinstance(name, str) or name not in INDICATORS:
        raise unknown_name("indicator", name, INDICATORS)
    return INDICATORS[name]
