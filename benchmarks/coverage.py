"""How often the 95% intervals of a confirmed short list hold the true value."""

import argparse
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mosa_core import Weights, optimize
from mosa_core.arrays import Floats, Mask
from mosa_core.charts.margins import margins
from mosa_core.problems.catalogue import get_problem
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import objective_ranges

Noise = Callable[[tuple[int, ...], np.random.Generator], Floats]

PROBLEM = "drift-plain3"
TARGET = (0.93, 0.97)
NOISES: dict[str, Noise] = {
    "normal": lambda shape, rng: rng.standard_normal(shape),
    "heavy-tailed": lambda shape, rng: rng.standard_t(3, shape) / np.sqrt(3),
    "skewed": lambda shape, rng: rng.standard_exponential(shape) - 1,
}
# (algorithm, noise, budget, runs)
STUDIES = (
    ("sa-ipi-adaptive", "normal", 200, 600),
    ("sa-ipi-adaptive", "normal", 2_000, 150),
    ("sa-ipi-adaptive", "heavy-tailed", 2_000, 150),
    ("sa-ipi-adaptive", "skewed", 2_000, 150),
    ("sa-ipi-adaptive", "normal", 50_000, 50),
    ("sa-ipi", "normal", 10_000, 100),
)


def hits(algorithm: str, noise: str, budget: int, seed: int) -> Mask:
    """For each mean of one run, whether the interval shown, and ± 1.96 errors, holds the truth."""
    known = get_problem(PROBLEM)
    assert isinstance(known, KnownProblem)
    best, worst = objective_ranges(known)

    def simulate(designs: Floats, rng: np.random.Generator) -> Floats:
        truth = known.true_objectives(designs)
        return truth + 0.2 * (worst - best) * NOISES[noise](truth.shape, rng)

    weights = Weights.unrestricted(len(best))
    result = optimize(
        replace(known, simulate=simulate), weights, algorithm, budget, seed, confirm=True
    )
    misses = np.abs(result.means - known.true_objectives(result.designs))
    return np.stack([misses <= margins(result), misses <= 1.96 * result.stderr], -1).reshape(-1, 2)


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print("| Algorithm | Noise | Budget | Runs | Intervals | As shown | ± 1.96 errors |")
    print("|---" * 7 + "|")
    met = True
    for algorithm, noise, budget, runs in STUDIES:
        found = np.vstack([hits(algorithm, noise, budget, seed) for seed in range(runs)])
        shown, plain = found.mean(axis=0)
        inside = bool(TARGET[0] <= shown <= TARGET[1])
        met &= inside
        cells = [f"`{algorithm}`", noise, f"{budget:,}", f"{runs}", f"{len(found):,}"]
        cells += [f"{shown:.1%}", f"{plain:.1%}"]
        print("|", " | ".join(cells), "|" if inside else "| MISSED", flush=True)
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
