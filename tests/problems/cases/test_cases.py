"""What every case promises."""

import itertools
import pickle

import numpy as np
import pytest
from scipy.stats import poisson

from mosa_core import Weights, get_problem, optimize
from mosa_core.errors import MosaError
from mosa_core.problems.cases.model import CHUNK, room_for
from mosa_core.problems.catalogue import CASES
from mosa_core.problems.problem import column_names, to_losses, variable_bounds

# For each case, a design that is good in the first objective and one that is good in the second.
RIVALS = {
    "fleet": [
        [0, 36, 25, 12, 63, 76, 108, 90, 124, 138],
        [38, 43, 50, 54, 60, 88, 92, 100, 105, 110],
    ],
    "inventory": [[260, 530, 0], [170, 275, 2]],
    "clinic": [[1, 1, 2, 1, 1, 3, 0, 0, 0], [3, 2, 2, 3, 4, 3, 1, 17, 0]],
}
each_case = pytest.mark.parametrize("name", CASES)


def simulate(problem, designs, seed=1):
    return problem.simulate(designs, np.random.default_rng(seed))


@each_case
def test_every_corner_gives_numbers_that_depend_on_the_generator_alone(name):
    problem = get_problem(name)
    corners = np.array(list(itertools.product(*zip(*variable_bounds(problem), strict=True))))
    values = simulate(problem, corners)
    assert values.shape == (len(corners), len(column_names(problem)))
    assert (np.isfinite(values) & (values >= 0)).all()
    np.testing.assert_array_equal(values, simulate(pickle.loads(pickle.dumps(problem)), corners))
    assert (values != simulate(problem, corners, seed=2)).any()
    assert simulate(problem, corners[:0]).shape == (0, values.shape[1])


@each_case
def test_a_row_meets_the_same_events_whatever_the_designs(name):
    problem, rivals = get_problem(name), np.array(RIVALS[name], dtype=float)
    which = np.arange(CHUNK + 20) % 2
    generators = [np.random.default_rng(1) for _ in range(3)]
    calls = (0 * which, 0 * which + 1, which)
    first, second, mixed = map(problem.simulate, (rivals[rows] for rows in calls), generators)
    np.testing.assert_array_equal(mixed, np.where(which[:, None], second, first))
    assert len({rng.random() for rng in generators}) == 1
    nearby = rivals[0] + np.eye(len(rivals[0]))[1]
    other = simulate(problem, np.tile(nearby, (len(which), 1)))
    assert np.corrcoef(first[:, 0], other[:, 0])[0, 1] > 0.8


@each_case
def test_the_aims_conflict_from_about_best_to_about_worst_and_the_noise_matters(name):
    problem = get_problem(name)
    designs = np.repeat(RIVALS[name], 2 * CHUNK + 1, axis=0)
    values = simulate(problem, designs)[:, : len(problem.objectives)]
    losses = to_losses(problem, values)[:, :2].reshape(2, -1, 2)
    np.testing.assert_allclose(losses.mean(axis=1), [[0, 1], [1, 0]], atol=0.25)
    assert losses.std(axis=1).max() > 0.2


@each_case
def test_a_search_recommends_different_designs_at_different_weights(name):
    problem = get_problem(name)
    size = len(problem.objectives)
    result = optimize(problem, Weights.unrestricted(size), "auto", 4_000, 1)
    first, second = (result.recommend(w) for w in 0.02 + np.eye(size)[:2])
    gap = np.diff(to_losses(problem, result.means[[first, second]]), axis=0)[0]
    assert gap[0] > 0 > gap[1]


@pytest.mark.parametrize("expected", [0, 0.5, 6, 46, 5_000])
def test_there_is_room_for_all_but_one_count_in_a_million(expected):
    assert poisson.sf(room_for(expected), expected) < 1e-6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": 0.2}, "own random events"),
        ({"noise": 0}, "own random events"),
        ({"objectives": 3}, r"own objectives \(availability, deviation\)"),
        ({"scaling": "makelin"}, "no true front"),
    ],
)
def test_the_options_of_test_problems_are_refused_with_the_reason(options, message):
    with pytest.raises(MosaError, match=message):
        get_problem("Fleet", **options)


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        ([100, 200, 0], "rows of 3 numbers"),
        ([[100, 200, "sea"]], "rows of numbers"),
        ([[100, 200, 0], [100, 200, 3]], "'freight' must be from 0 to 2, but row 1 has 3"),
        ([[np.nan, 200, 0]], "'reorder level' must be"),
    ],
)
def test_bad_designs_are_explained(designs, message):
    with pytest.raises(MosaError, match=message):
        simulate(get_problem("inventory"), designs)
