import dataclasses
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from mosa_core import Search, Weights, get_problem, optimize
from mosa_core.presentation.margins import margins
from mosa_core.presentation.weight_wording import (
    intervals_sentence,
    range_words,
    trade_off_sentence,
)
from mosa_core.presentation.wording import estimate, outcome_sentence
from tests.runs.helpers import workshop

WEIGHTS = Weights.from_intervals([(0.2, 0.8), (0, 1)])


@pytest.fixture(scope="module")
def result():
    return optimize(workshop(), WEIGHTS, "sa-ipi", 2000, 1)


def test_margins_are_students_intervals(result):
    _, high = stats.t.interval(0.95, 19, result.means, result.stderr)
    assert margins(result) == pytest.approx(high - result.means)


def test_the_sentence_gives_the_middle_choice_in_real_units(result):
    row = np.argmax(result.means @ [-0.5 / 40, 0.5 / 0.19])
    cost, uptime = map(estimate, result.means[row], margins(result)[row])
    sentence = outcome_sentence(result)
    assert sentence.startswith(f"After 2,000 replications, {result.preferred.sum()} designs suit")
    assert f"cost = {cost} k EUR and uptime = {uptime};" in sentence
    assert "optimistic" in sentence


def test_the_sentence_says_how_sure_it_is(result):
    def said(**changes):
        return outcome_sentence(dataclasses.replace(result, **changes))

    confirmed = outcome_sentence(optimize(workshop(), WEIGHTS, "sa-ipi", 2000, 1, confirm=True))
    assert "fresh replications" in confirmed
    assert "optimistic" not in confirmed
    unknown = result.stderr * np.nan
    assert "too few replications" in said(stderr=unknown)
    assert "nan" not in said(stderr=unknown)
    assert "a model's estimates" in said(stderr=unknown, replications=result.replications * 0)
    assert "(3 failed)" in said(samples_failed=3)
    assert "showed no noise" in said(stderr=result.stderr * 0)
    guessed = said(replications=result.replications * 0)
    assert (guessed.count("±"), "estimates with 95% margins" in guessed) == (2, True)
    assert "are exact" in outcome_sentence(optimize(get_problem("zdt1", 0), None, "sa", 400, 1))
    assert "no design" in outcome_sentence(Search(workshop(), algorithm="sa").result())


@pytest.mark.parametrize(
    ("mean", "margin", "text"),
    [
        (0.25312, 0.0412, "0.253 ± 0.041"),
        (123456.7, 2345, "123,500 ± 2,300"),
        (-0.0001, 0.0996, "0.00 ± 0.10"),
        (1.23456, float("nan"), "1.235"),
        (1.23456, 0, "1.235"),
        (2e30, 1e28, "2e+30 ± 1e+28"),
    ],
)
def test_an_estimate_is_rounded_to_its_margin(mean, margin, text):
    assert estimate(mean, margin) == text


@pytest.mark.parametrize(
    ("interval", "amount"),
    [
        # 10 k EUR is a quarter of the cost's range, and uptime's range is 0.19.
        ((0.2, 0.8), "0.012 to 0.19"),
        ((0.6, 0.6), "0.071"),
        ((0.6, 1), "at least 0.071"),
        ((0, 0.6), "at most 0.071"),
        ((1, 1), "more than any amount"),
        ((0, 0), "nothing"),
    ],
)
def test_the_trade_off_in_words(interval, amount):
    weights = Weights.from_intervals([interval, (0, 1)])
    expected = f"Improving cost by 10 k EUR is worth as much as improving uptime by {amount}."
    assert trade_off_sentence(workshop(), weights) == expected


def test_no_preference_claims_no_trade_off():
    sentence = trade_off_sentence(workshop(), Weights.from_intervals([(0, 1), (0, 1)]))
    assert sentence.startswith("These weights leave open what improving cost by 10 k EUR is worth")


def test_ranges_and_tightened_intervals_in_words():
    assert range_words(workshop().objectives[0]) == "from 50 (worst) to 10 k EUR (best)"
    weights = Weights.from_intervals([(0.6, 0.9), (0, 1), (0, 1)])
    assert intervals_sentence(get_problem("dtlz2"), weights) == (
        "Weights add up to 1, which leaves 0.60 to 0.90 for f1 and 0.00 to 0.40 for each of f2 "
        "and f3."
    )


def test_wording_and_export_load_neither_plotly_nor_streamlit():
    program = (
        "import sys, mosa_core.presentation.wording, mosa_core.runs.export;"
        "sys.exit(bool({'plotly', 'streamlit'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
