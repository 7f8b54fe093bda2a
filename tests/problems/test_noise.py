"""The test problems' noise, when designs share a seed."""

import numpy as np
import pytest
from scipy import stats

from mosa_core import get_problem

N = 40_000
# Five standard errors of a correlation.
CHANCE = 5 / np.sqrt(N)
PROBLEM = get_problem("dtlz2", noise=1, objectives=3)  # so the noise has an sd of 1
CENTRE = np.full(len(PROBLEM.variables), 0.5)


def noise(designs, rng=None):
    designs = np.broadcast_to(designs, (N, len(CENTRE)))
    values = PROBLEM.simulate(designs, rng or np.random.default_rng(0))
    return values - PROBLEM.true_objectives(designs)


def moved(*changes):
    design = CENTRE.copy()
    for at, value in changes:
        design[at] = value
    return design


def largest_correlation(columns):
    """Of the values and of their squares, which would show a shared size with a random sign."""
    matrix = np.corrcoef(np.hstack([columns, columns**2 - 1]).T)
    size = columns.shape[1]
    return np.abs(matrix[~np.tile(np.eye(size, dtype=bool), (2, 2))]).max()


def test_it_is_normal_and_independent_between_rows_and_columns():
    errors = noise(CENTRE)
    assert min(stats.kstest(column, "norm").pvalue for column in errors.T) > 0.001
    assert stats.binomtest((abs(errors) > 3).sum(), errors.size, 0.0027).pvalue > 0.001
    assert largest_correlation(np.hstack([errors[1:], errors[:-1]])) < CHANCE


def test_designs_that_barely_differ_share_none_of_it():
    designs = [
        CENTRE,
        moved((0, np.nextafter(0.5, 1))),
        moved((-1, np.nextafter(0.5, 1))),
        moved((3, 0), (4, 1)),
        moved((3, 1), (4, 0)),
        moved((3, 0.25), (4, 1)),
    ]
    assert largest_correlation(np.hstack([noise(design) for design in designs])) < CHANCE


def test_one_seed_gives_normal_noise_along_a_line_of_designs():
    designs = [moved((5, value)) for value in np.linspace(0, 1, 4097)]
    values = [PROBLEM.simulate(design[None], np.random.default_rng(0))[0] for design in designs]
    errors = values - PROBLEM.true_objectives(designs)
    assert stats.kstest(errors.ravel(), "norm").pvalue > 0.001
    assert largest_correlation(np.hstack([errors[1:], errors[:-1]])) < 5 / np.sqrt(len(errors))


def test_a_row_depends_on_its_own_design_and_the_generator_alone():
    mixed = np.random.default_rng(1).random((N, len(CENTRE)))
    mixed[::2] = moved((3, -0.0))
    first, second = np.random.default_rng(0), np.random.default_rng(0)
    np.testing.assert_array_equal(noise(mixed, first)[::2], noise(moved((3, 0)), second)[::2])
    assert first.bit_generator.state == second.bit_generator.state


@pytest.mark.parametrize("kind", [np.random.MT19937, np.random.Philox])
def test_other_generators_serve_too(kind):
    errors = noise(CENTRE, np.random.Generator(kind(0)))
    assert stats.kstest(errors.ravel(), "norm").pvalue > 0.001
