"""What each part of the adaptive search is worth: its regret with that part switched off."""

import argparse
import statistics
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from functools import cache, partial
from unittest.mock import patch

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.closed_forms import CLOSED_FORMS
from benchmarks.command import positive, run_benchmark
from benchmarks.deadlines import map_in_processes
from benchmarks.regret.summary import FLOOR
from mosa_core import Weights, get_problem, optimize
from mosa_core.analysis.scoring import Scorer
from mosa_core.arrays import Floats
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import variable_bounds
from mosa_core.search.adaptive import algorithm, cloud, constants, regression, schedule
from mosa_core.search.adaptive.search_state import SearchState

SEEDS = range(2001, 2008)
SECONDS_A_PART = 3_600  # a deadline, far beyond what one takes
WEIGHTS = Weights.from_intervals([(0.15, 0.85), (0, 1)])
JUDGED = np.column_stack([(first := np.linspace(0.22, 0.78, 5)), 1 - first])
BUDGETS = {
    **dict.fromkeys(("stock", "penalty", "labels", "exponential"), 1_000),
    **dict.fromkeys(("rare", "threshold"), 20_000),
    **dict.fromkeys(("zdt2", "zdt3", "zdt4-twin", "mop2", "mop4", "drift-rotated"), 4_000),
}


Replacement = tuple[object, str, object]  # a module or class, its attribute, and the new value


def _without(name: str) -> Replacement:
    kept = [each for each in schedule.SCHEDULE if name not in repr(each)]
    if kept == schedule.SCHEDULE:
        raise LookupError(f"No stage of the schedule has {name!r} in its name.")
    return algorithm, "SCHEDULE", kept


PARTS: dict[str, Replacement | None] = {
    "nothing": None,
    "shared seeds": (SearchState, "sharing", False),
    "outlier checks": _without("OutlierCheck"),
    "races": _without("race"),
    "scouts": (constants, "SCOUT_REACHES", ()),
    "line searches": _without("LineSearch"),
    "label searches": _without("LabelSearch"),
    "polishing": (schedule, "polish", lambda *_: None),
    "splitting": (cloud.Cloud, "split", lambda *_: None),
    "cubes": (cloud, "with_cubes", lambda model, *_: model),
    "products": (regression, "_products", lambda points, _: np.zeros(points.shape[1:] * 2)),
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


def _regret(name: str, budget: int, seed: int) -> float:
    problem = CLOSED_FORMS[name].problem if name in CLOSED_FORMS else get_problem(name)
    result = optimize(problem, WEIGHTS, "sa-ipi-adaptive", budget, seed)
    if isinstance(problem, KnownProblem):
        return Scorer(problem, WEIGHTS).regret(result)
    chosen = result.designs[[result.recommend(weight) for weight in JUDGED]]
    return float(((CLOSED_FORMS[name].means(chosen) * JUDGED).sum(1) - _least_losses(name)).mean())


def regrets_without(part: str, budgets: Mapping[str, int], seeds: Sequence[int]) -> Floats:
    """For each model, the geometric mean over the seeds."""
    replacement = PARTS[part]
    with patch.object(*replacement) if replacement else nullcontext():
        runs = [[max(_regret(*model, seed), FLOOR) for seed in seeds] for model in budgets.items()]
    return np.array([statistics.geometric_mean(each) for each in runs])


def measure(options: argparse.Namespace) -> bool:
    work = partial(regrets_without, budgets=options.budgets, seeds=options.seeds)
    whole, *others = map_in_processes(work, [*PARTS], options.workers, SECONDS_A_PART)
    print("| Without | All models | The model that loses most |\n|---|---|---|")
    for part, regrets in zip([*PARTS][1:], others, strict=True):
        ratios = regrets / whole
        worst = f"`{[*options.budgets][ratios.argmax()]}`: {ratios.max():.1f}"
        print(f"| {part.capitalize()} | {statistics.geometric_mean(ratios):.2f} | {worst} |")
    return True  # it has no target


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=positive, default=1)
    parser.set_defaults(budgets=BUDGETS, seeds=SEEDS)
    tiny = {"budgets": {"labels": 300, "mop2": 1_000}, "seeds": SEEDS[:1]}
    return run_benchmark(measure, parser, tiny)


if __name__ == "__main__":
    raise SystemExit(main())
