"""The task as the clouds see it: representative weights, the variables and the columns."""

import numpy as np
from scipy.cluster.vq import vq

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.protocol import Task
from mosa_core.search.skew import Skew
from mosa_core.search.state import Stateful


class Setup(Stateful):
    """The weight set is cut into cells, and each cell's centroid is an anchor.

    A row of losses gains a column after the task's limits, for the share of failures beyond what
    is allowed. Weights are padded with zeros to the length of such a row.
    """

    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        self.levels, self.n_variables = task.levels, len(task.levels)
        self.labelled = np.isin(np.arange(len(task.levels)), task.unordered)
        self.n_objectives, self.n_columns = task.weights.n_objectives, task.n_columns + 1
        self.failures = self.n_objectives + task.n_constraints
        self.reserve, self.longest = task.reserve, task.short_list
        self.starts = task.starts[: c.LEAST_ANCHORS].reshape(-1, len(task.levels))
        padding = np.eye(self.n_objectives, self.n_columns)
        samples = task.weights.sample(c.WEIGHT_SAMPLES, rng) @ padding
        count = min(max(task.short_list, c.LEAST_ANCHORS), c.MOST_ANCHORS)
        self.anchors, self.masses = _quantise(samples, count)
        self.scenarios = samples[: c.SCENARIOS]
        self.vertices = rng.permutation(task.weights.vertices)[: c.MOST_VERTICES] @ padding
        self.cells = (self.levels > 0) / np.maximum(self.levels, 1)  # 0 if continuous
        # A cloud stays on one label, but always reaches the neighbours of an integer.
        narrowest = np.maximum(c.INTEGER_WIDTH * self.cells, c.NARROWEST)
        self.narrowest = np.where(self.labelled, 1e-9, narrowest)
        self.widest = np.where(self.labelled, 1e-9, c.WIDEST)
        self.widest_margins = np.full(self.n_columns, np.inf)
        self.widest_margins[self.n_objectives :][: len(task.bands)] = c.BAND_SHARE * task.bands
        self.widest_margins[self.failures] = c.FAILURE_MARGIN
        # These are learnt during the search.
        self.uneven_failures = False  # only then does their column count as a limit
        self.base_failures = 0.0  # the share that no design can avoid
        self.skew = Skew.none(self.n_columns)  # of the noise
        self.cliffs = np.zeros(self.n_columns, dtype=bool)  # columns whose outliers repeat

    @property
    def n_constraints(self) -> int:
        return self.failures - self.n_objectives + self.uneven_failures

    @property
    def limits(self) -> slice:
        """The columns whose means must be 0 or less."""
        return slice(self.n_objectives, self.n_objectives + self.n_constraints)

    @property
    def n_ordered(self) -> int:
        return int(np.count_nonzero(~self.labelled))

    @property
    def least_batch(self) -> int:
        """The fewest samples from which a cloud can learn something about every variable."""
        return 2 * self.n_ordered + c.SPARE_SAMPLES

    def snap(self, points: Floats) -> Floats:
        """The nearest points in the cube, with discrete variables in the middle of their cell."""
        points, cells = np.clip(points, 0, 1), np.maximum(self.levels, 1)
        if not self.levels.any():
            return points
        middles = (np.minimum(np.floor(points * cells), cells - 1) + 0.5) / cells
        return np.where(self.levels > 0, middles, points)


def _quantise(samples: Floats, count: int) -> tuple[Floats, Floats]:
    if np.ptp(samples, axis=0).max() < 1e-6:
        return samples[:1], np.ones(1)
    # Starting from quantiles of the widest weight makes two objectives converge at once.
    order = np.argsort(samples[:, samples.var(axis=0).argmax()])
    centroids = samples[order[((np.arange(count) + 0.5) * len(order) / count).astype(int)]]
    for _ in range(c.LLOYD_ROUNDS):
        members = vq(samples, centroids)[0] == np.arange(len(centroids))[:, None]
        members = members[members.any(axis=1)]
        centroids = members @ samples / members.sum(axis=1, keepdims=True)
    return centroids, members.mean(axis=1)
