"""Designs that were measured on shared seeds, against closed forms and brute force."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from mosa_core import MosaError, Objective, Problem, Variable, Weights, optimize
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import Uncertainty, assess
from mosa_core.analysis.decision.comparison import compare
from mosa_core.analysis.decision.extra_replications import with_extra
from mosa_core.analysis.decision.pairing import Pairing, covariance_of
from mosa_core.runs.decisions.simulate_more import round_of
from mosa_core.search.columns import Columns
from tests.analysis.decision.helpers import alternatives_with, measured_on, round_front
from tests.runs.helpers import workshop

EVEN = Weights.from_intervals([(0.5, 0.5), (0.5, 0.5)])
AIMS = [Objective(name, maximize=True, best=1, worst=0) for name in "ab"]
COLUMNS = Columns(Problem([Variable("x", 0, 1)], AIMS))


def alike(count, rho):
    """Each objective's errors have the correlation `rho` between any two designs."""
    return np.einsum("ij,hk->ihjk", np.where(np.eye(count), 1.0, rho), np.eye(2))


def with_round(rows, utilities):
    return round_of(np.array(rows), 1 - utilities[rows], COLUMNS)


@pytest.mark.parametrize("rho", [-0.5, 0.0, 0.9])
def test_a_pair_has_the_normal_chance_and_loss_of_its_difference(rho):
    pair = alternatives_with([[0.6, 0.5], [0.5, 0.5]], 0.1)
    pair = replace(pair, pairing=Pairing(np.arange(2), alike(2, rho)))
    lead, spread = 0.05, 0.1 * np.sqrt(1 - rho)
    found, compared, z = assess(pair, EVEN), compare(pair, EVEN, 0, 1), lead / spread
    assert found.ranks[0, 0] == pytest.approx(norm.cdf(z), abs=0.016)
    assert found.noise_loss == pytest.approx(spread * norm.pdf(z) - lead * norm.sf(z), rel=0.15)
    assert compared.chance == pytest.approx(norm.cdf(z))
    assert compared.errors == pytest.approx([2**0.5 * spread] * 2)


def test_noise_that_cancels_leaves_no_doubt_between_close_designs():
    close = alternatives_with([[0.5, 0.5], [0.501, 0.5], [0.499, 0.5]], 0.1)
    paired = replace(close, pairing=Pairing(np.arange(3), alike(3, 1 - 1e-16)))
    assert assess(close, EVEN).main_uncertainty is Uncertainty.NOISE
    assert assess(paired, EVEN).main_uncertainty is Uncertainty.NONE
    assert assess(paired, EVEN).ranks.argmax(axis=1).tolist() == [1, 0, 2]
    assert compare(paired, EVEN, 0, 1).errors.tolist() == [0, 0]


def test_shares_match_brute_force_with_some_rows_paired_and_one_unreliable():
    rng, rows = np.random.default_rng(1), np.array([0, 2, 3, 5, 6])
    utilities, errors = round_front(8, 3, 1), rng.uniform(0.02, 0.1, (8, 3))
    root = rng.standard_normal((4, 15))  # of low rank, so the correlation is singular
    root /= np.linalg.norm(root, axis=0)
    pairing = Pairing(rows, (root.T @ root).reshape(5, 3, 5, 3))
    found = replace(
        alternatives_with(utilities, errors), pairing=pairing, reliable=np.arange(8) != 2
    )

    deviates = rng.standard_normal((40_000, 8, 3))
    deviates[:, rows] = (rng.standard_normal((40_000, 4)) @ root).reshape(-1, 5, 3)
    values = np.einsum("dnh,dh->dn", utilities + errors * deviates, rng.dirichlet([1] * 3, 40_000))
    values[:, 2] = -np.inf
    order = np.argsort(-values, axis=1)[:, :7]
    expected = np.array([np.bincount(place, minlength=8) for place in order.T]).T / 40_000
    assert assess(found, Weights.unrestricted(3)).ranks == pytest.approx(expected, abs=0.018)


def test_a_result_gives_the_error_of_a_difference_and_decide_agrees():
    result = optimize(workshop(), None, "sa", 600, 1, confirm=True)
    assert result.difference_stderr(0, 1).shape == (2,)
    result = replace(result, _correlation=None)
    assert result.difference_stderr(0, -1) == pytest.approx(np.hypot(*result.stderr[[0, -1]]))
    paired = replace(result, _correlation=alike(len(result.designs), 0.8))
    one, other = result.stderr[:2]
    expected = np.sqrt(one**2 + other**2 - 1.6 * one * other)
    assert paired.difference_stderr(0, np.int64(1)) == pytest.approx(expected)
    assert compare(Alternatives.from_result(paired), EVEN, 0, 1).errors == pytest.approx(expected)
    assert paired.difference_stderr(1, 1).tolist() == [0, 0]
    for row in (len(result.designs), 0.5, True, "0", None):
        with pytest.raises(MosaError, match="Give a row of the result"):
            paired.difference_stderr(0, row)


def test_rounds_of_all_the_designs_pool_like_one_long_round():
    rng = np.random.default_rng(0)
    draws = rng.normal(0, 1, (1, 300, 2)) @ [[1, 0.5], [0, 1]] + rng.normal(0, 0.2, (3, 300, 2))
    batches = with_round([0, 1, 2], draws[:, 100:150]) + with_round([0, 1, 2], draws[:, 150:])
    pooled, whole = with_extra(measured_on(draws[:, :100]), batches), measured_on(draws)
    assert pooled.means == pytest.approx(whole.means)
    assert pooled.utilities == pytest.approx(whole.utilities)
    assert pooled.stderr == pytest.approx(whole.stderr, rel=0.02)
    assert pooled.pairing.correlation == pytest.approx(whole.pairing.correlation, abs=0.02)


def test_a_design_that_sits_out_a_round_keeps_its_exact_differences():
    truth = np.array([[0.5, 0.5], [0.6, 0.4], [0.2, 0.9]])
    draws = truth[:, None] + np.random.default_rng(0).normal(0, 1, (1, 330, 2))
    batches = with_round([0, 1], draws[:, 30:130]) + with_round([1, 2], draws[:, 130:])
    after = with_extra(measured_on(draws[:, :30]), batches)
    assert after.means - after.means[0] == pytest.approx(truth - truth[0])
    assert after.utilities == pytest.approx(after.means)
    assert compare(after, EVEN, 0, 2).errors.tolist() == [0, 0]


@pytest.mark.parametrize("confirmed", [True, False])
@pytest.mark.parametrize("common", [0, 1, 10])
def test_intervals_cover_when_the_candidates_change_and_some_replications_fail(common, confirmed):
    rng, of_means, of_differences = np.random.default_rng(common), [], []
    contrasts = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    for _ in range(250):
        draws = common * rng.standard_normal((1, 130, 2)) + rng.standard_normal((4, 130, 2))
        before = replace(measured_on(draws[:, :30]), confirmed=np.full(4, confirmed))
        draws[rng.random((4, 130)) < 0.03] = np.nan
        batches = with_round([0, 1, 2], draws[:, 30:80]) + with_round([0, 1, 3], draws[:, 80:])
        after = with_extra(before, batches)
        of_means.append(after.means / after.stderr)
        covariance = covariance_of(after.pairing.correlation, after.stderr)
        variances = np.einsum("di,ihjh,dj->dh", contrasts, covariance, contrasts)
        of_differences.append(contrasts @ after.means / np.sqrt(variances))
    for scores in (of_means, of_differences):
        assert 0.92 < np.mean(np.abs(scores) < 2) < 0.975
