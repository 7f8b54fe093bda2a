"""Dominance, moves, cooling and thinning against their definitions."""

import itertools

import moocore
import numpy as np
import pytest
from scipy import stats

from mosa_core import Weights
from mosa_core.search.population.algorithm import Schedule
from mosa_core.search.population.dominance import energy_decreases, survivors
from mosa_core.search.population.moves import Moves
from mosa_core.search.population.settings import SETTINGS
from mosa_core.search.population.thinning import represent
from mosa_core.search.protocol import Task
from mosa_core.search.settings import complete_settings


def standings(rng, n):
    """A violation and three scores, with many ties."""
    return np.column_stack([rng.choice([0, 0, 0, 1, 2], n), rng.integers(4, size=(n, 3))]) * 1.0


def beats(a, b):
    return a[0] < b[0] or (a[0] == b[0] and (a <= b).all() and (a < b).any())


def moves_for(levels, unordered=()):
    task = Task(np.array(levels), Weights.unrestricted(2), 100, unordered=unordered)
    return Moves(task, 3.0, np.random.default_rng(0))


def test_the_energy_counts_what_dominates_each_end_of_a_move():
    rng = np.random.default_rng(0)
    elite, current, proposed = (standings(rng, n) for n in (15, 100, 100))
    expected = [
        np.mean([int(beats(z, x)) - int(beats(z, y)) for z in [*elite, x, y]])
        for x, y in zip(current, proposed, strict=True)
    ]
    np.testing.assert_allclose(energy_decreases(elite, current, proposed), expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_the_survivors_are_the_non_dominated_rows_of_least_violation(seed):
    fitness = standings(np.random.default_rng(seed), 4 + 6 * seed)
    least = fitness[fitness[:, 0] == fitness[:, 0].min()]
    expected = least[moocore.is_nondominated(least[:, 1:])]
    assert sorted(fitness[survivors(fitness, 0)].tolist()) == sorted(expected.tolist())


def test_printed_jumps_are_zhangs_drawn_again_until_they_stay_in_bounds():
    steps = moves_for([0]).printed(np.full((4_000, 1), 0.5), 0.02)[:, 0] - 0.5
    draws = np.random.default_rng(1).uniform(-1, 1, 8_000)
    zhang = np.sign(draws) * 0.02 * (np.abs(draws) ** -3 - 1)
    assert stats.ks_2samp(steps, zhang[np.abs(zhang) <= 0.5]).pvalue > 0.01


@pytest.mark.parametrize("temperature", [1e-12, 0.1, 1e9])
def test_every_mixed_move_goes_somewhere_else_that_is_allowed(temperature):
    moves = moves_for([0, 2, 7, 4], unordered=(3,))
    points = np.repeat(moves.anywhere(20), 20, axis=0)
    moved = moves.mixed(points, points[:, :2], temperature)
    assert (moved != points).any(axis=1).all()
    assert ((moved >= 0) & (moved <= 1)).all()
    np.testing.assert_allclose(moved[:, 1:] * [2, 7, 4] % 1, 0.5)


def test_printed_cooling_divides_by_a_power_of_the_stage_and_then_stops():
    given = {"cooling": "printed", "first_temperature": 1, "chain_length": 2}
    schedule, seen = Schedule(complete_settings(SETTINGS, given, 1)), []
    while not schedule.frozen:
        seen.append(schedule.temperature)
        schedule.advance(0)
    np.testing.assert_allclose(seen, np.arange(1, 11).repeat(2) ** -3.0)


@pytest.mark.parametrize("seed", range(5))
def test_the_chosen_points_keep_the_ends_and_have_nearly_the_least_igd_plus(seed):
    along = np.sort(np.random.default_rng(seed).random(16))
    front = np.column_stack([along, 1 - np.sqrt(along)])
    least = min(
        moocore.igd_plus(front[[0, *inner, 15]], front)
        for inner in itertools.combinations(range(1, 15), 3)
    )
    chosen = represent(front, 5)
    assert (len(set(chosen)), chosen[0], chosen[-1]) == (5, 0, 15)
    assert moocore.igd_plus(front[chosen], front) <= 1.1 * least
