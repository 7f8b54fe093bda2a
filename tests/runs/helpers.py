"""Small plans and finished runs for the tests of runs, charts and pages."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mosa_core import Objective, Problem, Variable, Weights, get_problem
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.run import Run

PATIENCE = 180  # seconds; enough for a cold compile on a loaded machine
FOR_EVER = 1e6  # a pace at which a run shows its first frame and then waits


def plan_for(problem=None, algorithms=("sa-ipi",), budget=2400, weights=None, confirm=None):
    problem = problem or get_problem("zdt1")
    size = len(problem.objectives)
    weights = weights or Weights.from_intervals([(0.4, 0.7)] + [(0, 1)] * (size - 1))
    configs = tuple(AlgorithmConfig(name, confirm=confirm) for name in algorithms)
    return Plan(problem, weights, configs, budget, 7)


def finished(plan: Plan) -> Run:
    run = Run(plan, seconds=0)
    run.start()
    assert run.wait(PATIENCE)
    return run


def eventually(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.005)


def workshop(simulate=None, names=("cost", "uptime")) -> Problem:
    """A user's problem: units, a maximised objective, an integer variable and no known front."""

    def model(designs, rng):
        effort = designs.sum(axis=1, keepdims=True) / 12
        return (
            [10, 0.8] + effort ** [2, 1] * [40, 0.19] + rng.normal(0, [2, 0.01], (len(effort), 2))
        )

    return Problem(
        [Variable("speed", 0.5, 3), Variable("crews", 1, 9, integer=True)],
        [
            Objective(names[0], best=10, worst=50, unit="k EUR"),
            Objective(names[1], maximize=True, best=0.99, worst=0.8),
        ],
        simulate or model,
    )


class Turnstile:
    """A simulator that does one batch for each `allow()`, so a test decides when work happens."""

    def __init__(self):
        self.calls = 0
        self._permits = threading.Semaphore(0)
        self._model = workshop().simulate

    def allow(self, batches=1):
        self._permits.release(batches)

    def __call__(self, designs, rng):
        self.calls += 1
        assert self._permits.acquire(timeout=PATIENCE)
        return self._model(designs, rng)


def troubled(result):
    """With paired errors, a rare event in the first objective, and an unreliable last design."""
    count, size = result.means.shape
    reliable, rare = np.arange(count) < count - 1, np.zeros_like(result.rare_events)
    rare[:, 0] = True
    return replace(
        result,
        feasible=result.feasible & reliable,
        preferred=result.preferred & reliable,
        reliable=reliable,
        failure_share=np.where(reliable, 0.02, 0.6),
        samples_failed=result.samples_used // 10,
        rare_events=rare,
        _correlation=np.einsum("ij,hk->ihjk", np.where(np.eye(count), 1, 0.95), np.eye(size)),
    )
