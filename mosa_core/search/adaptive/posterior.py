"""What is believed of the designs in a race: a normal prior, updated by their replications."""

from dataclasses import dataclass

import numpy as np

from mosa_core.arrays import Floats, Ints, Mask
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.search_state import SearchState
from mosa_core.search.protocol import Estimates, joined
from mosa_core.search.skew import LEAST_EVENTS
from mosa_core.search.state import Stateful
from mosa_core.search.tally import Tally


@dataclass
class Posterior:
    """A design's mean is its own part plus its family's offset. The clouds' families come first."""

    designs: Floats
    families: Ints
    parts: Floats
    offsets: Floats
    offset_variances: Floats
    covariance: Floats  # (columns, designs, designs)

    def estimates(self) -> Estimates:
        means = self.parts + self.offsets[self.families]
        variances = np.maximum(np.einsum("hii->ih", self.covariance), 0)
        return Estimates(self.designs, means, variances, np.zeros(len(means), dtype=np.int64))

    def errors_against(self, state: SearchState, rows: Ints) -> Floats:
        """The standard error of each design's loss less that of each anchor's one of `rows`."""
        own = np.einsum("hii->hi", self.covariance)
        variances = own[:, None] + own[:, rows, None] - 2 * self.covariance[:, rows]
        return np.sqrt(np.maximum(np.einsum("ah,han->an", state.setup.anchors**2, variances), 0))


class Entrants(Stateful):
    """The designs in a race, their priors and their replications."""

    def __init__(self, state: SearchState, singles: Estimates) -> None:
        offers = [cloud.offers(0) for cloud in state.clouds]
        sizes = [len(each.designs) for each in offers] + [1] * len(singles.designs)
        designs = joined([*offers, singles]).designs
        self.families = np.repeat(np.arange(len(sizes)), sizes)
        self.parts = np.concatenate([*(each.means for each in offers), 0 * singles.means])
        known = [cloud.calibration for cloud in state.clouds]
        self.offsets = np.array([*(each.offset for each in known), *singles.means])
        self.variances = np.array([*(each.level_variance for each in known), *singles.variances])
        self.variances[:, state.setup.failures] += c.FAILURE_DOUBT * state.setup.uneven_failures
        self.noise = np.mean([each.noise for each in known], axis=0)
        self.tally, self.failures = Tally(designs, len(self.noise)), Tally(designs, 1)
        self.overlap = np.zeros((len(designs), len(designs)))  # seeds that two designs have shared
        # Of rivals on one seed: the sums of the products of their scores, and of the squares.
        self.products = np.zeros((2, len(self.noise)))

    @property
    def tried(self) -> Mask:
        return self.failures.counts > 0

    def add(self, state: SearchState, rows: Ints, losses: Floats, block_size: int) -> None:
        self.tally.add(rows, losses)
        self.failures.add(rows, losses[:, [state.setup.failures]] - state.setup.base_failures)
        if block_size == 1:
            return
        worked, n_seeds = ~np.isnan(losses[:, 0]), len(rows) // block_size
        met = np.zeros((len(self.overlap), n_seeds))
        met[rows[worked], np.flatnonzero(worked) % n_seeds] = 1
        self.overlap += met @ met.T
        scores = (losses - self.parts[rows]).reshape(block_size, n_seeds, -1)
        scores = scores[:, worked.reshape(block_size, -1).all(axis=0)]
        if scores.shape[1] > 1:
            scores -= scores.mean(axis=1, keepdims=True)
            scores /= np.sqrt((scores**2).mean(axis=1, keepdims=True)) + 1e-150
            squares = (scores**2).sum(axis=(0, 1))
            together = (scores.sum(axis=0) ** 2).sum(axis=0) - squares
            self.products += [together / (block_size - 1), squares]

    def posterior(self, state: SearchState) -> Posterior:
        (n, n_columns), setup = self.parts.shape, state.setup
        priors = self.parts.copy(), self.offsets.copy(), self.variances.copy()
        found = Posterior(self.tally.designs, self.families, *priors, np.zeros((n_columns, n, n)))
        for h in range(n_columns):
            if h != setup.failures or setup.uneven_failures:
                self._update(state, found, h)
        # Out are designs and families that only failed, and those of which nothing is known.
        failed = self.tried & (self.tally.counts == 0)
        working = np.isin(self.families, self.families[self.tally.counts > 0])
        out = failed | (np.isin(self.families, self.families[failed]) & ~working)
        out |= found.offset_variances[self.families, 0] >= c.UNKNOWN
        found.parts[out], found.covariance[:, out], found.covariance[:, :, out] = c.UNKNOWN, 0, 0
        found.offset_variances[found.offset_variances >= c.UNKNOWN] = 0
        return found

    def _update(self, state: SearchState, found: Posterior, h: int) -> None:
        """Condition column `h` on the designs' means, which err together through shared seeds."""
        tally, column = (self.failures, 0) if h == state.setup.failures else (self.tally, h)
        counts, squares, seen = tally.counts, tally.squares[:, column], np.flatnonzero(tally.counts)
        member = (self.families == np.arange(len(self.offsets))[:, None]).astype(float)
        totals, freedom, weight = member @ counts, np.maximum(counts - 1, 0), c.NOISE_FREEDOM
        overall = (squares.sum() + weight * self.noise[h]) / (freedom.sum() + weight)
        noise = (member @ squares + weight * overall) / (member @ freedom + weight)
        misses = (tally.means[:, column] - self.parts[:, h]) * (counts > 0)
        mean_miss = member @ (counts * misses) / np.maximum(totals, 1)
        # A design departs from its family only as far as the misses differ beyond chance.
        spare = np.maximum(member @ (counts > 0) - 1, 0)
        own = member @ (counts * (misses - mean_miss @ member) ** 2)
        own = np.maximum(own - (spare + c.EVIDENCE * np.sqrt(2 * spare)) * noise, 0)
        own = (own * (spare > 0) / np.maximum(totals, 1)) @ member
        # A vague belief is as good as none, and would spoil the arithmetic.
        noise += (1e-9 * (np.abs(mean_miss) + 1e-6)) ** 2
        vague = np.where(totals > 0, c.VAGUE * (noise + member @ own), np.inf)
        offsets = np.where(self.variances[:, h] > vague, mean_miss, self.offsets[:, h])
        levels = np.minimum(c.DRIFT * self.variances[:, h], vague)
        prior = (member.T * levels) @ member + np.diag(own)

        shared = np.clip(self.products[0, h] / (self.products[1, h] + 2), 0, c.LARGEST_CORRELATION)
        errors = self.overlap * shared * (tally is self.tally)
        np.fill_diagonal(errors, counts)
        sizes = np.sqrt(noise @ member) / np.maximum(counts, 1)
        rare = totals < LEAST_EVENTS * state.setup.skew.squared[h]  # one may have been missed
        unseen = rare * (state.setup.skew.jump[h] / np.maximum(totals, 1)) ** 2
        system = prior + errors * np.outer(sizes, sizes) + (member.T * unseen) @ member
        system = system[np.ix_(seen, seen)]
        scales = np.outer(*[np.sqrt(system.diagonal())] * 2)
        inverse = np.linalg.inv(system / scales + 1e-10 * np.eye(len(seen))) / scales
        pull = inverse @ (misses - offsets @ member)[seen]
        found.offsets[:, h] = offsets + levels * (member[:, seen] @ pull)
        found.parts[seen, h] += own[seen] * pull
        # Where the model errs on how designs differ, an unmeasured one is not to be trusted.
        found.parts[:, h] += c.CLOSE * np.sqrt(own) * (counts == 0)
        found.covariance[h] = prior - prior[:, seen] @ inverse @ prior[seen]
        explained = ((member[:, seen] @ inverse) * member[:, seen]).sum(axis=1)
        found.offset_variances[:, h] = np.maximum(levels * (1 - levels * explained), 0)
