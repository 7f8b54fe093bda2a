"""The errors of confirmed means and of their differences, against formulas and true values."""

import numpy as np
import pytest
from scipy import stats

from mosa_core.search.intervals import error_correlation, widen_for_skew
from mosa_core.search.protocol import Estimates
from mosa_core.search.skew import Skew, squared_skewness

ROUNDS = 30
QUANTILE = stats.t.ppf(0.975, ROUNDS - 1)


def errors_of(values, known=None):
    """For replications (rounds, 2 designs): each mean's error, their difference's, the marks."""
    values = values[..., None]
    means, counts = values.mean(axis=0), np.full(2, len(values))
    found = Estimates(np.zeros((2, 1)), means, values.var(axis=0, ddof=1) / len(values), counts)
    variances, unseen, rare = widen_for_skew(found, values - means, known or Skew.none())
    correlation = error_correlation(values - means, unseen).reshape(2, 2)
    errors = np.sqrt(variances[:, 0])
    signed = errors * [1, -1]
    return errors, np.sqrt(max(signed @ correlation @ signed, 0)), rare[:, 0]


def test_skewness_is_scipys():
    values = np.random.default_rng(0).gamma(2, size=(50, 3))
    assert squared_skewness(values - values.mean(axis=0)) == pytest.approx(stats.skew(values) ** 2)


def test_under_normal_noise_they_are_those_of_the_paired_t_test():
    rng = np.random.default_rng(1)
    values = rng.normal(size=(200, 1)) + rng.normal(0, 0.1, (200, 2))
    errors, difference, rare = errors_of(values)
    assert errors == pytest.approx(stats.sem(values))
    assert difference == pytest.approx(stats.sem(values[:, 0] - values[:, 1]), rel=0.01)
    assert not rare.any()


def test_under_exponential_noise_whose_skew_is_known_both_cover_as_they_should():
    rng, hits = np.random.default_rng(2), []
    for _ in range(2_000):
        values = rng.exponential(size=(ROUNDS, 1)) * [1, 1.5]
        errors, difference, _ = errors_of(values, Skew(np.array([4.0]), np.array([5.0])))
        misses = values.mean(axis=0) - [1, 1.5]
        hits.append(
            np.abs([misses[0], np.ptp(misses)]) <= QUANTILE * np.array([errors[0], difference])
        )
    assert np.mean(hits, axis=0) == pytest.approx([0.95, 0.95], abs=0.02)


@pytest.mark.parametrize("chance", [0.005, 0.02, 0.06])
def test_an_event_that_the_search_saw_is_flagged_and_covered_though_it_may_not_recur(chance):
    rng, hits = np.random.default_rng(3), []
    known = Skew(np.array([1 / chance]), np.array([50.0]))
    for _ in range(300):
        values = 50.0 * (rng.random((ROUNDS, 2)) < chance)
        errors, _, rare = errors_of(values, known)
        assert rare.all()
        hits.append(abs(values[:, 0].mean() - 50 * chance) <= QUANTILE * errors[0])
    assert np.mean(hits) > 0.95


def test_designs_that_fell_on_the_same_side_of_a_threshold_are_not_called_equal():
    values = (np.random.default_rng(4).random((ROUNDS, 1)) < 0.4) * np.ones(2)
    assert QUANTILE * errors_of(values)[1] > 2 / ROUNDS
