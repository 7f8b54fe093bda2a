"""A spell in which every cloud samples, learns and moves."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.pool import Pool, Stage

GROWTH = 0.3  # a batch, as a share of the samples that the cloud has
GROWTH_WHILE_SHRINKING = 0.08
MATURE = 6_000  # samples; a model of this many changes slowly, and is dear to fit
MOST_ROUNDS = 40
BATCHES_A_CLOUD = 40  # a cloud splits only if this many are left for each


class Refine(Stage):
    """Shares an allowance among clouds by how much of the weight set each serves."""

    def __init__(self, pool: Pool, allowance: int, may_split: bool) -> None:
        self.most_clouds = may_split * int(pool.left / (BATCHES_A_CLOUD * pool.setup.least_batch))
        self.least = max(allowance // (MOST_ROUNDS * len(pool.clouds)), pool.setup.least_batch)
        self.sizes: list[int] = []
        self.owed = [0.0] * len(pool.clouds)
        self._grant(pool, allowance)
        for cloud in pool.clouds:
            cloud.look_back(pool.samples)

    def ask(self, pool: Pool) -> Floats:
        accounts = list(zip(pool.clouds, self.owed, strict=True))
        self._grant(pool, sum(owed for cloud, owed in accounts if cloud.settled))
        self.sizes = list(map(self._batch_size, pool.clouds, self.owed))
        batches = [
            cloud.sample(pool.setup, size, pool.rng)
            for cloud, size in zip(pool.clouds, self.sizes, strict=True)
            if size
        ]
        return np.concatenate([np.empty((0, pool.setup.n_variables)), *batches])

    def tell(self, pool: Pool, points: Floats, losses: Floats) -> None:
        edges = np.cumsum([0, *self.sizes])
        batches = {i: slice(*edges[i : i + 2]) for i, size in enumerate(self.sizes) if size}
        for i, batch in batches.items():
            pool.samples.add(points[batch], losses[batch], pool.clouds[i].shape.spread)
        for i, batch in batches.items():
            cloud = pool.clouds[i]
            try:
                cloud.learn(pool.setup, pool.samples, points[batch], losses[batch])
            except np.linalg.LinAlgError:  # a degenerate sample must not cost the whole run
                cloud.widen()
            self.owed[i] -= self.sizes[i]
            if len(pool.clouds) < self.most_clouds and (half := cloud.split(pool.setup)):
                self.owed[i] /= 2
                self.owed.append(self.owed[i])
                pool.clouds.append(half)

    def conclude(self, pool: Pool) -> None:
        pool.merge()
        if not pool.searched and pool.modelled:
            pool.champions = pool.champions.take(slice(0))  # the survey's, which had luck

    def _batch_size(self, cloud: Cloud, owed: float) -> int:
        growth = GROWTH if cloud.count < MATURE else 2 * GROWTH
        growth = GROWTH_WHILE_SHRINKING if cloud.shrinking else growth
        size = max(int(growth * cloud.count), self.least)
        if owed < 1.5 * size:
            size = int(owed)
        return 0 if size < 8 else size - size % 2

    def _grant(self, pool: Pool, allowance: float) -> None:
        rivals = np.bincount(np.concatenate([cloud.anchors for cloud in pool.clouds]))
        shares = [
            np.sqrt((pool.setup.masses[cloud.anchors] / rivals[cloud.anchors]).sum())
            * (not cloud.settled)
            for cloud in pool.clouds
        ]
        self.owed = [
            float(owed + allowance * share / sum(shares)) if share else 0.0
            for owed, share in zip(self.owed, shares, strict=True)
        ]
