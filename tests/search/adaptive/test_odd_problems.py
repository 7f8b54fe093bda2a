"""Landscapes that strain the numerics must still end in a usable result."""

import numpy as np
import pytest

from mosa_core import Constraint, Objective, Problem, Variable, Weights, optimize
from mosa_core.search.adaptive.model import fit_quadratic

SHAPES = [
    lambda z: 0 * z,
    lambda z: np.floor(4 * z),
    lambda z: np.abs(z) ** 0.1,
    lambda z: np.exp(25 * z),
    lambda z: 1e-9 * z**2,
    lambda z: np.sin(300 * z),
    lambda z: 1 / (np.abs(z) + 1e-6),
    lambda z: np.where(z > 0.4, np.nan, z**2),
    lambda z: z,
]


def odd_problem(rng):
    d, n_objectives, constrained = rng.integers(1, 7), rng.integers(2, 5), int(rng.random() < 0.3)
    kinds = [{"low": 0, "high": 1}] * 3 + [{"low": 0, "high": 1, "integer": True}]
    kinds.append({"choices": ["a", "b", "c"]})
    columns = n_objectives + constrained
    shapes = [SHAPES[i] for i in rng.integers(len(SHAPES), size=columns)]
    centres, noise = rng.choice([0, 0.37, 1], (columns, d)), rng.choice([0, 1e-6, 0.1, 30])

    def simulate(designs, rng):
        parts = [f(designs - at).mean(axis=1) for f, at in zip(shapes, centres, strict=True)]
        return np.column_stack(parts) + noise * rng.standard_normal((len(designs), columns))

    return Problem(
        [Variable(f"x{j}", **kinds[i]) for j, i in enumerate(rng.integers(len(kinds), size=d))],
        [Objective(f"f{h}", best=0, worst=1) for h in range(n_objectives)],
        simulate,
        constraints=[Constraint("limit", at_most=0.5)] * constrained,
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(16))
def test_an_odd_problem_ends_with_measured_designs(seed):
    rng = np.random.default_rng(seed)
    problem, budget = odd_problem(rng), int(rng.choice([200, 1_000, 3_000]))
    weights = Weights.unrestricted(len(problem.objectives))
    result = optimize(problem, weights, "sa-ipi-adaptive", budget, seed)
    assert result.confirmed
    assert np.isfinite(result.means).all()
    assert result.samples_used <= budget


@pytest.mark.parametrize("seed", range(10))
def test_samples_far_apart_along_one_variable_still_give_a_model(seed):
    rng = np.random.default_rng(seed)
    points = rng.standard_normal((170, 12))
    points[::7, 6] += 2e4
    losses = points[:, :2] + 0.1 * rng.standard_normal((170, 2))
    model = fit_quadratic(points, losses)
    assert model.slopes[:, :2] == pytest.approx(np.eye(2), abs=0.05)
