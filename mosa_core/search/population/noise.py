"""Detecting that a model is noisy after all."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.state import Stateful

# Noise below this standard deviation, as a share of an objective's range, is not worth averaging.
NEGLIGIBLE = 0.005


class NoiseDetector(Stateful):
    """Compares second replications with first ones, and says how many each design needs."""

    def __init__(self, budget: int) -> None:
        self.most = int(np.clip(round(np.sqrt(budget) / 20), 2, 50))
        self.replications = 1

    def compare(self, first: Floats, second: Floats) -> bool:
        """Take two rows of losses for each of some designs. True if they show noise."""
        gaps = (first - second)[~np.isnan(first + second).any(axis=1)]
        if len(gaps):
            variance = (gaps**2).mean(axis=0).max() / 2
            self.replications = int(np.clip(np.ceil(variance / NEGLIGIBLE**2), 1, self.most))
        return self.replications > 1
