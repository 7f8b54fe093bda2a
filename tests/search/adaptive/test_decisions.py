"""The adaptive search on problems whose best designs have closed forms."""

import numpy as np
import pytest

from mosa_core import Objective, Problem, Search, Variable, Weights, get_problem, optimize
from mosa_core.analysis.scoring import Scorer
from tests.search.contract.helpers import Recorder, finish

WIDE = Weights.from_intervals([(0.3, 0.8), (0, 1)])


class Bowls:
    """Mean squared distances to a point for each objective: the weighted mean of them is best."""

    def __init__(self, n_variables, n_objectives=2):
        self.points = np.random.default_rng(0).uniform(0.1, 0.9, (n_objectives, n_variables))
        self.scale = ((self.points[:, None] - self.points) ** 2).sum(axis=2).max()

    def __call__(self, designs):
        return ((designs[:, None] - self.points) ** 2).sum(axis=2) / self.scale

    def best(self, weights):
        return weights @ self.points


def problem_of(simulate, n_variables, n_objectives=2):
    variables = [Variable(f"x{j}", 0, 1) for j in range(n_variables)]
    objectives = [Objective(f"f{h}", best=0, worst=1) for h in range(n_objectives)]
    return Problem(variables, objectives, simulate)


def normal(values, rng):
    return 0.2 * rng.standard_normal(values.shape)


def search_on(truth, n_variables, budget, noise=normal, weights=WIDE, **options):
    def simulate(designs, rng):
        values = truth(designs)
        return values + noise(values, rng)

    problem = problem_of(simulate, n_variables, weights.n_objectives)
    return Search(problem, weights, "sa-ipi-adaptive", budget, **{"seed": 0} | options)


def regret(result, truth, best):
    weights = result.weights.sample(50, 0)
    chosen = result.designs[[result.recommend(w) for w in weights]]
    return ((truth(chosen) - truth(best(weights))) * weights).sum(axis=1).mean()


NOISES = {
    "absent": lambda values, rng: 0,
    "even": normal,
    "uneven": lambda values, rng: normal(values, rng) * (0.1 + 2 * values),
    "correlated": lambda values, rng: normal(values[:, :1], rng),
    "heavy-tailed": lambda values, rng: 0.1 * rng.standard_t(2.5, values.shape),
}


@pytest.mark.parametrize("noise", NOISES)
def test_it_learns_any_noise(noise):
    bowls = Bowls(6)
    result = finish(search_on(bowls, 6, 2_000 if noise == "absent" else 8_000, NOISES[noise]))
    assert regret(result, bowls, bowls.best) < 0.015
    assert result.confirmed
    assert len(result.designs) <= 12


@pytest.mark.parametrize(
    ("n_variables", "n_objectives", "budget", "most"),
    [(1, 2, 200, 0.1), (100, 2, 8_000, 0.06), (5, 8, 4_000, 0.03), (3, 2, 160_000, 0.002)],
)
def test_it_works_at_the_edges_of_its_range_with_no_preference(
    n_variables, n_objectives, budget, most
):
    bowls, weights = Bowls(n_variables, n_objectives), Weights.unrestricted(n_objectives)
    result = finish(search_on(bowls, n_variables, budget, weights=weights))
    assert regret(result, bowls, bowls.best) < most
    assert result.samples_used <= budget


def test_it_follows_a_narrow_valley_that_lies_askew():
    bowls = Bowls(6)
    rotation = np.linalg.qr(np.random.default_rng(1).standard_normal((6, 6)))[0]
    stretch = rotation * np.geomspace(0.3, 6, 6)

    def valley(designs):
        return (((designs[:, None] - bowls.points) @ stretch) ** 2).sum(axis=2) / 10

    assert regret(finish(search_on(valley, 6, 10_000)), valley, bowls.best) < 0.01


def test_it_finds_the_deepest_of_many_valleys():
    def rippled(designs):
        offsets = designs[:, 1:] - 0.23
        ripples = (2 * offsets**2 + 0.5 * (1 - np.cos(50 * offsets))).sum(axis=1)
        return np.column_stack([designs[:, 0] ** 2, (1 - designs[:, 0]) ** 2]) + ripples[:, None]

    def best(weights):
        return np.column_stack([weights[:, 1], np.full((len(weights), 4), 0.23)])

    # The next valley along any one variable costs 0.03.
    assert regret(finish(search_on(rippled, 5, 20_000)), rippled, best) < 0.015


def test_it_finds_every_part_of_a_broken_front():
    problem, weights = get_problem("zdt3"), Weights.from_intervals([(0.15, 0.85), (0, 1)])
    results = [optimize(problem, weights, budget=4_000, seed=seed) for seed in range(5)]
    assert np.median([Scorer(problem, weights).regret(each) for each in results]) < 0.02


def test_a_run_stopped_half_way_has_a_good_list():
    bowls = Bowls(6)
    search = search_on(bowls, 6, 10_000)
    while search.samples_used < 5_000:
        search.step()
    result = search.result()
    assert not result.confirmed
    assert len(result.designs) <= 12
    assert regret(result, bowls, bowls.best) < 0.015


def test_one_replication_claims_no_certainty():
    search = search_on(Bowls(3), 3, 1_000)
    search.step()
    assert np.isnan(search.result().stderr).all()


def test_a_longer_list_covers_the_weights_more_finely():
    bowls, weights = Bowls(3, 3), Weights.unrestricted(3)
    short, long = (
        finish(
            search_on(bowls, 3, 20_000, lambda v, rng: normal(v, rng) / 50, weights, short_list=n)
        )
        for n in (4, 24)
    )
    assert len(short.designs) <= 4 < 12 < len(long.designs)
    assert regret(long, bowls, bowls.best) < regret(short, bowls, bowls.best) / 3


def test_it_asks_in_large_batches():
    bowls, batches = Bowls(4), []
    recorder = Recorder(lambda designs, rng: bowls(designs) + normal(bowls(designs), rng))
    optimize(problem_of(recorder, 4), WIDE, budget=10_000, seed=0, progress=batches.append)
    assert len(recorder.designs) / len(batches) > 50


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_both_ends_of_a_concave_front(seed):
    weights = Weights.from_intervals([(0.15, 0.85), (0, 1)])
    result = optimize(get_problem("zdt2"), weights, budget=4_000, seed=seed)
    positions = result.designs[result.preferred, 0]
    assert positions.min() < 0.05
    assert positions.max() > 0.95
