"""What the stages of a search share and change: the samples, the clouds and the best designs."""

from abc import ABC, abstractmethod

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.calibration import beyond_chance
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.samples import Samples
from mosa_core.search.adaptive.setup import Setup
from mosa_core.search.protocol import Estimates, Task, joined
from mosa_core.search.reliability import TOLERANCE, FailureMap
from mosa_core.search.state import Stateful


class SearchState(Stateful):
    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        self.setup = setup = Setup(task, rng)
        self.rng = rng
        self.repeats = max(round(task.budget / c.MOST_POINTS), 1)
        self.budget = self.left = task.budget // self.repeats  # from here on, budgets count points
        self.spare = 0  # points given up for a better confirmation
        self.samples = Samples(setup.n_variables, setup.n_columns)
        self.clouds: list[Cloud] = []
        # Single designs that replications have shown to be good, whatever the models say.
        self.champions = Estimates.empty(setup.n_variables, setup.n_columns)
        self.untried = self.champions.designs  # for the next race
        self.prices = np.zeros(setup.n_columns)  # of breaking each limit by 1
        self.trends = np.zeros((setup.n_objectives, setup.n_variables))  # slopes over the box
        self.irregular = self.rippled = False  # the survey, and a line search, found valleys
        self.failed, self.failure_map = False, FailureMap(setup.n_variables)
        self.replayed = np.full(setup.n_columns, -1)  # the outlier last checked in each column
        self.seeds_may_help = self.avoided_events = False

    @property
    def sharing(self) -> bool:
        """Whether designs should share seeds."""
        return self.seeds_may_help or self.left > (1 - c.TRIAL_SHARE) * self.budget

    @property
    def has_room_for_a_pass(self) -> bool:
        return self.left >= max(c.PASS_SHARE * self.budget, 1)

    @property
    def modelled(self) -> list[Cloud]:
        return [cloud for cloud in self.clouds if cloud.modelled]

    @property
    def rugged(self) -> bool:
        return any(cloud.rugged(self.setup) for cloud in self.clouds)

    def with_failures(self, points: Floats, losses: Floats) -> Floats:
        """`losses` with the column of failures, which are counted too."""
        failed, setup = np.isnan(losses[:, 0]), self.setup
        self.failure_map.add(points, failed)
        self.failed |= bool(failed.any())
        if self.failed:
            setup.uneven_failures |= self.failure_map.uneven
            setup.base_failures = self.failure_map.allowed - TOLERANCE
        return np.insert(losses, setup.failures, failed - TOLERANCE, axis=1)

    def leave_failures(self) -> None:
        """Add a cloud where failures are few, if all are where no slope leads away from them."""
        excess = [cloud.predictions[..., self.setup.failures].min() for cloud in self.clouds]
        if self.setup.uneven_failures and excess and np.min(excess) > 2 * TOLERANCE:
            cloud, design = self.leader()
            centre, widths = self.failure_map.safer(design), np.full(len(design), c.FIRST_WIDTH)
            self.clouds.append(Cloud(self.setup, centre, widths, cloud.calibration.noise))

    def merits(self, means: Floats, variances: Floats | float = 0.0) -> Floats:
        """Each design's loss at each anchor, (anchors, n), with a price on clear violations."""
        limits, doubt = self.setup.limits, c.CLOSE * np.sqrt(variances)
        excess = (means - np.minimum(doubt, self.setup.widest_margins))[:, limits]
        return self.setup.anchors @ means.T + np.maximum(excess, 0) @ self.prices[limits]

    def offsets(self, clouds: list[Cloud]) -> Floats:
        """How far each cloud's model is off. Clouds that fit well and agree share one figure.

        Otherwise the noise in two offsets would swamp what the models know of their difference.
        """
        offsets = np.array([cloud.calibration.offset for cloud in clouds])
        variances = np.array([cloud.calibration.variance for cloud in clouds])
        common = offsets[variances.argmin(axis=0), np.arange(offsets.shape[1])]
        common = beyond_chance(common, variances.min(axis=0))
        pooled = common + beyond_chance(offsets - common, variances + variances.min(axis=0))
        apart = np.array([(cloud.ratios > 0) | cloud.rugged(self.setup) for cloud in clouds])
        return np.where(apart & (self.setup.skew.squared < c.RARE_SKEWNESS), offsets, pooled)

    def estimates(self, shown: bool = False) -> Estimates:
        """The designs of every cloud that has a model, then the champions.

        Once some clouds have been through a race, newcomers wait for theirs.
        """
        clouds = [cloud for cloud in self.modelled if cloud.raced] or self.modelled
        pairs = zip(clouds, self.offsets(clouds), strict=True) if clouds else ()
        return joined([*(cloud.offers(offset, shown) for cloud, offset in pairs), self.champions])

    def leader(self) -> tuple[Cloud, Floats]:
        """The cloud that is best at the mean weight, and the best design there."""
        parts = [*map(Cloud.offers, self.modelled, self.offsets(self.modelled)), self.champions]
        scores = [self.setup.masses @ self.merits(each.means, each.variances) for each in parts]
        cloud = self.modelled[int(np.argmin([each.min() for each in scores[:-1]]))]
        return cloud, joined(parts).designs[np.concatenate(scores).argmin()]


class Stage(Stateful, ABC):
    """A part of the search with its own allowance of replications."""

    block_size = 1  # of the points last asked for

    @abstractmethod
    def ask(self, state: SearchState) -> Floats:
        """The next points to simulate, at most `state.left`; none when the stage is over."""

    @abstractmethod
    def tell(self, state: SearchState, points: Floats, losses: Floats) -> None: ...

    def conclude(self, state: SearchState) -> None:
        """Leave what the stage has found in the state."""
