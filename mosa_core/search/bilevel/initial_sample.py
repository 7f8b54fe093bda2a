"""The initial sample: how much the follower's objectives vary, and whether there is noise."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.search.bilevel import constants as c
from mosa_core.search.bilevel.layout import Layout
from mosa_core.search.state import Stateful


class InitialSample(Stateful):
    """Random answers to a few choices, for the follower's model and then for the leader's."""

    def __init__(self, layout: Layout, rng: np.random.Generator) -> None:
        self.layout = layout
        points = rng.random((c.SAMPLED_CHOICES, c.SAMPLED_ANSWERS, len(layout.levels)))
        points[..., : layout.split] = points[:, :1, : layout.split]
        points = layout.snap(points).reshape(c.SAMPLED_CHOICES * c.SAMPLED_ANSWERS, -1)
        self.asked = np.vstack([points, points[:: c.SAMPLED_ANSWERS]])
        self.following = True

    def ask(self) -> Floats:
        return self.asked

    def tell(self, values: Floats) -> None:
        choices, answers = c.SAMPLED_CHOICES, c.SAMPLED_ANSWERS
        first = values[:-choices:answers] if self.following else values[:choices]
        if (np.abs(first - values[-choices:]) > c.NOISE_TOLERANCE * (1 + np.abs(first))).any():
            raise MosaError(
                f"The {'follower' if self.following else 'leader'}'s model gave two values for one "
                "design. Nobody can tell the follower's best answer through noise, so use "
                "expected values, or the same random numbers for every design."
            )
        if self.following:
            own = values[:-choices, : self.layout.follower.n_objectives]
            own = own.reshape(choices, answers, -1)
            gaps = np.abs(own[:, :, None] - own[:, None]).reshape(-1, own.shape[2])
            self.layout.follower.scales = np.array([_typical(column) for column in gaps.T])
        self.asked = np.tile(self.asked[-choices:], (2 * self.following, 1))
        self.following = False


def _typical(gaps: Floats) -> float:
    return float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 1.0
