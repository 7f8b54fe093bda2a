"""The built-in problems by name: `CASES`, and the test problems of `CATALOGUE`.

A new one is a function that returns a `Problem` or a `Definition`, and an entry here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Literal, cast, overload

import numpy as np

from mosa_core.errors import MosaError, finite_number, unknown_name, whole_number
from mosa_core.problems import constrained, drift, dtlz, mop, zdt
from mosa_core.problems.bilevel.catalogue import BILEVEL, built_in
from mosa_core.problems.bilevel.known import KnownBilevelProblem
from mosa_core.problems.cases.clinic import clinic
from mosa_core.problems.cases.fleet import fleet
from mosa_core.problems.cases.inventory import inventory
from mosa_core.problems.known import Definition, KnownProblem, NoisySimulator
from mosa_core.problems.problem import MAX_OBJECTIVES, MIN_OBJECTIVES, Objective, Problem, Variable
from mosa_core.problems.twins import twin

DEFAULT_NOISE = 0.2
MAX_NOISE = 100.0
SCALINGS = ("range", "makelin")


@dataclass(frozen=True)
class Entry:
    """What a picker shows of a problem, and how to build it."""

    title: str
    group: str
    define: Callable[..., Definition | Problem]
    summary: str  # one line on what is hard
    scalable: bool = False  # whether `define` takes a number of objectives

    @property
    def known(self) -> bool:
        """Whether it is a test problem, with a true front and noise that can be set."""
        return self.group != "Cases"


# fmt: off
CASES: dict[str, Entry] = {
    "fleet": Entry("Aircraft maintenance", "Cases", fleet,
        "Ten dates compete for two hangar bays, and one season's luck can outweigh a better plan."),
    "inventory": Entry("Stock and freight", "Cases", inventory,
        "Each kind of freight needs its own stock levels, and the weights decide which is best."),
    "clinic": Entry("Clinic staffing", "Cases", clinic,
        "Three objectives and nine whole numbers; the best rotas are near a noisy overtime limit."),
}
CATALOGUE: dict[str, Entry] = {
    "zdt1": Entry("ZDT1", "ZDT", zdt.zdt1,
        "A smooth trade-off, but 30 variables must all be right to reach it."),
    "zdt2": Entry("ZDT2", "ZDT", zdt.zdt2,
        "A concave front: whatever the weights, one of its two ends is best."),
    "zdt3": Entry("ZDT3", "ZDT", zdt.zdt3,
        "A front in five separate pieces, so the best design jumps as the weights move."),
    "zdt4": Entry("ZDT4", "ZDT", zdt.zdt4,
        "Billions of false fronts lie between the start and the true one."),
    "zdt6": Entry("ZDT6", "ZDT", zdt.zdt6,
        "A concave front, with few designs near it and most of those at one end."),
    "dtlz1": Entry("DTLZ1", "DTLZ", dtlz.dtlz1,
        "A flat front hidden behind some 160,000 false ones.", scalable=True),
    "dtlz2": Entry("DTLZ2", "DTLZ", dtlz.dtlz2,
        "A smooth, rounded front: easy to approach, and only its corners are best.", scalable=True),
    "dtlz3": Entry("DTLZ3", "DTLZ", dtlz.dtlz3,
        "The rounded front of DTLZ2 behind a great many false ones.", scalable=True),
    "dtlz4": Entry("DTLZ4", "DTLZ", dtlz.dtlz4,
        "Almost every design lands in the same corner of a rounded front.", scalable=True),
    "dtlz5": Entry("DTLZ5", "DTLZ", dtlz.dtlz5,
        "Three objectives, but the front is only a thin curve."),
    "dtlz6": Entry("DTLZ6", "DTLZ", dtlz.dtlz6,
        "A thin curve of a front, reached only when ten variables are almost exactly right."),
    "dtlz7": Entry("DTLZ7", "DTLZ", dtlz.dtlz7,
        "A front in separate patches, twice as many with each added objective.", scalable=True),
    "mop1": Entry("MOP1 (Schaffer)", "MOP", mop.mop1,
        "One variable, whose good values fill a thousandth of its range."),
    "mop2": Entry("MOP2 (Fonseca)", "MOP", mop.mop2,
        "A concave front in a small hollow of a plain that gives no hint of direction."),
    "mop3": Entry("MOP3 (Poloni)", "MOP", mop.mop3,
        "Two variables, and a front in two pieces whose designs lie far apart."),
    "mop4": Entry("MOP4 (Kursawe)", "MOP", mop.mop4,
        "Many local optima, and a front of three pieces and a lone point."),
    "mop6": Entry("MOP6 (Deb)", "MOP", mop.mop6,
        "Two variables, and a front in four separate pieces."),
    "bnh": Entry("BNH (Binh and Korn)", "Constrained", constrained.bnh,
        "A gentle start: two variables, and two constraints that leave the front untouched."),
    "tnk": Entry("TNK (Tanaka)", "Constrained", constrained.tnk,
        "The front is a wavy constraint, in three pieces, and 95% of all designs are infeasible."),
    "osy": Entry("OSY (Osyczka and Kundu)", "Constrained", constrained.osy,
        "A front in five stretches, each pressed against a different set of constraints."),
    "welded-beam": Entry("Welded beam", "Constrained", constrained.welded_beam,
        "A cheap beam or a stiff one, within limits on shear, bending and buckling."),
    "drift-plain": Entry("Drift, plain", "Drift", drift.plain,
        "The best value of each of 30 variables moves with the weights."),
    "drift-plain3": Entry("Drift, three objectives", "Drift", drift.plain3,
        "Three objectives, and the best value of every variable moves with the weights."),
    "drift-rotated": Entry("Drift, rotated", "Drift", drift.rotated,
        "The best designs lie in a narrow, slanted valley, so variables must move together."),
    "drift-bent": Entry("Drift, bent", "Drift", drift.bent,
        "The best designs lie on a spiral, so the average of two good ones is poor."),
    "drift-rugged": Entry("Drift, rugged", "Drift", drift.rugged,
        "Every variable moves with the weights, among a great many local optima."),
    "drift-tangled": Entry("Drift, tangled", "Drift", drift.tangled,
        "Three objectives, and a valley that is narrow, slanted, bent and faint from afar."),
}
# fmt: on


def _twin_entry(name: str) -> Entry:
    original = CATALOGUE[name]
    return Entry(
        f"{name.upper()} twin",
        "Twins",
        lambda *n_objectives: twin(cast(Definition, original.define(*n_objectives)), name),
        f"{original.summary} Its optimum is moved off the bounds and the centre.",
        original.scalable,
    )


CATALOGUE |= {
    f"{name}-twin": _twin_entry(name)
    for name, entry in CATALOGUE.items()
    if entry.group in ("ZDT", "DTLZ") or name == "mop6"
}


@overload
def get_problem(name: Literal["fleet", "inventory", "clinic"]) -> Problem: ...  # type: ignore[overload-overlap]
@overload
def get_problem(
    name: Literal["watershed", "tp1", "tp2", "ds1", "ds2", "ds2-zhang", "ds3", "ds4"],
) -> KnownBilevelProblem: ...
@overload
def get_problem(
    name: str, noise: float | None = None, *, objectives: int | None = None, scaling: str = "range"
) -> KnownProblem: ...
def get_problem(
    name: str, noise: float | None = None, *, objectives: int | None = None, scaling: str = "range"
) -> Problem:
    """A built-in test problem, case or leader-follower problem.

    Args:
        name: Such as "zdt1", "inventory" or "watershed". `mosa problems` lists them all.
        noise: For a test problem: the standard deviation of its noise, as a share of each
            objective's largest absolute value on the true front. It is 0.2 if left out. A case has
            its own noise, and a problem with a follower has none.
        objectives: Their number, from 2 to 8, for DTLZ1 to DTLZ4, DTLZ7 and their twins.
        scaling: For a test problem: with "range", utility runs between the ends of the true
            front, and with "makelin" from 0 to 100 times that largest value.

    Returns:
        A `Problem`. All but the cases also have `front()`, `true_objectives(designs)` and
        `published_settings`, and those with a follower have `follower_distance(designs)`.

    >>> problem = get_problem("dtlz2", noise=0.05, objectives=4)
    >>> len(problem.variables), len(problem.objectives)
    (13, 4)
    """
    if isinstance(name, str) and name.lower() in BILEVEL:
        return _bilevel(name.lower(), noise, objectives, scaling)
    if not isinstance(name, str) or name.lower() not in CASES | CATALOGUE:
        raise unknown_name("problem", name, [*CASES, *CATALOGUE, *BILEVEL])
    if not isinstance(scaling, str) or scaling not in SCALINGS:
        raise unknown_name("scaling", scaling, SCALINGS)
    name = name.lower()
    entry = (CASES | CATALOGUE)[name]
    if not entry.known:
        return _case(name, noise, objectives, scaling)
    noise = DEFAULT_NOISE if noise is None else noise
    noise = finite_number(noise, "The noise (0.2 means 20%)", 0, MAX_NOISE)
    if objectives is not None:
        objectives = whole_number(
            objectives, "The number of objectives", MIN_OBJECTIVES, MAX_OBJECTIVES
        )
    definition = _definition(name, objectives if entry.scalable else None)
    front = definition.front
    if objectives not in (None, front.shape[1]):
        scalable = ", ".join(key for key, other in CATALOGUE.items() if other.scalable)
        raise MosaError(
            f"The true front of {name} is known only for {front.shape[1]} objectives. "
            f"Leave the number of objectives out, or choose from: {scalable}."
        )
    best, worst = front.min(axis=0), front.max(axis=0)
    if scaling == "makelin":
        best, worst = np.zeros_like(best), 100 * np.abs(front).max(axis=0)
    variables = _labels(definition.variable_labels, "x", len(definition.bounds))
    aims = _labels(definition.objective_labels, "f", len(best))
    rebuild = partial(get_problem, name, noise, objectives=objectives, scaling=scaling)
    return KnownProblem(
        [
            Variable(label, *bounds, unit=unit)
            for (label, unit), bounds in zip(variables, definition.bounds, strict=True)
        ],
        [
            Objective(label, best=float(best[i]), worst=float(worst[i]), unit=unit)
            for i, (label, unit) in enumerate(aims)
        ],
        NoisySimulator(definition, noise),
        constraints=definition.constraints,
        name=name,
        title=entry.title,
        summary=entry.summary,
        noise=noise,
        _definition=definition,
        _rebuild=cast("Callable[[], KnownProblem]", rebuild),
    )


def _labels(given: Sequence[tuple[str, str]], letter: str, size: int) -> Sequence[tuple[str, str]]:
    return given or [(f"{letter}{number}", "") for number in range(1, size + 1)]


def _case(name: str, noise: float | None, objectives: int | None, scaling: str) -> Problem:
    case = cast(Problem, CASES[name].define())
    if noise is not None:
        raise MosaError(
            f"{name} is a simulation whose noise comes from its own random events, so the noise "
            "cannot be set. Leave it out, or choose a test problem such as zdt1."
        )
    if objectives not in (None, len(case.objectives)):
        names = ", ".join(objective.name for objective in case.objectives)
        raise MosaError(f"{name} has its own objectives ({names}). Leave their number out.")
    if scaling != "range":
        raise MosaError(f"{name} has no true front to scale by. Leave the scaling out.")
    return case


def _bilevel(name: str, noise: float | None, objectives: int | None, scaling: str) -> Problem:
    if noise is not None and finite_number(noise, "The noise"):
        raise MosaError(f"{name} has a follower, and so cannot have noise. Leave it out.")
    if objectives not in (None, 2) or scaling != "range":
        raise MosaError(f"{name} has two objectives with set ranges. Leave those options out.")
    return built_in(name)


@cache
def _definition(name: str, n_objectives: int | None) -> Definition:
    define = CATALOGUE[name].define
    return cast(Definition, define() if n_objectives is None else define(n_objectives))
