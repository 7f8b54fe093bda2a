import math
from decimal import ROUND_HALF_UP, Decimal

import numpy as np
import pytest
from scipy import stats

from mosa_core.problems.formulas.functions import FUNCTIONS
from mosa_core.problems.formulas.model import ROWS_AT_ONCE
from mosa_core.problems.problem import PartialFailure

X, Y = np.random.default_rng(1).uniform(0.05, 0.95, (2, 50))
PLAIN = {
    "if(x > y, x, -y)": lambda x, y: x if x > y else -y,
    "switch(x > y, 1, x, y + 1)": lambda x, y: x if x > y else y + 1,
    "min(x, y, 0.5)": lambda x, y: min(x, y, 0.5),
    "max(x, y, 0.5)": lambda x, y: max(x, y, 0.5),
    "clip(x, 0.3, 0.6)": lambda x, y: sorted([0.3, x, 0.6])[1],
    "abs(x - y)": lambda x, y: abs(x - y),
    "sign(x - y)": lambda x, y: math.copysign(1, x - y),
    "round(x - y, 2)": lambda x, y: round(x - y, 2),
    "floor(9 * (x - y))": lambda x, y: math.floor(9 * (x - y)),
    "ceil(9 * (x - y))": lambda x, y: math.ceil(9 * (x - y)),
    "mod(-9 * x, y)": lambda x, y: (-9 * x) % y,
    "ln(x)": lambda x, y: math.log(x),
    "normal_cdf(x - y)": lambda x, y: (1 + math.erf((x - y) / math.sqrt(2))) / 2,
    **{
        f"{name}(x)": lambda x, y, name=name: getattr(math, name)(x)
        for name in "sqrt exp log log10 log2 sin cos tan asin acos atan tanh".split()  # noqa: SIM905
    },
}
# The first argument is a variable, so that it arrives as an array.
RANDOM = {
    "normal(x, 2)": stats.norm(3, 2),
    "lognormal(x, 2)": stats.lognorm(math.sqrt(math.log(13 / 9)), scale=9 / math.sqrt(13)),
    "uniform(x, 8)": stats.uniform(3, 5),
    "triangular(x, 4, 8)": stats.triang(0.2, 3, 5),
    "exponential(x)": stats.expon(scale=3),
    "gamma(x, 2)": stats.gamma(3, scale=2),
    "weibull(x, 2)": stats.weibull_min(3, scale=2),
    "beta(x, 2)": stats.beta(3, 2),
    "poisson(x)": stats.poisson(3),
    "binomial(x, 0.3)": stats.binom(3, 0.3),
    "bernoulli(x / 10)": stats.bernoulli(0.3),
    "randint(x, 8)": stats.randint(3, 9),
}


def test_every_function_is_tested_here_and_documented(pytestconfig):
    assert {formula.partition("(")[0] for formula in PLAIN | RANDOM} == set(FUNCTIONS)
    manual = (pytestconfig.rootpath / "docs/formulas.md").read_text()
    assert [each.usage for each in FUNCTIONS.values() if f"`{each.usage}`" not in manual] == []


@pytest.mark.parametrize("formula", PLAIN)
def test_functions_agree_with_python(evaluate, formula):
    expected = list(map(PLAIN[formula], X.tolist(), Y.tolist()))
    np.testing.assert_allclose(evaluate(formula, X, Y), expected, rtol=1e-12)


@pytest.mark.parametrize("formula", RANDOM)
@pytest.mark.parametrize("first", ["(x", "(3"], ids=["variable", "constant"])
def test_random_terms_agree_with_scipy(evaluate, formula, first):
    n = 2 * ROWS_AT_ONCE + 5
    draws = np.sort(evaluate(formula.replace("(x", first), np.full(n, 3.0)))
    seen = np.searchsorted(draws, draws, side="right") / n
    # By the Dvoretzky-Kiefer-Wolfowitz bound, a true sampler fails once in a thousand seeds.
    assert np.abs(seen - RANDOM[formula].cdf(draws)).max() < 1.95 / math.sqrt(n)


def test_lognormal_takes_the_mean_and_sd_of_the_value():
    assert RANDOM["lognormal(x, 2)"].stats() == pytest.approx((3, 4))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("x ^ y", 8),
        ("x ** y", 8),
        ("-x ^ 2", -4),
        ("(-x) ^ y", -8),
        ("x ^ y ^ 2", 512),
        ("x ^ -1 * y", 1.5),
        ("12 / x / y", 2),
        ("9 - x - y", 4),
        ("1 + x * y ^ 2", 19),
        ("x + 1 = y", 1),
        ("not x > y and y <> 3 or false", 0),
        ("x < y or x > y and false", 1),
        ("=MAX(x, y) \N{MULTIPLICATION SIGN} 2 \N{MINUS SIGN} 1_000", -994),
        ("[set-up cost] + .5e1", 12),
        ("cos(pi) + ln(e)", 0),
        ('10 * (mode == "road") + ("sea" != mode)', 11),
        ('switch(mode, "sea", 1, "road", 2, "rail", 3)', 2),
        ('switch(mode, "sea", 1, 5)', 5),
        ("normal(x, 0) + triangular(y, y, y) + poisson(0) + gamma(0, 1) + uniform(1, 1)", 6),
        ("round(1250, -2) + round(-2.5)", 1297),
        ("round(1e300 * x, 15)", 2e300),
    ],
)
def test_precedence_and_spellings(evaluate, formula, value):
    assert evaluate(formula, 2, 3, mode=1) == pytest.approx([value])


def test_halves_round_as_they_are_written(evaluate):
    written = [Decimal(n) / 1000 for n in range(-3000, 3000)]
    expected = [float(each.quantize(Decimal("0.01"), ROUND_HALF_UP)) for each in written]
    assert evaluate("round(x, 2)", list(map(float, written))).tolist() == expected


def test_a_named_draw_is_shared_and_a_written_one_is_not(evaluate):
    assert not evaluate("d - d", X, d="normal(0, 1)").any()
    assert evaluate("normal(0, 1) - normal(0, 1)", X).all()


def test_the_seed_decides_the_draws(evaluate):
    first, again, other = (evaluate("normal(x, 1)", X, seed=seed) for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("1 / (x + 1)", "In 'f', 1 / (x + 1) is undefined: it needs a divisor other than 0"),
        ("root", "In 'root', sqrt(x) is undefined"),
        ("x ^ 0.5", "a whole power"),
        ("poisson(x)", "a mean from 0"),
        ("min(exp(-999 * x), 1)", "exp(-999 * x) is too large"),
        ("0 * ln(x) > 1", "ln(x) is undefined"),
        ("switch(x, 1, 5)", "a case for every value"),
    ],
)
def test_an_undefined_value_fails_its_row_alone(evaluate, formula, reason):
    x = np.r_[np.ones(ROWS_AT_ONCE + 1), -1, 1]
    with pytest.raises(PartialFailure) as caught:
        evaluate(formula, x, root="sqrt(x)")
    assert list(caught.value.reasons) == [ROWS_AT_ONCE + 1]
    assert reason in caught.value.reasons[ROWS_AT_ONCE + 1]
    assert (np.isnan(caught.value.values[:, 0]) == (x < 0)).all()


@pytest.mark.parametrize(
    "formula",
    ["if(x > 0, root, 0)", "x > 0 and root", "not (x < 0 or not root)", "switch(x, -1, 0, root)"],
)
def test_a_branch_that_is_not_taken_may_be_undefined(evaluate, formula):
    assert evaluate(formula, [-1, 1], root="sqrt(x)").tolist() == [0, 1]
