"""Which whole numbers a cloud offers near its centre."""

from itertools import product

import numpy as np

from mosa_core import Weights
from mosa_core.search.adaptive.model import Quadratic
from mosa_core.search.adaptive.setup import Setup
from mosa_core.search.adaptive.shape import Shape
from mosa_core.search.adaptive.steps import Stepper
from mosa_core.search.protocol import Task

CENTRE = np.array([[0.51, 0.49, 0.5]])  # nearest to the middle one of five levels


def stepper(noise):
    """Its model promises a little more for every step up, as it might by luck."""
    task = Task(np.full(3, 5), Weights.from_intervals([(0.5, 0.5)] * 2), 100)
    setup = Setup(task, np.random.default_rng(0))
    model = Quadratic(
        levels=np.zeros(2),
        slopes=np.full((2, 3), -0.01),
        curvatures=np.zeros((2, 3, 3)),
        residuals=np.empty((0, 2)),
        scatter=noise**2 * np.eye(2),
        coupled=False,
        count=400.0,
        skews=np.zeros((2, 3)),
    )
    shape = Shape(setup, np.zeros(3))
    return Stepper(setup, shape, model, CENTRE, setup.anchors, np.empty((1, 0)), np.ones(3))


def test_an_exact_model_gets_the_best_of_the_neighbours():
    exact = stepper(0)
    neighbours = np.array(list(product([0.3, 0.5, 0.7], repeat=3)))
    best = neighbours[exact.predict(neighbours).sum(axis=1).argmin()]
    np.testing.assert_allclose(exact.designs(CENTRE)[0], best)


def test_a_gain_that_noise_could_explain_does_not_lure_a_design_from_the_samples():
    np.testing.assert_allclose(stepper(0.2).designs(CENTRE), 0.5)
