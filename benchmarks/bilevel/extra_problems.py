"""Problems of other kinds than the published ones, to show whether the search is general.

In each, the leader's first variable t runs along the front, and both of the leader's objectives
carry a cost that vanishes only where its other variables are right and the follower's answer is
the one that it likes best. A false answer is rewarded, so it shows as a front that is too good.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy import cos, exp, pi, sin

from mosa_core.arrays import Floats
from mosa_core.problems.bilevel.known import BilevelDefinition, KnownBilevelProblem, known_bilevel
from mosa_core.problems.bilevel.levels import Level
from mosa_core.problems.fronts import curve_front
from mosa_core.problems.parts import Constraint, Objective, Variable

N = 5
_rng = np.random.default_rng(5)
TURN = np.linalg.qr(_rng.normal(size=(N, N)))[0]
REACTION = 0.4 * _rng.normal(size=(N, N))
T = np.linspace(0, 1, 20_001)
_AIMS = [Objective("F1", best=0, worst=1), Objective("F2", best=0, worst=1)]


def _drifting(shape: Callable[[Floats], Floats]) -> BilevelDefinition:
    """The follower minimises `shape` of how far N variables are from where the leader puts them."""

    def gaps(designs: Floats) -> Floats:
        t, x, y = designs[:, :1], designs[:, 1 : N + 1], designs[:, N + 2 :]
        return y - x @ REACTION - 0.5 * sin(2 * t)

    def leader(designs: Floats, _rng: object) -> Floats:
        t, x, share = designs[:, 0], designs[:, 1 : N + 1], designs[:, N + 1]
        cost = (((x - sin(2 * t[:, None] + np.arange(N))) @ TURN * np.linspace(1, 2, N)) ** 2).sum(
            1
        )
        cost += (share - 0.6 * t) ** 2 - 0.3 * np.linalg.norm(gaps(designs), axis=1)
        return np.column_stack([t + cost, (1 - t) ** 2 + cost])

    def follower(designs: Floats, _rng: object) -> Floats:
        t, share, cost = designs[:, 0], designs[:, N + 1], shape(gaps(designs))
        return np.column_stack([share**2 + cost, (share - t) ** 2 + 2 * cost])

    def distance(designs: Floats) -> Floats:
        beyond = designs[:, N + 1] - designs[:, N + 1].clip(0, designs[:, 0])
        return np.hypot(beyond, np.linalg.norm(gaps(designs), axis=1))

    ours = [Variable("t", 0, 1), *(Variable(f"x{j}", -2, 2) for j in range(N))]
    theirs = [Variable("share", -1, 2), *(Variable(f"y{j}", -5, 5) for j in range(N))]
    return BilevelDefinition(
        Level(ours, _AIMS, leader),
        Level(theirs, [Objective("f1"), Objective("f2")], follower),
        curve_front(T, (1 - T) ** 2),
        distance,
    )


def _valley(gaps: Floats) -> Floats:
    turned = gaps @ TURN * np.geomspace(0.3, 3, N)
    return np.log1p((turned**2).sum(axis=1)) + 0.1 * (exp(gaps / 2) - 1 - gaps / 2).sum(axis=1)


def _kinked(gaps: Floats) -> Floats:
    return np.abs(gaps @ TURN).sum(axis=1)


def _rugged(gaps: Floats) -> Floats:
    return (gaps**2 + 3 * (1 - cos(2 * pi * gaps))).sum(axis=1)


def _fenced() -> BilevelDefinition:
    """The follower's front is the edge of a rounded square, and a wavy limit cuts the leader's."""

    def offsets(designs: Floats) -> Floats:
        return designs[:, 3:5] - designs[:, 1:3]

    def leader(designs: Floats, _rng: object) -> Floats:
        t, (a, b) = designs[:, 0], offsets(designs).T
        cost = np.abs(designs[:, 1] - t) + np.abs(a - b * (0.5 + t)) + designs[:, 2]
        cost += a**4 + b**4 - 1
        return np.column_stack([t + cost, 1 - t + cost])

    def follower(designs: Floats, _rng: object) -> Floats:
        return exp(offsets(designs)) + np.cosh(designs[:, 5:] - designs[:, :1])

    def distance(designs: Floats) -> Floats:
        gaps = offsets(designs)
        radial = np.abs((gaps**4).sum(axis=1) ** 0.25 - 1) + gaps.clip(0).sum(axis=1)
        return np.hypot(radial, designs[:, 5] - designs[:, 0])

    def floor(t: Floats) -> Floats:
        return 0.08 * sin(3 * pi * t) ** 2

    return BilevelDefinition(
        Level(
            [Variable("t", 0, 1), Variable("x1", -1, 2), Variable("x2", -1, 2)],
            _AIMS,
            leader,
            constraints=[Constraint("G", lambda x: x[:, 2] - floor(x[:, 0]), at_least=0)],
        ),
        Level(
            [Variable(f"y{j}", -3, 3) for j in range(3)],
            [Objective("f1"), Objective("f2")],
            follower,
            constraints=[Constraint("g", lambda x: (offsets(x) ** 4).sum(axis=1), at_most=1)],
        ),
        curve_front(T + floor(T), 1 - T + floor(T)),
        distance,
    )


def _buyer() -> BilevelDefinition:
    """A follower with one aim buys whole crates, and tops up to its need along a kink."""
    crates = np.arange(11.0)

    def bill(price: Floats, bought: Floats, topped: Floats) -> Floats:
        return price * bought + 0.06 * (10 - bought) ** 2 + np.abs(topped - 0.1 * (10 - bought))

    def best(price: Floats) -> Floats:
        bills = bill(price[:, None], crates, np.asarray(0.1 * (10 - crates), dtype=float))
        return np.asarray(bills <= bills.min(axis=1, keepdims=True) + 1e-5)

    def leader(designs: Floats, _rng: object) -> Floats:
        price, bought, topped = designs.T
        return np.column_stack([1 - price * bought / 3.3, price + 0.1 * topped])

    def distance(designs: Floats) -> Floats:
        price, bought, topped = designs.T
        gaps = np.hypot(bought[:, None] - crates, topped[:, None] - 0.1 * (10 - crates))
        return np.where(best(price), gaps, np.inf).min(axis=1)

    rows, bought = np.nonzero(best(T))
    front = leader(np.column_stack([T[rows], bought, 0.1 * (10 - bought)]), None)
    return BilevelDefinition(
        Level([Variable("price", 0, 1)], _AIMS, leader),
        Level(
            [Variable("crates", 0, 10, integer=True), Variable("top-up", 0, 2)],
            [Objective("bill")],
            lambda designs, _rng: bill(*designs.T),
        ),
        curve_front(*front.T),
        distance,
    )


EXTRA_PROBLEMS: dict[str, Callable[[], BilevelDefinition]] = {
    "valley": partial(_drifting, _valley),
    "kinked": partial(_drifting, _kinked),
    "rugged": partial(_drifting, _rugged),
    "fenced": _fenced,
    "buyer": _buyer,
}


@cache
def extra_problem(name: str) -> KnownBilevelProblem:
    return known_bilevel(EXTRA_PROBLEMS[name](), name, name, "", partial(extra_problem, name))
