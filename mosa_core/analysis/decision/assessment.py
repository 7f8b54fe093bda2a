"""What a weight set says about a set of alternatives: the choice, and how sure it is."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np

from mosa_core.analysis.decision.acceptability import DRAWS, acceptability
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.arrays import Floats, Ints, Mask, read_only
from mosa_core.errors import MosaError
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.regret import least_regret, worst_case, worst_regrets
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import broken_limit
from mosa_core.search.result import cause_and_remedy

NEGLIGIBLE = 0.001  # an expected loss of utility that is not worth any more work
MAINLY = 3.0  # one source of uncertainty is the main one when it is this many times the other
SURE = 0.95


class Uncertainty(StrEnum):
    NONE = "none"
    WEIGHTS = "weights"
    NOISE = "noise"
    BOTH = "both"


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    """Arrays have a row for each alternative. An infeasible one has no rank and NaN as regret."""

    alternatives: Alternatives
    weights: Weights
    preferred: Mask  # feasible, and beaten by nothing for all the weights
    regrets: Floats  # worst case over the weights, on the means
    ranks: Floats  # (n, places) shares of first place, second place and so on
    central_weights: Floats  # (n, H); NaN for what never comes first
    draws: int
    choice: int  # the row of least worst-case regret
    worst_weights: Floats  # (H,) where the choice loses most
    rival: int  # the best row there
    # The choice's expected regret, split into what exact weights would remove and what remains.
    weight_loss: float
    noise_losses: Floats  # (n,) they add up to `noise_loss`

    @property
    def noise_loss(self) -> float:
        return float(self.noise_losses.sum())

    @property
    def main_uncertainty(self) -> Uncertainty:
        if self.weight_loss + self.noise_loss < NEGLIGIBLE:
            return Uncertainty.NONE
        if self.weight_loss > MAINLY * self.noise_loss:
            return Uncertainty.WEIGHTS
        return (
            Uncertainty.NOISE if self.noise_loss > MAINLY * self.weight_loss else Uncertainty.BOTH
        )

    @property
    def choice_is_uncertain(self) -> bool:
        """Whether the choice is unconfirmed, affected by a rare event, or may break a limit."""
        chances = self.alternatives.chances_within_limits(self.choice)
        unconfirmed = not self.alternatives.confirmed[self.choice]
        rare = bool(self.alternatives.rare_events[self.choice].any())
        return unconfirmed or rare or any(chance < SURE for _, chance in chances)

    @cached_property
    def order(self) -> Ints:
        """The choice, the other preferred rows, then the rest; each by worst-case regret."""
        others = np.arange(len(self.regrets)) != self.choice
        keys = (self.alternatives.violations, self.regrets, ~self.preferred, others)
        return read_only(np.lexsort(keys))

    def leaders(self, most: int) -> Ints:
        """Up to `most` feasible rows to show, in `order`: the safest and the likeliest winners."""
        firsts = self.ranks[:, 0]
        likely = np.argsort(-firsts, kind="stable")[: most // 2]
        order = self.order[self.alternatives.feasible[self.order]]
        wanted = dict.fromkeys([self.choice, *likely[firsts[likely] > 0], *order[:most]])
        return order[np.isin(order, list(wanted)[:most])]


def assess(alternatives: Alternatives, weights: Weights, draws: int = DRAWS) -> Assessment:
    """Raises MosaError, naming the nearest miss, if nothing is feasible."""
    if weights.n_objectives != len(alternatives.objectives):
        raise MosaError(
            f"The weights are for {weights.n_objectives} objectives, but there are "
            f"{len(alternatives.objectives)}. Give one interval for each."
        )
    rows = np.flatnonzero(alternatives.feasible)
    if not len(rows):
        raise MosaError(_nothing_feasible(alternatives))
    utilities = alternatives.utilities[rows]
    regrets = worst_regrets(utilities, weights)
    choice = least_regret(utilities, regrets, weights)
    worst_weights, rival = worst_case(utilities, choice, weights)
    errors, pairing = alternatives.utility_errors[rows], alternatives.pairing.within(rows)
    shares = acceptability(utilities, errors, alternatives.correlation, pairing, weights, draws)

    def for_all(values: np.ndarray, filler: Any) -> np.ndarray:
        whole = np.full((len(alternatives), *values.shape[1:]), filler)
        whole[rows] = values
        whole.flags.writeable = False
        return whole

    return Assessment(
        alternatives=alternatives,
        weights=weights,
        preferred=for_all(preferred_mask(1 - utilities, weights), False),
        regrets=for_all(regrets, np.nan),
        ranks=for_all(shares.ranks, 0.0),
        central_weights=for_all(shares.central_weights, np.nan),
        draws=shares.draws,
        choice=int(rows[choice]),
        worst_weights=worst_weights,
        rival=int(rows[rival]),
        weight_loss=max(0.0, shares.best_utility - float(utilities[choice] @ shares.mean_weights)),
        noise_losses=for_all(shares.noise_losses, 0.0),
    )


def _nothing_feasible(alternatives: Alternatives) -> str:
    row = int(alternatives.violations.argmin())
    misses = [broken_limit(limit, means[row]) for limit, means, _ in alternatives.limits]
    lack = "keeps all the limits" if alternatives.reliable.all() else "is feasible"
    return (
        f"No design {lack}. The nearest miss is {alternatives.names[row]}, "
        f"{cause_and_remedy(misses, alternatives.reliable, alternatives.failure_share, row)}"
    )
