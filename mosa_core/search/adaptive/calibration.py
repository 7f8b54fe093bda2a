"""What replications at a cloud's designs tell: the noise, and how far the model is off there."""

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.search.adaptive import constants as c
from mosa_core.search.adaptive.model import Quadratic
from mosa_core.search.state import Stateful


class Calibration(Stateful):
    """Every array but the first has a variance or an offset for each column."""

    def __init__(self, variances: Floats) -> None:
        self.covariance = np.diag(variances)  # of one replication, from pairs of them
        self.pairs = c.FIRST_PAIRS  # that it rests on; older ones count for less
        self.noise = variances.copy()  # the same, or more where the model's misses suggest it
        self.misfit = np.zeros(len(variances))  # what is clearly neither model nor noise
        self.offset = np.zeros(len(variances))
        self.variance = np.full(len(variances), c.UNKNOWN)  # of the offset
        self.seed_variance = np.zeros(len(variances))  # of the mean effect of the seeds so far

    @property
    def level_variance(self) -> Floats:
        """Of the error that all the model's predictions share."""
        return self.variance + self.seed_variance

    def noise_at(self, weight: Floats) -> float:
        return float(np.sqrt(np.maximum(weight @ self.covariance @ weight, 0)))

    def add_pairs(self, losses: Floats) -> None:
        """Rows 2i and 2i + 1 replicate one design."""
        gaps = losses[::2] - losses[1::2]
        gaps = gaps[~np.isnan(gaps[:, 0])]
        if len(gaps):
            kept = min(self.pairs, c.PAIR_MEMORY * self.pairs + c.FIRST_PAIRS)
            self.pairs = kept + len(gaps)
            self.covariance = (kept * self.covariance + gaps.T @ gaps / 2) / self.pairs

    def add_misses(self, misses: Floats, model: Quadratic, n_seeds: float) -> None:
        """Track the offset with a Kalman filter: the worse the model fits, the more it drifts."""
        noise, shared = self.covariance.diagonal(), model.variances * model.ratios
        most_noise = noise * (1 + c.CLOSE * np.sqrt(2 / self.pairs))
        self.misfit = np.maximum(model.variances - most_noise, 0)
        self.noise = np.clip(model.variances - self.misfit + shared, noise, c.NOISY_RATIO * noise)
        self.seed_variance = shared / n_seeds
        noise = np.where(shared > 0, np.minimum(noise, model.variances), noise)
        counts = (~np.isnan(misses)).sum(axis=0)
        if counts.all():
            drift = np.maximum(model.variances - noise, 0)
            prior = c.DRIFT * self.variance + drift * (drift / (drift + noise + c.TINY))
            gain = (prior + c.TINY) / (prior + noise / counts + c.TINY)  # exact data win a tie
            measured = np.nanmean(misses, axis=0)
            self.offset = measured + (1 - gain) * (self.offset - measured)
            self.variance = gain * noise / counts


def beyond_chance(offsets: Floats, variances: Floats) -> Floats:
    """Offsets within two standard errors become 0, and large ones stay nearly whole."""
    scores = np.minimum(offsets**2 / (variances + 1e-200), 1e9)
    return offsets * np.maximum(1 - (c.CLOSE**2 / np.maximum(scores, 1)) ** 2, 0)
