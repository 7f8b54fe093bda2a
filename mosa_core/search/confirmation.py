"""The last phase of a run: measure a short list on shared seeds that did not choose it."""

from dataclasses import replace

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.intervals import error_correlation, widen_for_skew
from mosa_core.search.phase import Phase
from mosa_core.search.plan import Plan
from mosa_core.search.protocol import Estimates
from mosa_core.search.reliability import FailureCounts
from mosa_core.search.result_arrays import Findings
from mosa_core.search.search_phase import Searching
from mosa_core.search.shortlist import LEAST_REPLICATIONS, choose_short_list
from mosa_core.search.skew import Skew
from mosa_core.search.tally import Tally

BATCHES = 4
LARGEST_BATCH = 20_000
MOST_KEPT = 40_000  # replications, from which skew and correlation are estimated


class Confirmation(Phase):
    """Equal replications, fixed in advance, so that the error bars mean what they say."""

    name = "confirmation"

    def __init__(
        self, search: Searching | None, failures: FailureCounts, rng: np.random.Generator
    ) -> None:
        """With every variable fixed there is no `search`, and one design to measure."""
        self.search, self.failures, self.rng = search, failures, rng
        self.tally = Tally(np.empty((0, 0)), 0)
        self.rounds_left = 0
        self.repeats_noise = False

    def begin(self, plan: Plan, left: int) -> None:
        self.prior = self._short_list(plan, left)
        size, n_columns = self.prior.means.shape
        self.skew = Skew.none() if self.search is None else self.search.algorithm.skew()
        self.tally = Tally(self.prior.designs, n_columns)
        self.kept = np.empty((0, size, n_columns))  # a row for each seed
        if size:
            self.rounds_left = left // size
            self.rounds_a_batch = min(
                max(LEAST_REPLICATIONS, -(-self.rounds_left // BATCHES)), LARGEST_BATCH // size
            )

    def ask(self, plan: Plan, left: int) -> Floats:
        if not self.rounds_left:
            return plan.no_points()
        return np.repeat(self.prior.designs, min(self.rounds_a_batch, self.rounds_left), axis=0)

    @property
    def block_size(self) -> int:
        return len(self.prior.designs)

    def tell(self, losses: Floats) -> None:
        size = len(self.prior.designs)
        rounds = losses.reshape(size, -1, losses.shape[1]).swapaxes(0, 1)
        self.rounds_left -= len(rounds)
        if self._repeats(rounds):
            self.repeats_noise, self.rounds_left = True, 0
            return
        self.tally.add(np.repeat(np.arange(size), len(rounds)), losses)
        self.kept = np.concatenate([self.kept, rounds[: MOST_KEPT // size - len(self.kept)]])
        noisy = self.tally.squares.any() or self.skew.jump.any()
        if self.tally.counts.min() >= LEAST_REPLICATIONS and not noisy:
            self.rounds_left = 0  # more replications would repeat the same numbers

    def findings(self, plan: Plan) -> Findings | None:
        measured = self.tally.counts > 0
        if not measured.any():
            return None
        fresh = self.tally.estimates().take(measured)
        departures = np.nan_to_num(self.kept[:, measured] - fresh.means)
        variances, unseen, rare = widen_for_skew(fresh, departures, self.skew)
        fresh, size = replace(fresh, variances=variances), plan.columns.n_objectives
        correlation = error_correlation(departures[..., :size], unseen[:, :size])
        beliefs = _beliefs(fresh, self.prior.take(measured), correlation)
        return Findings(fresh, beliefs, True, rare, correlation, self.repeats_noise)

    def _short_list(self, plan: Plan, left: int) -> Estimates:
        if self.search is None:
            unknown = np.full((1, plan.columns.table.shape[1]), np.nan)
            return Estimates(np.empty((1, 0)), unknown, unknown, np.zeros(1, dtype=np.int64))
        if not plan.reserve:
            return Estimates.empty(plan.n_variables, plan.columns.table.shape[1])
        found = plan.space.merge_repeats(self.search.algorithm.estimates())
        reliable = self.failures.judge(plan.space.decode(found.designs), found.counts)[1] == 0
        found = found.take(reliable) if reliable.any() else found
        most = min(plan.short_list, max(1, left // LEAST_REPLICATIONS))
        if plan.start is not None:
            return plan.start.short_list(found, most, self.rng)
        if not len(found.designs):
            return found
        return choose_short_list(found, plan.weights, most, self.rng, plan.columns.n_constraints)

    def _repeats(self, rounds: Floats) -> bool:
        """Whether varied rows came back just as in the first batch, though the seeds differ."""
        if not np.array_equal(rounds, self.kept[: len(rounds)], equal_nan=True):
            return False
        return len(np.unique(np.nan_to_num(rounds), axis=0)) > max(len(rounds) / 2, 4)


def _beliefs(fresh: Estimates, prior: Estimates, correlation: Floats) -> Floats:
    """Fresh mean losses, pulled towards the search's view of how the designs differ.

    The pull fades as the two disagree by more than the noise in those differences explains.
    """
    count, size = correlation.shape[:2]
    means = fresh.means[:, :size]
    if count < 2:
        return means
    errors = np.sqrt(np.nan_to_num(fresh.variances[:, :size]))
    covariance = np.einsum("ihjh,ih,jh->ijh", correlation, errors, errors)
    noise = errors**2 - 2 * covariance.mean(axis=1) + covariance.mean(axis=(0, 1))
    noise = np.maximum(noise, 0) * count / (count - 1)
    surprise = means - prior.means[:, :size]
    surprise -= surprise.mean(axis=0)
    excess = surprise.var(axis=0, ddof=1) - 2 * noise.mean(axis=0)
    apart = np.where(prior.counts[:, None] > 0, np.nan_to_num(prior.variances, nan=np.inf), 0)
    doubt = np.maximum(apart[:, :size], excess)
    pull = np.divide(noise, noise + doubt, out=np.zeros_like(noise), where=noise > 0)
    return means - pull * surprise
