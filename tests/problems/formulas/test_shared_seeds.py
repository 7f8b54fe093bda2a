"""Random terms whose parameters vary with the design."""

import math

import numpy as np
import pytest
from scipy import stats

from mosa_core import Variable
from mosa_core.problems.formulas import quantiles
from mosa_core.problems.formulas.distributions import DISTRIBUTIONS
from mosa_core.problems.formulas.model import Formulas

pytestmark = pytest.mark.filterwarnings("error")

LEVELS = np.r_[1e-9, 1e-6, np.random.default_rng(0).random(2000), 1 - 1e-6, 1 - 1e-9]
ENDS = np.array([2.0**-53, 1 - 2.0**-53])
# Each is defined for x above 0, and most are undefined for x = -1.
TERMS = [
    "normal(x, x)",
    "lognormal(x, 2)",
    "uniform(0, x)",
    "triangular(0, x, 2 * x)",
    "exponential(x)",
    "gamma(x, 2)",
    "gamma(0.5, x)",
    "weibull(x, 2)",
    "beta(x, 3)",
    "beta(0.5, x)",
    "poisson(x)",
    "poisson(100 * x)",
    "poisson(gamma(x, 1))",
    "binomial(round(10 * x), 0.3)",
    "binomial(50, x / (x + 10))",
    "bernoulli(x / (x + 10))",
    "randint(0, round(10 * x))",
    "poisson(40) + gamma(2, 3) + beta(2, 3) + binomial(90, 0.5) + randint(1, 6) + x",
]


def simulate(term, x):
    """The term where x allows it, a draw that follows it, and the generator's last state."""
    formulas = {"f": f"if(x > 0, {term}, 0)", "later": "0 * f + uniform(0, 1)"}
    outputs = Formulas([Variable("x", -1, 1e9)], formulas).outputs(["f", "later"])
    rng = np.random.default_rng(0)
    return *outputs(x[:, None], rng).T, rng.bit_generator.state


def test_every_distribution_is_covered():
    assert {term.partition("(")[0] for term in TERMS} == {each.name for each in DISTRIBUTIONS}


@pytest.mark.parametrize("term", TERMS)
def test_a_row_gets_the_same_numbers_whatever_the_other_rows_hold(term):
    x = np.full(200, 5.0)
    values, later, state = simulate(term, x)
    x[::2] = np.resize([-1, 0.01, 1, 40, 1e9], 100)
    np.testing.assert_array_equal(simulate(term, x)[0][1::2], values[1::2])
    for designs in (x, np.full(200, -1.0), np.full(200, 300.0)):
        _, other_later, other_state = simulate(term, designs)
        np.testing.assert_array_equal(other_later, later)
        assert other_state == state


@pytest.mark.parametrize("term", TERMS)
@pytest.mark.parametrize("x", [1, 10])  # where samplers commonly change their method
def test_a_small_step_changes_the_values_little(term, x):
    below, above = (simulate(term, np.full(2000, x * step))[0] for step in (0.999, 1.001))
    assert np.corrcoef(below, above)[0, 1] > 0.98


def cdf_error(counts, law):
    """How far a level lies outside the step of the distribution function at its count."""
    return np.maximum(law.cdf(counts - 1) - LEVELS, LEVELS - law.cdf(counts)).max()


@pytest.mark.parametrize("mean", [0, 1e-300, 1e-6, 0.3, 1, 7.5, 40, 999.9, 1000, 1e4, 1e9, 1e15])
def test_poisson_agrees_with_scipy(mean):
    allowed = 1e-13 if mean < 1000 else 1e-6
    assert cdf_error(quantiles.poisson(LEVELS, float(mean)), stats.poisson(mean)) < allowed
    assert (abs(quantiles.poisson(ENDS, float(mean)) - mean) <= 10 * math.sqrt(mean) + 10).all()


@pytest.mark.parametrize("trials", [0, 1, 2, 30, 3999, 4000, 1e5, 1e9, 1e15])
@pytest.mark.parametrize("chance", [0, 1e-15, 0.001, 1 / 3, 0.5, 0.9, 1 - 1e-12, 1])
def test_binomial_agrees_with_scipy(trials, chance):
    trials, chance = float(trials), float(chance)
    allowed = 1e-11 if trials * chance * (1 - chance) < 1000 else 1e-6
    counts = quantiles.binomial(LEVELS, trials, chance)
    assert cdf_error(counts, stats.binom(trials, chance)) < allowed
    ends = quantiles.binomial(ENDS, trials, chance)
    assert 0 <= ends[0] <= counts.min() <= counts.max() <= ends[1] <= trials


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 4, 300, 1e5, 1.001e5, 1e9, 1e15])
def test_gamma_agrees_with_scipy(shape):
    levels = LEVELS[2:-2]  # scipy is itself inexact in the far tails of a large shape
    reached = stats.gamma.cdf(quantiles.gamma(levels, shape), shape)
    np.testing.assert_allclose(reached, levels, rtol=0, atol=1e-8)


def test_gamma_has_no_jump_where_its_method_changes():
    below, above = (quantiles.gamma(LEVELS, 1e5 + step) for step in (0, 1e-6))
    np.testing.assert_allclose(below, above, rtol=1e-8)


@pytest.mark.parametrize(
    ("a", "b"), [(0.02, 0.5), (0.5, 0.5), (2, 5), (400, 3), (2, 1e15), (1e9, 1e6), (1e12, 1e12)]
)
def test_beta_agrees_with_scipy(evaluate, a, b):
    draws = evaluate("beta(x, y)", np.full(5000, a), b)
    assert stats.kstest(draws, stats.beta(a, b).cdf).pvalue > 0.001


def test_beta_with_the_least_shapes_is_nearly_a_coin(evaluate):
    draws = evaluate("beta(x, y)", np.full(5000, 1e-6), 3e-6)
    assert np.isin(draws.round(6), [0, 1]).mean() > 0.999
    assert stats.binomtest(int(draws.round().sum()), len(draws), 0.25).pvalue > 0.001


def test_randint_is_even_and_includes_both_ends(evaluate):
    values, counts = np.unique(evaluate("randint(x, 3)", np.full(5000, -2)), return_counts=True)
    assert values.tolist() == [-2, -1, 0, 1, 2, 3]
    assert stats.chisquare(counts).pvalue > 0.001
