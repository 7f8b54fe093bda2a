"""A city sets the toll on its bypass, and a haulier then routes its lorries."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.weights import Weights
from mosa_core.problems.bilevel.follower_problem import follower_problem
from mosa_core.problems.bilevel.levels import Level, bilevel_problem
from mosa_core.problems.parts import Objective, Variable

LORRIES = 200
TOLLS = np.linspace(0, 20, 41)
SHARES = np.linspace(0, 1, 2001)  # of the lorries, on the bypass

INCOME = Objective("Toll income", maximize=True, unit="EUR a day")
IN_TOWN = Objective("Lorries in town")


@dataclass(frozen=True, eq=False)
class Answers:
    """A row for each of TOLLS."""

    bills: Floats  # (tolls, shares) what a trip costs the haulier, time included
    shares: Floats  # its best answer
    outcomes: Floats  # (tolls, 2) the city's objectives at that answer
    front: Mask  # the tolls that no other beats for the city


def _city(designs: Floats, _rng: object = None) -> Floats:
    toll, share = designs.T
    return LORRIES * np.column_stack([toll * share, 1 - share])


def _haulier(designs: Floats, _rng: object = None) -> Floats:
    """The more lorries go through town, the dearer and slower each of those trips is."""
    toll, share = designs.T
    town = 1 - share
    cost = share * (4 + toll) + town * (4 + 10 * town)
    return np.column_stack([cost, share * 40 + town * (20 + 40 * town)])


TOLL_ROAD = bilevel_problem(
    Level([Variable("toll", 0, 20)], [INCOME, IN_TOWN], _city),
    Level([Variable("share", 0, 1)], [Objective("euros"), Objective("minutes")], _haulier),
)


@lru_cache(maxsize=16)
def answers(hour_worth: float) -> Answers:
    """For a haulier to whom an hour is worth `hour_worth` euros."""
    bills = _options() @ np.array([1, hour_worth / 60])
    shares = SHARES[bills.argmin(axis=1)]
    outcomes = _city(np.column_stack([TOLLS, shares]))
    front = preferred_mask(outcomes * [-1, 1], Weights.unrestricted(2))
    return Answers(bills, shares, outcomes, front)


def if_obeyed(toll: float) -> Floats:
    """The city's objectives, could it order every lorry onto the bypass."""
    return _city(np.array([[toll, 1.0]]))[0]


@cache
def _options() -> Floats:
    """The haulier's objectives (tolls, shares, 2), from the problem that each toll sets it."""
    rng, options = np.random.default_rng(0), []
    for toll in TOLLS:
        simulate = follower_problem(TOLL_ROAD, np.array([toll, 0.0])).simulate
        assert simulate is not None
        options.append(simulate(SHARES[:, None], rng))
    return np.array(options)
