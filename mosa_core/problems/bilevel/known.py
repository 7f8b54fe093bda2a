"""Bilevel problems whose front, and whose follower's best answers, are known."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.arrays import Floats
from mosa_core.problems.bilevel.levels import Level, joined
from mosa_core.problems.known import Definition, KnownProblem
from mosa_core.problems.problem import Simulator


@dataclass(frozen=True, eq=False)
class BilevelDefinition:
    """The mathematics of a bilevel problem. The leader's objectives are in their own signs."""

    leader: Level
    follower: Level
    front: Floats
    # Designs (n, d) to the distance of each follower's answer from its Pareto set, (n,).
    follower_distance: Callable[[Floats], Floats]
    description: str = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class KnownBilevelProblem(KnownProblem):
    """A leader-follower problem with a known answer. See `get_problem`."""

    _follower_distance: Callable[[Floats], Floats] = field(repr=False)

    def follower_distance(self, designs: ArrayLike) -> Floats:
        """How far each design's follower variables are from an answer that the follower gives.

        A design that the follower would not accept can lie on the true front, or beyond it.

        Args:
            designs: Within the bounds. Rows (n, d) give (n,), and one design (d,) a number.

        >>> from mosa_core import get_problem
        >>> get_problem("tp2").follower_distance([[0.75, 0.75, 0], [0.5, 1, 0]]).tolist()
        [0.0, 0.5]
        """
        self.true_objectives(designs)  # for its checks of the shape and the bounds
        given = np.asarray(designs, dtype=float)
        return self._follower_distance(np.atleast_2d(given)).reshape(given.shape[:-1])


def known_bilevel(
    definition: BilevelDefinition,
    name: str,
    title: str,
    summary: str,
    rebuild: Callable[[], KnownProblem],
) -> KnownBilevelProblem:
    leader = definition.leader
    fields = joined(leader, definition.follower)
    single = Definition(
        bounds=[(each.low, each.high) for each in fields["variables"]],
        evaluate=partial(_objectives, leader.simulate, len(leader.objectives)),
        front=definition.front,
    )
    return KnownBilevelProblem(
        **fields,
        name=name,
        description=definition.description,
        title=title,
        summary=summary,
        noise=0.0,
        _definition=single,
        _rebuild=rebuild,
        _follower_distance=definition.follower_distance,
    )


def _objectives(model: Simulator, count: int, designs: Floats) -> Floats:
    return np.asarray(model(designs, np.random.default_rng(0)), dtype=float)[:, :count]
