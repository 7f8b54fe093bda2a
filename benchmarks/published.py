"""SA and SA-IPI on ZDT1 with weight set 1, beside the medians that Mäkelin (2013) published.

python -m benchmarks.published [--seeds N]
"""

import argparse
from collections.abc import Mapping
from typing import Any

import numpy as np

from benchmarks.command import positive, run_benchmark
from mosa_core.analysis.scoring import Scorer
from mosa_core.experiments import published
from mosa_core.experiments.grid import Case
from mosa_core.preferences.weights import Weights
from mosa_core.problems.catalogue import get_problem
from mosa_core.problems.published import study_intervals
from mosa_core.search.driver import optimize

BUDGET = 50_000
SEEDS = 15
MOST_GD = 0.07
LEAST_HV_RATIO = 0.6


def medians(
    algorithm: str, settings: Mapping[str, Any], seeds: int = SEEDS, budget: int = BUDGET
) -> tuple[float, float]:
    """The median GD and hypervolume ratio over seeds 0 to `seeds` - 1."""
    problem = get_problem("zdt1")
    weights = Weights.from_intervals(study_intervals(1, 2))
    scorer = Scorer(problem, weights)
    scores = [
        scorer.score(optimize(problem, weights, algorithm, budget, seed, settings=settings))
        for seed in range(seeds)
    ]
    gd, hv_ratio = np.median(np.array([(s.gd, s.hv_ratio) for s in scores], dtype=float), axis=0)
    return float(gd), float(hv_ratio)


def measure(options: argparse.Namespace) -> bool:
    seeds = options.seeds
    print(f"Medians of {seeds} seeds. Target: GD <= {MOST_GD}, ratio >= {LEAST_HV_RATIO}.\n")
    print("algorithm  settings   GD (published)  hypervolume ratio (published)")
    choices = {"default": {}, "published": get_problem("zdt1").published_settings}
    all_met = True
    for algorithm in ("sa", "sa-ipi"):
        his = published.medians()[Case("zdt1", "1", 0.2), algorithm]
        for name, settings in choices.items():
            gd, ratio = medians(algorithm, settings, seeds, options.budget)
            met = gd <= MOST_GD and ratio >= LEAST_HV_RATIO
            all_met &= met
            print(
                f"{algorithm:<10} {name:<10} {gd:.3f} ({his.gd})   {ratio:.3f} ({his.hv_ratio})"
                f"   {'met' if met else 'MISSED'}"
            )
    return all_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=positive, default=SEEDS)
    parser.set_defaults(budget=BUDGET)
    return run_benchmark(measure, parser, tiny={"seeds": 1, "budget": 2_000})


if __name__ == "__main__":
    raise SystemExit(main())
