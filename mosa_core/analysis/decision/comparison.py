"""Two alternatives side by side."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from mosa_core.analysis.decision.acceptability import DRAWS
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.pairing import covariance_of
from mosa_core.arrays import Floats
from mosa_core.preferences.dominance import TOLERANCE
from mosa_core.preferences.weights import Weights

_CANCELLED = 1e-6  # of the two designs' own errors: a difference's error below it is rounding


@dataclass(frozen=True, eq=False)
class Comparison:
    """Chances are those that the first is the better. An exact tie counts as a half."""

    first: int
    second: int
    gains: Floats  # (H,) by how much the first is better, in real units
    errors: Floats  # (H,) the standard errors of the gains
    chances: Floats  # (H,) for each objective, over the noise
    chance: float  # for the whole, over the weights and the noise
    least_lead: float  # in mean utility, over the weights
    most_lead: float


def compare(alternatives: Alternatives, weights: Weights, first: int, second: int) -> Comparison:
    pair = [first, second]
    gains = -np.sign(alternatives.spans) * np.subtract(*alternatives.means[pair])
    ranges = np.abs(alternatives.spans)
    lead = np.subtract(*alternatives.utilities[pair])
    correlation = alternatives.pairing.among(np.array(pair), alternatives.correlation)
    covariance = _of_difference(correlation, alternatives.utility_errors[pair])
    errors = np.sqrt(_of_difference(correlation, alternatives.errors[pair]).diagonal().clip(0))
    errors[errors < _CANCELLED * np.hypot(*alternatives.errors[pair])] = 0
    points = weights.sample(DRAWS, 0)
    lead_errors = np.sqrt(((points @ covariance) * points).sum(axis=1).clip(0))
    leads = weights.vertices @ lead
    return Comparison(
        first,
        second,
        gains,
        errors,
        _chance_ahead(gains / ranges, errors / ranges),
        float(_chance_ahead(points @ lead, lead_errors).mean()),
        float(leads.min()),
        float(leads.max()),
    )


def _of_difference(correlation: Floats, errors: Floats) -> Floats:
    """The covariance (H, H) of the first row less the second."""
    return np.asarray(covariance_of(correlation, errors * [[1], [-1]]).sum(axis=(0, 2)))


def _chance_ahead(leads: Floats, errors: Floats) -> Floats:
    leads = np.where(np.abs(leads) > TOLERANCE, leads, 0)
    return np.asarray(ndtr(leads / np.maximum(errors, TOLERANCE / 100)))
