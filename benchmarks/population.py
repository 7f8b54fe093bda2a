"""`population-sa` on problems without noise.

python -m benchmarks.population [targets | auto | variants] [--seeds N] [--peer-seeds N] [--fresh]

targets   beside pymoo's NSGA-II; exits with 1 if a target is missed
auto      beside our other algorithms, by decision regret and hypervolume ratio
variants  with the printed rules, and with constraints that are checked before simulating
"""

import argparse
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pymoo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from pymoo.problems import get_problem as pymoo_problem

from benchmarks.command import positive, run_benchmark
from benchmarks.regret.cache import Journal, digest
from benchmarks.regret.options import CACHE
from mosa_core.analysis.hypervolume import ReferenceBox
from mosa_core.analysis.indicators import igd_plus
from mosa_core.analysis.scoring import Scorer
from mosa_core.arrays import Floats
from mosa_core.preferences.weights import Weights
from mosa_core.problems.catalogue import get_problem
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem, to_losses, variable_bounds
from mosa_core.problems.published import study_intervals
from mosa_core.search.driver import optimize

MODES = ("targets", "auto", "variants")
FIRST_SEED = 2001  # kept for measuring: tune on others
BUDGET, SMALL_BUDGET = 50_000, 2_000
RESULT_SIZE = 100
LEAST_HV_RATIO = 0.98
UNCONSTRAINED = ("mop1", "mop2", "zdt3")
CONSTRAINED = ("bnh", "tnk", "osy", "welded-beam")

AUTO_PROBLEMS = (
    *("mop4", "zdt3-twin", "zdt4-twin", "dtlz1-twin", "dtlz7-twin"),
    *("drift-plain", "drift-rotated", "drift-rugged", "drift-tangled", "osy"),
)
ENTRANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "filter": ("population-sa", {}),
    "steer": ("population-sa", {"weight_use": "steer"}),
    "adaptive": ("sa-ipi-adaptive", {}),
    "sa-ipi": ("sa-ipi", {"replications": 1}),
}
LEAST_REGRET = 1e-5  # smaller ones count as this: they matter to nobody, and would swamp a mean

PRINTED = {
    "particles": 200,
    "first_temperature": 1e6,
    "cooling": "printed",
    "acceptance": "printed",
    "moves": "printed",
    "resampling": "off",
}
VARIANTS: dict[str, dict[str, Any]] = {
    "default": {},
    "printed acceptance": {"acceptance": "printed"},
    "printed moves": {"moves": "printed"},
    "no resampling": {"resampling": "off"},
    "all as printed": PRINTED,
}


class _ForPymoo(PymooProblem):
    """A problem that pymoo does not have."""

    def __init__(self, problem: KnownProblem) -> None:
        lows, highs = variable_bounds(problem)
        super().__init__(n_var=len(lows), n_obj=len(problem.objectives), xl=lows, xu=highs)
        self.truth = problem.true_objectives

    def _evaluate(self, designs: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self.truth(designs)


def as_outputs(problem: KnownProblem) -> Problem:
    """With constraints that only a simulation reveals, so an infeasible design costs budget too."""
    if not problem.constraints:
        return problem
    functions = [each.function for each in problem.constraints if each.function is not None]

    def simulate(designs: Floats, rng: np.random.Generator) -> Floats:
        values = problem.true_objectives(designs)
        return np.column_stack([values, *(function(designs) for function in functions)])

    limits = [replace(each, function=None) for each in problem.constraints]
    return Problem(
        problem.variables, problem.objectives, simulate, constraints=limits, name=problem.name
    )


def our_front(problem: Problem, seed: int, budget: int, **settings: Any) -> Floats:
    settings["result_size"] = RESULT_SIZE
    result = optimize(problem, None, "population-sa", budget, seed, settings=settings)
    return result.means[result.feasible]


def pymoo_front(problem: KnownProblem, seed: int, budget: int, journal: Journal) -> Floats:
    """NSGA-II with pymoo's defaults. It takes seconds, and is kept for the next time."""
    key = digest(pymoo.__version__, problem.name, budget, RESULT_SIZE, seed)
    if key not in journal.values:
        name = problem.name.replace("-", "_")
        theirs = _ForPymoo(problem) if name.startswith("mop") else pymoo_problem(name)
        found = minimize(theirs, NSGA2(pop_size=RESULT_SIZE), ("n_eval", budget), seed=seed)
        journal.write(key, found.F.tolist(), run=f"{problem.name}; seed {seed}")
    return np.array(journal.values[key])


def median_scores(problem: KnownProblem, fronts: Iterable[Floats]) -> Floats:
    """IGD+ and hypervolume ratio, with each objective from 0 to 1 along the true front."""
    truth = to_losses(problem, problem.front())
    box = ReferenceBox(truth)
    found = (to_losses(problem, front) for front in fronts)
    return np.median([(igd_plus(each, truth), box.ratio(each)) for each in found], axis=0)


def targets(seeds: Sequence[int], options: argparse.Namespace) -> bool:
    budget, peer_seeds = options.budgets[-1], seeds[: options.peer_seeds]
    print(f"NSGA-II has {len(peer_seeds)} of them.\n")
    journal = Journal(options.cache / "population.jsonl", "front")
    if options.fresh:
        journal.values.clear()
    _row("problem", "IGD+", "NSGA-II", "HV ratio", "NSGA-II")
    names, ahead, ratios = UNCONSTRAINED + CONSTRAINED, 0, []
    for name in names:
        problem = get_problem(name, noise=0)
        ours = median_scores(problem, (our_front(as_outputs(problem), s, budget) for s in seeds))
        theirs = median_scores(
            problem, (pymoo_front(problem, s, budget, journal) for s in peer_seeds)
        )
        _row(name, f"{ours[0]:.5f}", f"{theirs[0]:.5f}", f"{ours[1]:.4f}", f"{theirs[1]:.4f}")
        ahead += ours[0] <= theirs[0]
        ratios += [ours[1]] * (name in UNCONSTRAINED)
    claims = {
        f"Ratio of {LEAST_HV_RATIO} on {', '.join(UNCONSTRAINED)}": min(ratios) >= LEAST_HV_RATIO,
        f"IGD+ at or ahead of NSGA-II on half ({ahead} of {len(names)})": 2 * ahead >= len(names),
    }
    print()
    for claim, met in claims.items():
        print(f"{claim}: {'met' if met else 'MISSED'}")
    return all(claims.values())


def auto(seeds: Sequence[int], budgets: Sequence[int], names: Sequence[str]) -> None:
    print("Each cell is regret / hypervolume ratio. With no preference, steering is filtering.")
    for budget, wide in itertools.product(budgets, (True, False)):
        entrants = [each for each in ENTRANTS if wide or each != "steer"]
        print(f"\n{budget:,} evaluations, {'wide intervals' if wide else 'no preference'}")
        _row("problem", *entrants)
        table = []
        for name in names:
            problem = get_problem(name, noise=0)
            intervals = study_intervals(1, len(problem.objectives))
            scorer = Scorer(problem, Weights.from_intervals(intervals) if wide else None)
            table.append([_regret_and_ratio(scorer, each, budget, seeds) for each in entrants])
            _row(name, *(f"{regret:.1e} / {ratio:.3f}" for regret, ratio in table[-1]))
        regrets, ratios = np.array(table).transpose(2, 0, 1)
        regrets = regrets.clip(LEAST_REGRET)
        means = zip(np.exp(np.log(regrets).mean(axis=0)), np.nanmedian(ratios, axis=0), strict=True)
        _row("geometric / median", *(f"{regret:.1e} / {ratio:.3f}" for regret, ratio in means))
        _row("least regret on", *(regrets == regrets.min(axis=1, keepdims=True)).sum(axis=0))


def _regret_and_ratio(scorer: Scorer, entrant: str, budget: int, seeds: Sequence[int]) -> Floats:
    algorithm, settings = ENTRANTS[entrant]
    problem = as_outputs(scorer.problem)
    run = partial(optimize, problem, scorer.weights, algorithm, budget, settings=settings)
    scores = [scorer.score(run(seed)) for seed in seeds]
    return np.median(np.array([(s.regret, s.hv_ratio) for s in scores], dtype=float), axis=0)


def variants(seeds: Sequence[int], budget: int) -> None:
    def cell(problem: KnownProblem, **settings: Any) -> str:
        fronts = (our_front(problem, seed, budget, **settings) for seed in seeds)
        return "{:.5f} / {:.3f}".format(*median_scores(problem, fronts))

    print("Each cell is IGD+ / hypervolume ratio.\n")
    names = ("mop2", "zdt3")
    _row("settings", *names)
    for label, settings in VARIANTS.items():
        _row(label, *(cell(get_problem(name, noise=0), **settings) for name in names))
    print()
    _row("constraints", *CONSTRAINED)
    _row("on the variables", *(cell(get_problem(name, noise=0)) for name in CONSTRAINED))


def _row(label: str, *cells: object) -> None:
    print(f"{label:<19}" + "".join(f"{cell!s:>18}" for cell in cells), flush=True)


def measure(options: argparse.Namespace) -> bool:
    met = True
    for mode in [options.mode] if options.mode else options.usual_modes:
        count = options.seeds or (15 if mode == "targets" else 3)
        seeds = range(FIRST_SEED, FIRST_SEED + count)
        print(f"Medians of {count} seeds.")
        if mode == "targets":
            met = targets(seeds, options)
        elif mode == "auto":
            auto(seeds, options.budgets, options.auto_problems)
        else:
            variants(seeds, options.budgets[-1])
    return met


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("mode", nargs="?", choices=MODES, help="targets by default")
    add("--seeds", type=positive, metavar="N", help="15 for the targets, and 3 otherwise")
    add("--peer-seeds", type=positive, metavar="N", help="fewer for NSGA-II, which takes most time")
    add("--fresh", action="store_true", help="run NSGA-II again, even if its results are cached")
    parser.set_defaults(
        usual_modes=MODES[:1],
        budgets=(SMALL_BUDGET, BUDGET),
        auto_problems=AUTO_PROBLEMS,
        cache=CACHE,
    )
    tiny = {"usual_modes": MODES, "seeds": 1, "budgets": [1_000], "auto_problems": ["mop4"]}
    return run_benchmark(measure, parser, tiny, arguments)


if __name__ == "__main__":
    raise SystemExit(main())
