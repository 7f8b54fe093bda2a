"""Where one more plan stands among ten."""

from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.weights import Weights

NAMES = "ABCDEFGHJK"
PLANS: Floats = np.array(
    [[20, 28, 40, 56, 80, 34, 48, 64, 72, 88], [44, 32, 24, 16, 10, 42, 34, 26, 38, 20]], float
).T

_ANY_WEIGHTS = Weights.unrestricted(2)


@dataclass(frozen=True, eq=False)
class Dominance:
    front: Mask  # of the ten, and last of the newcomer
    beaten_by: list[int]
    beats: list[int]


def dominance_of(cost: float, time: float) -> Dominance:
    own = np.array([cost, time])
    comparisons = np.array([preferred_mask([own, plan], _ANY_WEIGHTS) for plan in PLANS])
    lost, won = (np.flatnonzero(~survives).tolist() for survives in comparisons.T)
    return Dominance(preferred_mask(np.vstack([PLANS, own]), _ANY_WEIGHTS), lost, won)
