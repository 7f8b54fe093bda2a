"""A spell in which every cloud samples, learns and moves."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.cloud import Cloud
from mosa_core.search.adaptive.search_state import SearchState, Stage


class Refine(Stage):
    """Shares an allowance among clouds by how much of the weight set each serves."""

    def __init__(self, state: SearchState, allowance: int, may_split: bool) -> None:
        least_batch = state.setup.least_batch
        self.most_clouds = may_split * state.left // (c.BATCHES_A_CLOUD * least_batch)
        self.least = max(allowance // (c.MOST_ROUNDS * len(state.clouds)), least_batch)
        self.counts: list[int] = []  # each cloud's blocks in this batch
        self.owed = [0.0] * len(state.clouds)
        self._grant(state, allowance)
        for cloud in state.clouds:
            cloud.look_back(state.samples)

    @staticmethod
    def if_possible(state: SearchState, allowance: int, first: bool = False) -> "Refine | None":
        if first:  # every start gets a few rounds
            rounds = c.FIRST_ROUNDS * state.setup.least_batch * len(state.clouds)
            allowance = max(allowance, min(rounds, state.left // 4))
        possible = state.clouds and allowance >= state.setup.least_batch
        return Refine(state, allowance, may_split=not first) if possible else None

    def ask(self, state: SearchState) -> Floats:
        setup, accounts = state.setup, list(zip(state.clouds, self.owed, strict=True))
        self._grant(state, sum(owed for cloud, owed in accounts if cloud.settled(setup)))
        self.block_size = 1
        if state.sharing and setup.n_ordered:
            rare = state.setup.skew.squared.max() > c.RARE_SKEWNESS
            level = min(cloud.ratios[setup.limits].max(initial=0) for cloud in state.clouds)
            rare |= level > c.LEVEL_RATIO  # a limit's level, like a rare event, takes many seeds
            self.block_size = 2 if rare else min(setup.n_ordered + 2, c.LARGEST_BLOCK)
        self.counts = list(map(self._blocks, state.clouds, self.owed))
        batches = [
            cloud.sample(setup, self._depth, count, state.rng)
            for cloud, count in zip(state.clouds, self.counts, strict=True)
            if count
        ]
        nothing = np.empty((self._depth, 0, setup.n_variables))
        return np.concatenate([nothing, *batches], axis=1).reshape(-1, setup.n_variables)

    def tell(self, state: SearchState, points: Floats, losses: Floats) -> None:
        owners = np.tile(np.repeat(np.arange(len(self.counts)), self.counts), self._depth)
        spreads = np.array([cloud.covariance.spread for cloud in state.clouds])
        rows = state.samples.add(points, losses, spreads[owners], self.block_size)
        for i in np.flatnonzero(self.counts):
            cloud = state.clouds[i]
            try:
                cloud.learn(state.setup, state.samples, rows[owners == i])
            except np.linalg.LinAlgError:  # a degenerate sample must not cost the whole run
                cloud.widen()
            self.owed[i] -= self.counts[i] * self._depth
            if len(state.clouds) < self.most_clouds and (half := cloud.split(state.setup)):
                self.owed[i] /= 2
                self.owed.append(self.owed[i])
                state.clouds.append(half)
        if state.modelled and not any(cloud.raced for cloud in state.clouds):
            state.champions = state.champions.take(slice(0))  # the survey's, which had luck

    def conclude(self, state: SearchState) -> None:
        state.seeds_may_help = any(cloud.seeds_may_help for cloud in state.clouds)

    @property
    def _depth(self) -> int:
        """Points come in mirrored pairs even where they share no seed."""
        return max(self.block_size, 2)

    def _blocks(self, cloud: Cloud, owed: float) -> int:
        growth = c.GROWTH if cloud.count < c.MATURE else 2 * c.GROWTH
        growth = c.SHRINKING_GROWTH if cloud.shrinking else growth
        size = max(int(growth * cloud.count), self.least, 2 * self._depth)
        size = int(owed) if owed < 1.5 * size else size  # a stump of a batch would teach little
        return 0 if size < max(c.LEAST_BATCH, 2 * self._depth) else size // self._depth

    def _grant(self, state: SearchState, allowance: float) -> None:
        served = [cloud.anchors for cloud in state.clouds]
        rivals = np.bincount(np.concatenate(served))
        loads = [(state.setup.masses[each] / rivals[each]).sum() for each in served]
        shares = np.sqrt(loads) * [not cloud.settled(state.setup) for cloud in state.clouds]
        self.owed = ((self.owed + allowance * shares / (shares.sum() or 1)) * (shares > 0)).tolist()
