"""Picking the plan that looks cheapest: one try, and the average over all tries."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import log_ndtr

from mosa_core.arrays import Floats
from mosa_core.search.annealing.dominance_probability import MEAN, summarise

CHEAPEST, DEAREST = 60.0, 80.0
DEVIATION = 20.0  # of one replication
REPLICATIONS = (1, 2, 4, 8, 16, 32, 64, 128, 256)


@dataclass(frozen=True, eq=False)
class Selection:
    truth: Floats
    estimates: Floats
    winner: int
    afresh: float  # the winner's mean over as many new replications


def select(plans: int, replications: int, seed: int) -> Selection:
    """More replications add to the earlier ones, so the estimates settle as a slider moves."""
    truth = np.linspace(CHEAPEST, DEAREST, plans)
    first, second = np.random.default_rng(seed).normal(
        truth, DEVIATION, (2, REPLICATIONS[-1], plans)
    )
    summary = np.empty((2, plans))
    summarise(first[:replications], np.eye(plans), summary)
    winner = int(summary[MEAN].argmin())
    return Selection(truth, summary[MEAN], winner, float(second[:replications, winner].mean()))


@lru_cache(maxsize=128)
def on_average(plans: int, replications: int) -> tuple[float, float]:
    """The expected estimate of the winner, and its expected true cost, by integration."""
    truth, error = np.linspace(CHEAPEST, DEAREST, plans), DEVIATION / np.sqrt(replications)
    lowest = CHEAPEST + error * np.linspace(-7, 6, 131)
    scores = (lowest[:, None] - truth) / error
    above = log_ndtr(-scores)
    # The density that a plan's estimate takes this value, while all the others lie above it.
    density = np.exp(above.sum(axis=1, keepdims=True) - above - scores**2 / 2)
    density /= density.sum()
    return float(density.sum(axis=1) @ lowest), float(density.sum(axis=0) @ truth)
