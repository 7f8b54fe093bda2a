"""The designs that a round tries, and where each came from."""

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.state import Stateful


class Candidates(Stateful):
    """Every attribute has a row for each."""

    def __init__(self, guesses: Floats, origins: Floats, jumped: Ints, limits: Floats) -> None:
        self.guesses, self.origins, self.jumped = guesses, origins, jumped
        self.limits = limits  # the leader's constraints at each origin; NaN if it is no member

    @staticmethod
    def without_parents(points: Floats, n_limits: int) -> "Candidates":
        unknown = np.full((len(points), n_limits), np.nan)
        return Candidates(points, points, np.full(len(points), -1), unknown)

    def take(self, rows: Ints | Mask) -> "Candidates":
        return Candidates(**{name: each[rows] for name, each in vars(self).items()})

    def plus(self, more: "Candidates") -> "Candidates":
        return Candidates(
            **{name: np.concatenate([each, vars(more)[name]]) for name, each in vars(self).items()}
        )
