"""Every figure that a lesson states, against a closed form or a simulation."""

import itertools
import math

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from mosa_core.lessons.course import LESSONS
from mosa_core.lessons.models.annealing import ARCHIVE_SIZE, chance_of_moving, walk
from mosa_core.lessons.models.chance import compare_plans
from mosa_core.lessons.models.follower import TOLLS, answers
from mosa_core.lessons.models.noise import on_average, select
from mosa_core.lessons.models.trade_offs import NAMES, PLANS, dominance_of
from mosa_core.lessons.models.weights import CONCAVE, CONVEX, STRAIGHT, preferred_plans

TRADE_OFFS, NOISE, CHANCE, WEIGHTS, ANNEALING, FOLLOWER = LESSONS


def says(lesson, *phrases):
    for phrase in phrases:
        assert phrase in f"{lesson.question} {lesson.answer}".replace("*", "")


def shows(lesson, **values):
    return lesson.draw(**lesson.start | dict(lesson.proof) | values).sentence.replace("*", "")


def test_dominance_follows_its_definition():
    for own in [(cost, time) for cost in range(20, 101, 20) for time in range(10, 51, 7)]:
        found, differs = dominance_of(*own), (own != PLANS).any(axis=1)
        assert found.beaten_by == np.flatnonzero((own >= PLANS).all(axis=1) & differs).tolist()
        assert found.beats == np.flatnonzero((own <= PLANS).all(axis=1) & differs).tolist()
        assert found.front[-1] == (not found.beaten_by)


def test_when_a_plan_joins_the_front_and_when_it_displaces_one():
    def front(time):
        return "".join(np.array([*NAMES, "*"])[dominance_of(50, time).front])

    assert [front(time) for time in (24, 23.99, 16.01, 16)] == ["ABCDE", *["ABCDE*"] * 2, "ABCE*"]
    says(TRADE_OFFS, "costs 50", "below 24 hours", "At 16 hours", "D drops off")
    assert "beaten by C," in shows(TRADE_OFFS, time=24)


@pytest.mark.parametrize(
    ("plans", "replications"), [(2, 1), (20, 4), (100, 4), (20, 16), (50, 256)]
)
def test_the_average_winner_matches_a_simulation(plans, replications):
    truth, error = np.linspace(60, 80, plans), 20 / math.sqrt(replications)
    means = np.random.default_rng(1).normal(truth, error, (20_000, plans))
    simulated = means.min(axis=1).mean(), truth[means.argmin(axis=1)].mean()
    assert on_average(plans, replications) == pytest.approx(simulated, abs=error / 40)


def test_the_winners_optimism_as_stated():
    few, many, careful = on_average(20, 4), on_average(100, 4), on_average(20, 16)
    says(
        NOISE,
        f"looks {few[1] - few[0]:.1f} k EUR too cheap",
        f"from {few[1]:.1f} to {many[1]:.1f}",
        f"looks {many[1] - many[0]:.1f} too cheap",
        f"gap to {careful[1] - careful[0]:.1f}.",
    )


def test_single_tries_are_optimistic_and_fresh_replications_are_not():
    tries = [select(20, 4, seed) for seed in range(400)]
    seen, fresh, real = np.mean(
        [(each.estimates.min(), each.afresh, each.truth[each.winner]) for each in tries], axis=0
    )
    assert (seen, real) == pytest.approx(on_average(20, 4), abs=1)
    assert fresh == pytest.approx(real, abs=1.5)


@pytest.mark.parametrize("given", [(6, 1, 0.3, 5), (-4, 5, 0.5, 20), (12, -2, 0.05, 3)])
def test_the_chance_of_dominance_matches_scipy(given):
    cheaper, faster, half_width, replications = given
    corners = 0.5 + half_width * np.array([[-1, 1], [1, -1]])
    leads = corners @ [cheaper / 80, faster / 40]
    covariance = corners @ corners.T * 2 * 0.15**2 / replications
    each, found = norm.cdf(leads / np.sqrt(covariance.diagonal())), compare_plans(*given)
    assert found.at_corners == pytest.approx(each)
    assert (found.lower, found.upper) == pytest.approx((max(0, each.sum() - 1), each.min()))
    assert found.exact == pytest.approx(multivariate_normal(cov=covariance).cdf(leads), abs=1e-4)
    assert (found.plausible > 0).all(axis=1).mean() == pytest.approx(found.exact, abs=0.05)


def test_equal_plans_are_two_tosses_of_a_coin():
    says(CHANCE, "it is 25%", "0% and 50%")
    assert "both is 25%" in shows(CHANCE)
    assert "bounds are 0% and 50%" in shows(CHANCE)
    narrowing = [compare_plans(0, 0, half_width, 5).exact for half_width in (0.5, 0.3, 0.1, 0)]
    assert narrowing == sorted(narrowing)
    assert narrowing[-1] == pytest.approx(0.5)


@pytest.mark.parametrize("worst", [100, 260, 420])
def test_a_convex_front_is_preferred_between_its_tangents(worst):
    weights = np.array([0.7, 0.3])
    along = (1 - weights) / (weights * 80 / (worst - 20) + 1 - weights)
    found = preferred_plans(0.5, 0.2, worst, CONVEX)
    costs = found.plans[found.preferred, 0]
    assert [costs.min(), costs.max()] == pytest.approx(20 + 80 * along**2, abs=0.05)


def test_a_wider_range_changes_the_choice():
    says(WEIGHTS, "costs 40 k", "to 260", "costs 65 k", "worth 6 k EUR instead of 2", "of 0.75")
    assert "costs 40 k" in shows(WEIGHTS, worst_cost=100)
    assert "costs 65 k" in shows(WEIGHTS)
    assert "costs 40 k" in shows(WEIGHTS, weight=0.75)
    for worst, worth in ((100, 2), (260, 6)):
        euros, hours = np.ptp(preferred_plans(0.5, 0, worst, CONVEX).corners[0].level, axis=0)
        assert euros / hours == pytest.approx(worth)


@pytest.mark.parametrize("shape", [STRAIGHT, CONCAVE])
def test_without_a_bulge_only_the_ends_are_best(shape):
    assert set(preferred_plans(0.5, 0.2, 100, shape).best_costs) == {20, 100}
    assert "jumps" in shows(WEIGHTS, shape=shape, half_width=0.2, worst_cost=100)
    assert "is as good" in shows(WEIGHTS, shape=shape, worst_cost=100)
    assert "is as good" not in shows(WEIGHTS, shape=shape)


@pytest.mark.parametrize("temperature", [0, 0.25, 1, 20])
def test_the_scores_and_the_draw_explain_what_the_real_search_did(temperature):
    for seed in (1, 2, 3):
        steps = walk(temperature, seed)
        for step, following in itertools.pairwise(steps):
            assert step.moved == (step.draw < chance_of_moving(step.worse_by, temperature))
            assert (following.current == (step.proposal if step.moved else step.current)).all()
            kept = {*map(tuple, step.archive)} - {*map(tuple, step.dropped)}
            added = {tuple(step.proposal)} if step.archived else set()
            assert {*map(tuple, following.archive)} == kept | added
        assert len(steps[-1].archive) == ARCHIVE_SIZE


def test_the_chances_of_a_step_for_the_worse():
    says(ANNEALING, "1, 0.25 and 0?", f"{math.exp(-1):.0%}, {math.exp(-4):.0%} and never")
    assert [chance_of_moving(1, each) for each in (1, 0.25, 0)] == [math.exp(-1), math.exp(-4), 0]
    assert "chance of moving is 37%" in shows(ANNEALING)


@pytest.mark.parametrize("hour_worth", [0, 30, 60])
def test_the_haulier_answers_where_its_bill_is_level(hour_worth):
    minute = hour_worth / 60
    in_town = (TOLLS + 20 * minute) / (20 + 80 * minute)
    assert answers(hour_worth).shares == pytest.approx(1 - in_town, abs=3e-4)


def test_doubling_the_toll_earns_nothing():
    says(FOLLOWER, "earns the city 1,000", "all 200", "worth 30 EUR", "half", "pay 2,000")
    assert "earns 1,000 EUR" in shows(FOLLOWER, toll=10)
    assert "earns 0 EUR a day, with 200" in shows(FOLLOWER)
    assert "50% of its" in shows(FOLLOWER, hour_worth=30)
    assert "earns 2,000 EUR" in shows(FOLLOWER, hour_worth=30)
    found = answers(0)
    assert (found.front == (TOLLS <= 10)).all()
    assert (found.outcomes[TOLLS > 10] * [-1, 1] > [-1000, 100]).all()
