"""The follower's local searches, against scipy and closed forms."""

import numpy as np
import pytest
from scipy.optimize import linprog

from mosa_core.search.bilevel.bundle import Bundle
from mosa_core.search.bilevel.layout import Party
from mosa_core.search.bilevel.qp import solve_qp
from mosa_core.search.bilevel.refinement import Refinement


def settle(kind, model, starts, n_objectives):
    n, k = starts.shape[1], model(starts).shape[1]
    party, rng = (
        Party(np.arange(k), np.ones(n_objectives), np.arange(n), 1e-6),
        np.random.default_rng(0),
    )
    extra = (np.zeros((k, n, n)),) if kind is Refinement else ()
    search = kind(party, starts, np.full(len(starts), 0.05), *extra, rng)
    while len(points := search.ask()):
        assert 0 <= points.min() <= points.max() <= 1
        search.tell(model(points))
    assert search.converged.all()
    return search.points


@pytest.mark.parametrize("seed", range(10))
def test_a_quadratic_programme_meets_the_conditions_for_an_optimum(seed):
    rng = np.random.default_rng(seed)
    root, linear = rng.normal(size=(5, 5)), 3 * rng.normal(size=5)
    hessian, rows, limits = root @ root.T + 0.1 * np.eye(5), rng.normal(size=(9, 5)), rng.random(9)
    point, duals = np.zeros(5), np.zeros(9)
    solve_qp(hessian.copy(), linear, rows, limits, point, duals)
    assert hessian @ point + linear + duals @ rows == pytest.approx(0, abs=1e-9)
    assert min(duals.min(), (limits - rows @ point).min()) > -1e-9
    assert duals @ (limits - rows @ point) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("kind", [Refinement, Bundle])
def test_answers_reach_a_curved_limit_and_leave_an_indifferent_variable_alone(kind):
    def model(y):
        return np.column_stack([y[:, :2], ((y[:, :2] - 0.5) ** 2).sum(axis=1) - 0.16])

    starts = np.random.default_rng(1).uniform(0.4, 0.6, (12, 3))
    found = settle(kind, model, starts, 2)
    assert np.hypot(*(found[:, :2] - 0.5).T) == pytest.approx(0.4, abs=1e-5)
    assert (model(found)[:, 2] <= 1e-12).all()
    assert (found[:, :2] < starts[:, :2]).all()
    assert found[:, 2] == pytest.approx(starts[:, 2], abs=1e-6)


def test_a_bundle_finds_the_least_absolute_deviations_that_a_linear_programme_does():
    rng = np.random.default_rng(2)
    rows = rng.normal(size=(12, 4))
    targets = rows @ np.full(4, 0.5) + 0.1 * rng.normal(size=12)
    equations = np.hstack([rows, np.eye(12), -np.eye(12)])
    best = linprog(np.r_[np.zeros(4), np.ones(24)], A_eq=equations, b_eq=targets).x[:4]
    deviations = lambda y: np.abs(y @ rows.T - targets).sum(axis=1, keepdims=True)  # noqa: E731
    assert np.abs(settle(Bundle, deviations, rng.random((8, 4)), 1) - best).max() < 1e-4
