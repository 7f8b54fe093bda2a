"""What each part of the adaptive search is worth: its regret with that part switched off."""

import argparse
import statistics
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.closed_forms import CLOSED_FORMS
from benchmarks.regret.summary import FLOOR
from mosa_core import Weights, get_problem, optimize
from mosa_core.analysis.scoring import Scorer
from mosa_core.arrays import Floats
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import variable_bounds
from mosa_core.search.adaptive.schedule import SCHEDULE

SEEDS = range(2001, 2008)
WEIGHTS = Weights.from_intervals([(0.15, 0.85), (0, 1)])
JUDGED = np.column_stack([(first := np.linspace(0.22, 0.78, 5)), 1 - first])
BUDGETS = {
    **dict.fromkeys(("stock", "penalty", "labels", "exponential"), 1_000),
    **dict.fromkeys(("rare", "threshold"), 20_000),
    **dict.fromkeys(("zdt2", "zdt3", "zdt4-twin", "mop2", "mop4", "drift-rotated"), 4_000),
}


def _without(name: str) -> dict[str, Any]:
    kept = [each for each in SCHEDULE if name not in repr(each)]
    return {"algorithm.SCHEDULE": kept}


PARTS: dict[str, dict[str, Any]] = {
    "nothing": {},
    "shared seeds": {"search_state.SearchState.sharing": False},
    "outlier checks": _without("OutlierCheck"),
    "races": _without("race"),
    "scouts": {"constants.SCOUT_REACHES": ()},
    "line searches": _without("LineSearch"),
    "label searches": _without("LabelSearch"),
    "polishing": {"schedule.polish": lambda state, cloud: None},
    "splitting": {"cloud.Cloud.split": lambda cloud, setup: None},
    "cubes": {"cloud.with_cubes": lambda model, *rest: model},
    "products": {"regression._products": lambda points, _: np.zeros(points.shape[1:] * 2)},
}


@cache
def _least_losses(name: str) -> Floats:
    known = CLOSED_FORMS[name]
    bounds = np.column_stack(variable_bounds(known.problem))
    whole = [each.labelled for each in known.problem.variables]

    def least(weight: Floats) -> float:
        loss: Callable[[Floats], float] = lambda x: known.means(x[None])[0] @ weight  # noqa: E731
        return differential_evolution(loss, bounds, rng=0, tol=1e-5, integrality=whole).fun

    return np.array([least(weight) for weight in JUDGED])


def _regret(name: str, seed: int) -> float:
    problem = CLOSED_FORMS[name].problem if name in CLOSED_FORMS else get_problem(name)
    result = optimize(problem, WEIGHTS, "sa-ipi-adaptive", BUDGETS[name], seed)
    if isinstance(problem, KnownProblem):
        return Scorer(problem, WEIGHTS).regret(result)
    chosen = result.designs[[result.recommend(weight) for weight in JUDGED]]
    return float(((CLOSED_FORMS[name].means(chosen) * JUDGED).sum(1) - _least_losses(name)).mean())


def regrets_without(part: str) -> Floats:
    """For each model, the geometric mean over the seeds."""
    for target, value in PARTS[part].items():
        patch(f"mosa_core.search.adaptive.{target}", value).start()
    runs = [[max(_regret(name, seed), FLOOR) for seed in SEEDS] for name in BUDGETS]
    patch.stopall()
    return np.array([statistics.geometric_mean(each) for each in runs])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=1)
    with ProcessPoolExecutor(parser.parse_args().workers, get_context("spawn")) as pool:
        whole, *others = pool.map(regrets_without, PARTS)
    print("| Without | All models | The model that loses most |\n|---|---|---|")
    for part, regrets in zip([*PARTS][1:], others, strict=True):
        ratios = regrets / whole
        worst = f"`{[*BUDGETS][ratios.argmax()]}`: {ratios.max():.1f}"
        print(f"| {part.capitalize()} | {statistics.geometric_mean(ratios):.2f} | {worst} |")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
