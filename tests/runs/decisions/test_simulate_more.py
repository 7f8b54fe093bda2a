from dataclasses import replace

import numpy as np
import pytest

from mosa_core import MosaError, Objective, Problem, Variable, Weights, optimize
from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.assessment import assess
from mosa_core.analysis.decision.comparison import compare
from mosa_core.analysis.decision.extra_replications import Batch, with_extra
from mosa_core.problems.problem import Constraint
from mosa_core.runs.decisions.simulate_more import round_of, simulate_more, spent
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.warm_start import reweighted
from mosa_core.search.columns import Columns
from tests.analysis.decision.helpers import alternatives_with

EVEN = Weights.from_intervals([(0.5, 0.5), (0.5, 0.5)])


def truth(designs):
    x = designs[:, 0]
    return np.column_stack([10 + 40 * x**2, 100 - 20 * (1 - x) ** 2])


def noisy(designs, rng):
    return truth(designs) + rng.normal(0, [4, 2], (len(designs), 2))


def independent(designs, rng):
    """Noise that shared seeds do not cancel, so that a run leaves doubt."""
    return noisy(designs, np.random.default_rng([rng.integers(2**32), *designs.view("u4").flat]))


PROBLEM = Problem(
    [Variable("x", 0, 1)],
    [Objective("cost", best=10, worst=50), Objective("uptime", maximize=True, best=100, worst=80)],
    simulate=independent,
)


@pytest.fixture(scope="module")
def result():
    return optimize(PROBLEM, None, algorithm="sa", budget=1500, seed=1, confirm=True)


def test_more_goes_to_the_candidates_and_cuts_the_doubt(result):
    before = Alternatives.from_result(result)
    *_, batches = simulate_more(result, EVEN, 4000)
    after = with_extra(before, batches)
    added = after.replications - before.replications
    values = (truth(result.designs) - [50, 80]) / [-40, 20] @ EVEN.centre
    assert added.sum() == spent(batches) <= 4000
    assert (added[values.argmax()], added[values.argmin()]) == (added.max(), 0)
    assert assess(after, EVEN).noise_loss < assess(before, EVEN).noise_loss / 2
    assert (abs(after.means - truth(result.designs)) < 4.5 * after.stderr).all()
    assert after.utilities == pytest.approx((after.means - [50, 80]) / [-40, 20])
    most = added.argmax()
    assert after.stderr[most] * after.replications[most] ** 0.5 == pytest.approx([4, 2], rel=0.15)


def test_it_repeats_exactly_but_never_reuses_its_random_numbers(result):
    *_, first = simulate_more(result, EVEN, 40)
    *_, again = simulate_more(result, EVEN, 40)
    *_, both = simulate_more(result, EVEN, 40, first)
    assert first == again == both[: len(first)]
    assert len({batch.means for batch in both}) == len(both)


def simulating(result, model, **changes):
    return replace(result, problem=replace(PROBLEM, simulate=model), **changes)


def further(result, budget, weights=EVEN):
    *_, batches = simulate_more(result, weights, budget)
    return with_extra(Alternatives.from_result(result), batches)


def test_candidates_share_their_seeds_and_their_difference_is_the_surer_for_it(result):
    calls = []

    def watched(designs, rng):
        calls.append((len(np.unique(designs)), len(designs), rng.spawn(1)[0].random()))
        return noisy(designs, rng)

    unsure = simulating(result, watched, confirmed=False, stderr=10 * result.stderr)
    after = further(unsure, 100)
    assert len(calls) > 1
    assert set(calls) == {(1, 100 // len(calls), calls[0][2])}
    first, second = np.flatnonzero(after.confirmed)[:2]
    compared = compare(after, EVEN, first, second)
    assert compared.errors.tolist() == [0, 0]
    true = np.subtract(*truth(result.designs[[first, second]]))
    assert compared.gains == pytest.approx(true * [-1, 1])


def test_a_design_that_turns_out_unreliable_is_set_aside(result):
    choice = assess(Alternatives.from_result(result), EVEN).choice

    def crashing(designs, rng):
        failed = (designs == result.designs[choice]) & (rng.random(designs.shape) < 0.6)
        return np.where(failed, np.nan, noisy(designs, rng))

    after = further(simulating(result, crashing, confirmed=False), 4000)
    assert np.flatnonzero(~after.reliable).tolist() == [choice]
    assert np.flatnonzero(after.failure_share).tolist() == [choice]
    assert assess(after, EVEN).choice != choice


def test_failures_that_strike_every_design_alike_set_none_aside(result):
    def flaky(designs, rng):
        return np.where(rng.random(designs.shape) < 0.3, np.nan, noisy(designs, rng))

    shares = np.full(len(result.designs), 0.3)
    after = further(simulating(result, flaky, failure_share=shares, samples_failed=450), 4000)
    assert after.reliable.all()
    assert after.failure_share == pytest.approx(shares, abs=0.06)


def losing(chance):
    def model(designs, rng):
        return noisy(designs, rng) + [2000, 0] * (rng.random(designs.shape) < chance)

    return model


@pytest.mark.parametrize(("chance", "error"), [(0, 150), (0, 1.5), (0.02, 150)])
def test_a_widened_interval_narrows_only_once_its_event_has_been_seen_often(result, chance, error):
    judged = chance > 0
    affected = np.tile([True, False], (len(result.designs), 1))
    wide = np.where(affected, error, result.stderr)
    after = further(simulating(result, losing(chance), rare_events=affected, stderr=wide), 40_000)
    row = after.replications.argmax()
    assert after.rare_events[row].tolist() == [not judged, False]
    assert after.stderr[row, 0] < 15 if judged else after.stderr[row, 0] == error
    assert after.stderr[row, 1] < result.stderr[row, 1] / 3


def test_a_rare_event_that_first_shows_in_further_replications_is_flagged():
    losses = np.random.default_rng(0).normal(0.5, 0.01, (1, 200, 2))
    losses[0, 7, 0] += 50
    batches = round_of(np.array([0]), losses, Columns(PROBLEM))
    after = with_extra(alternatives_with([[30, 90]], 0.1), batches)
    assert after.rare_events.tolist() == [[True, False]]
    # One event of 2,000 in 230 replications: the Poisson count's upper limit is 5.57.
    assert 1.96 * after.stderr[0, 0] == pytest.approx(4.57 * 2000 / 230, rel=0.1)


def test_a_model_that_repeats_its_noise_is_not_simulated_further(result):
    with pytest.raises(MosaError, match="draw from the rng"):
        list(simulate_more(replace(result, _repeats_noise=True), EVEN, 100))


def test_a_simulator_that_now_fails_gives_a_message(result):
    broken = replace(PROBLEM, simulate=lambda designs, rng: np.full((len(designs), 2), np.nan))
    with pytest.raises(MosaError, match="fail"):
        list(simulate_more(replace(result, problem=broken), EVEN, 100))


@pytest.mark.parametrize("confirmed", [True, False])
def test_pooling_equals_the_statistics_of_all_the_fresh_replications(confirmed):
    old, new = np.random.default_rng(0).random((2, 30, 2))
    before = alternatives_with([old.mean(0)], old.std(0, ddof=1) / 30**0.5)
    batch = Batch(0, 30, 0, tuple(new.mean(0)), tuple(30 * new.var(0)), tuple(new.mean(0)))
    after = with_extra(replace(before, confirmed=np.array([confirmed])), (batch,))
    fresh = np.vstack([old, new]) if confirmed else new
    assert after.means[0] == pytest.approx(fresh.mean(0))
    assert after.stderr[0] == pytest.approx(fresh.std(0, ddof=1) / len(fresh) ** 0.5)
    assert after.confirmed[0]


def test_a_design_that_breaks_a_limit_is_never_the_choice(result):
    def limited(most):
        problem = replace(PROBLEM, constraints=[Constraint("cost", at_most=most)])
        return Alternatives.from_result(replace(result, problem=problem))

    limit = np.sort(result.means[:, 0])[1]
    found = assess(limited(limit), EVEN)
    assert result.means[found.choice, 0] <= limit
    assert not found.ranks[result.means[:, 0] > limit].any()
    with pytest.raises(MosaError, match="nearest miss is Design"):
        assess(limited(1), EVEN)


def test_a_continued_plan_goes_on_from_the_result(result):
    plan = Plan(PROBLEM, result.weights, (AlgorithmConfig("sa"),), 300, 4)
    (search,) = reweighted(plan, result, EVEN).searches()
    while not search.done:
        search.step()
    expected = optimize(PROBLEM, EVEN, algorithm="sa", budget=300, seed=4, start=result)
    assert np.array_equal(search.result().means, expected.means)
