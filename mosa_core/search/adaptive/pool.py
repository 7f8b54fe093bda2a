"""What the stages of a search share and change: the samples, the clouds and the best designs."""

from abc import ABC, abstractmethod

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.gauge import beyond_chance
from mosa_core.search.adaptive.samples import Samples
from mosa_core.search.adaptive.setup import Setup
from mosa_core.search.protocol import Estimates, Task
from mosa_core.search.state import Stateful

WORST = 1e100  # the loss of a design that has only ever failed
MOST_POINTS = 100_000  # with a larger budget, each point is replicated


class Pool(Stateful):
    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        self.setup = setup = Setup(task, rng)
        self.rng = rng
        self.repeats = max(round(task.budget / MOST_POINTS), 1)
        self.budget = self.left = task.budget // self.repeats  # from here on, budgets count points
        self.spare = 0  # points given up for a better confirmation
        self.samples = Samples(setup.n_variables, setup.n_columns)
        self.clouds: list[Cloud] = []
        # Single designs that replications have shown to be good, whatever the models say.
        self.champions = Estimates.empty(setup.n_variables, setup.n_columns)
        self.prices = np.zeros(setup.n_constraints)  # of breaking each limit by 1
        self.trends = np.zeros((setup.n_objectives, setup.n_variables))  # slopes over the box
        self.rippled = False  # whether a sweep found more than one valley along a variable
        self.failed = False  # whether any replication has
        self.searched = 0  # samples that have been searched for records

    @property
    def modelled(self) -> list[Cloud]:
        return [cloud for cloud in self.clouds if cloud.modelled]

    @property
    def rugged(self) -> bool:
        return any(cloud.rugged(self.setup) for cloud in self.clouds)

    def merits(self, means: Floats, variances: Floats | float = 0.0) -> Floats:
        """Each design's loss at each anchor, (anchors, n), with a price on clear violations."""
        excess = (means - 2 * np.sqrt(variances))[:, self.setup.limits]
        return self.setup.anchors @ means.T + np.maximum(excess, 0) @ self.prices

    def offsets(self, clouds: list[Cloud]) -> Floats:
        """How far each cloud's model is off. Clouds that fit well and agree share one figure.

        Otherwise the noise in two offsets would swamp what the models know of their difference.
        """
        offsets = np.array([cloud.gauge.offset for cloud in clouds])
        variances = np.array([cloud.gauge.variance for cloud in clouds])
        common = offsets[variances.argmin(axis=0), np.arange(offsets.shape[1])]
        common = beyond_chance(common, variances.min(axis=0))
        pooled = common + beyond_chance(offsets - common, variances + variances.min(axis=0))
        rugged = np.array([cloud.rugged(self.setup) for cloud in clouds])
        return np.where(rugged[:, None], offsets, pooled)

    def offers(self, cloud: Cloud, offset: Floats) -> Estimates:
        """A cloud's designs, and what its model expects of them."""
        designs = cloud.designs.reshape(-1, self.setup.n_variables)
        means = cloud.predictions.reshape(len(designs), -1) + offset
        variances = np.tile(np.minimum(cloud.gauge.variance, 1.0), (len(designs), 1))
        return Estimates(designs, means, variances, np.zeros(len(designs), dtype=np.int64))

    def estimates(self) -> Estimates:
        """The designs of every cloud that has a model, then the champions.

        Once some clouds have been through a race, newcomers wait for theirs.
        """
        clouds = [cloud for cloud in self.modelled if cloud.raced] or self.modelled
        offers = map(self.offers, clouds, self.offsets(clouds)) if clouds else ()
        return joined([*offers, self.champions])

    def leader(self) -> tuple[Cloud, Floats]:
        """The cloud that is best at the mean weight, and the best design there."""
        clouds = self.modelled
        parts = [*map(self.offers, clouds, self.offsets(clouds)), self.champions]
        scores = [self.setup.masses @ self.merits(each.means, each.variances) for each in parts]
        cloud = clouds[int(np.argmin([each.min() for each in scores[:-1]]))]
        return cloud, joined(parts).designs[np.concatenate(scores).argmin()]

    def merge(self) -> None:
        """Make one of clouds that have found the same basin."""
        kept: list[Cloud] = []
        for cloud in sorted(self.clouds, key=lambda each: -len(each.rows)):
            twin = next((each for each in kept if each.coincides_with(cloud)), None)
            if twin is None:
                kept.append(cloud)
            else:
                twin.rows = self.samples.together(twin.rows, cloud.rows[cloud.rows < twin.seen])
                twin.serve(self.setup, np.union1d(twin.anchors, cloud.anchors))
        self.clouds = kept


class Stage(Stateful, ABC):
    """A part of the search with its own allowance of replications."""

    @abstractmethod
    def ask(self, pool: Pool) -> Floats:
        """The next points to simulate, at most `pool.left`; none when the stage is over."""

    @abstractmethod
    def tell(self, pool: Pool, points: Floats, losses: Floats) -> None: ...

    @abstractmethod
    def conclude(self, pool: Pool) -> None:
        """Leave what the stage has found in the pool."""


def joined(parts: list[Estimates]) -> Estimates:
    fields = ("designs", "means", "variances", "counts")
    return Estimates(*(np.concatenate([getattr(each, name) for each in parts]) for name in fields))
