"""Whole runs of `population-sa`. The contract tests cover what every algorithm must do."""

import json

import numpy as np
import pytest

from benchmarks import population as benchmark
from mosa_core import (
    Constraint,
    MosaError,
    Objective,
    Problem,
    Search,
    Variable,
    Weights,
    get_problem,
    optimize,
)
from mosa_core.analysis.hypervolume import ReferenceBox
from mosa_core.search.probe import MOST_REPLICATIONS
from tests.search.contract.helpers import (
    WEIGHTS,
    Recorder,
    bowls,
    finish,
    noisy,
    summary,
    two_bowls,
)


def run(problem, weights=None, budget=3_000, **settings):
    return optimize(problem, weights, "population-sa", budget, 1, settings=settings)


def on_a_sphere(tolerance):
    """Two distances, and an output that only designs on the unit sphere bring to 1."""

    def simulate(designs, rng):
        return ((designs[:, None] - [[2, 0, 0], [0, 2, 0], [0, 0, 0]]) ** 2).sum(axis=2)

    return Problem(
        [Variable(name, -2, 2) for name in "xyz"],
        [Objective(name, best=1, worst=5) for name in "ab"],
        simulate,
        constraints=[Constraint("radius squared", equal_to=1, tolerance=tolerance)],
    )


@pytest.mark.parametrize("name", ["mop1", "mop2", *benchmark.CONSTRAINED])
def test_a_short_run_maps_the_front_with_feasible_designs(name):
    problem = get_problem(name, noise=0)
    result = run(benchmark.as_outputs(problem), budget=8_000)
    assert result.feasible.all()
    assert 50 <= len(result.designs) <= 100
    assert 0.9 < ReferenceBox(problem.front()).ratio(result.means) <= 1


def test_an_equality_on_an_output_is_met_along_the_whole_front():
    result = run(on_a_sphere(1e-3), budget=10_000)
    angles = np.linspace(0, np.pi / 2, 500)
    front = 5 - 4 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert np.abs((result.designs**2).sum(axis=1) - 1).max() <= 1e-3 + 1e-9
    assert ReferenceBox(front).ratio(result.means) > 0.9


def test_weights_only_filter_the_front_unless_they_are_told_to_steer():
    problem = two_bowls(noisy(bowls, 0))
    whole, filtered = run(problem), run(problem, WEIGHTS)
    assert sorted(filtered.designs.tolist()) == sorted(whole.designs.tolist())
    preferred = filtered.designs[filtered.preferred].mean(axis=1)
    assert (preferred.min(), preferred.max()) == pytest.approx((0.3, 0.7), abs=0.04)
    steered = run(problem, WEIGHTS, weight_use="steer")
    assert steered.preferred.sum() == 100 > 1.5 * len(preferred)


def test_without_noise_nearly_every_evaluation_is_of_a_new_design():
    seen = Recorder(noisy(bowls, 0))
    result = run(two_bowls(seen), result_size=20)
    assert len(np.unique(seen.designs, axis=0)) > 0.9 * result.samples_used
    assert (len(result.designs), result.stderr.any()) == (20, False)


def test_noise_is_noticed_and_the_result_is_then_measured_afresh():
    result = run(two_bowls(noisy(bowls, 0.2)), budget=6_000)
    assert result.replications.min() >= 10
    errors = (result.means - bowls(result.designs)) / 0.2 * np.sqrt(result.replications)[:, None]
    assert abs(errors.mean()) < 3.5 / np.sqrt(errors.size)


def test_the_printed_method_runs_until_it_is_frozen():
    settings = benchmark.PRINTED | {"particles": 20, "first_temperature": 1e3}
    result = run(two_bowls(noisy(bowls, 0)), budget=50_000, **settings)
    annealing = result.samples_used - MOST_REPLICATIONS  # which the look for noise took
    assert 20 * 100 < annealing < 20 * 110  # 1e3 / k^3 reaches 1e-3 at k = 100
    assert (result.means.sum(axis=1)).min() == pytest.approx(0.5, abs=0.005)


@pytest.mark.parametrize("settings", [{"particles": 1}, {"result_size": 1}, {"particles": 1_000}])
def test_extreme_sizes_work(settings):
    result = run(on_a_sphere(0.5), budget=500, **settings)
    assert result.feasible.all()
    assert len(result.designs) <= settings.get("result_size", 100)


def test_a_noiseless_run_with_an_equality_is_unchanged_by_checkpoints():
    def begin():
        return Search(on_a_sphere(0.01), WEIGHTS, "population-sa", 500, 2)

    search = begin()
    while not search.done:
        search.step()
        checkpoint, search = json.loads(json.dumps(search._checkpoint())), begin()
        search._restore(checkpoint)
    assert summary(search.result()) == summary(finish(begin()))


def test_impossible_settings_are_explained():
    with pytest.raises(MosaError, match="Lower 'last_temperature'"):
        run(two_bowls(), last_temperature=1)
    weights = Weights.from_intervals([(0.05, 0.21)] * 8)
    with pytest.raises(MosaError, match="Set 'weight_use' to 'filter'"):
        run(get_problem("dtlz2", objectives=8), weights, weight_use="steer")


@pytest.mark.parametrize(("ours", "theirs", "status"), [(9, 400, 0), (9, 1, 1), (400, 900, 1)])
def test_the_benchmark_fails_if_either_target_is_missed(monkeypatch, ours, theirs, status):
    def every(step):
        return lambda problem, *_: problem.front()[::step]

    monkeypatch.setattr(benchmark, "as_outputs", lambda problem: problem)
    monkeypatch.setattr(benchmark, "our_front", every(ours))
    monkeypatch.setattr(benchmark, "pymoo_front", every(theirs))
    assert benchmark.main(["--seeds", "1"]) == status


def test_a_run_goes_on_from_the_designs_of_an_earlier_one():
    problem = get_problem("zdt1", noise=0)
    earlier, box = run(problem, budget=2_000), ReferenceBox(problem.front())
    more = optimize(problem, None, "population-sa", 1_500, 1, start=earlier)
    assert box.ratio(more.means) > box.ratio(earlier.means) + 0.02
