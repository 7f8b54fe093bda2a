"""How often the 95% intervals of means and of differences hold the true value."""

import argparse
from functools import cache
from itertools import combinations

import numpy as np
from scipy.special import stdtrit

from benchmarks.closed_forms import CLOSED_FORMS, Known
from benchmarks.command import run_benchmark
from mosa_core import Result, Search, Weights, get_problem
from mosa_core.arrays import Floats
from mosa_core.presentation.margins import margins
from mosa_core.problems.cases.model import Model

TARGET = (0.93, 0.97)
WEIGHTS = {2: [(0.2, 0.8), (0.2, 0.8)], 3: [(0.25, 0.45), (0.2, 0.4), (0.25, 0.45)]}
LEAST_INTERVALS = 30  # fewer say nothing about coverage
STOPS = (0.1, 0.25, 0.5, 0.75)  # shares of the budget at which a run is looked at
TRUE_REPLICATIONS = 4_000  # for a case; their error is a tenth of a confirmed mean's


def _case(name: str) -> Known:
    problem = get_problem(name)
    model = problem.simulate
    assert isinstance(model, Model)
    draws = model.draw(TRUE_REPLICATIONS, np.random.default_rng([0, 0, 0, 1]))

    @cache
    def mean(design: tuple[float, ...]) -> Floats:
        outputs = np.empty((TRUE_REPLICATIONS, model.n_outputs))
        model.run(np.tile(design, (TRUE_REPLICATIONS, 1)), draws, outputs)
        return outputs.mean(axis=0)[: len(problem.objectives)]

    return Known(problem, lambda designs: np.array([mean(tuple(each)) for each in designs]))


NOISES = "normal", "heavy-tailed", "exponential", "proportional", "stock", "yes-or-no", "rare"
MODELS = *NOISES, "inventory", "clinic"
ADAPTIVE = "sa-ipi-adaptive"
# (model, algorithm, budget, runs)
STUDIES = (
    ("normal", ADAPTIVE, 200, 600),
    *((name, ADAPTIVE, 1_000, 200) for name in MODELS),
    *((name, ADAPTIVE, 10_000, 100) for name in ("stock", "rare")),
    *((name, "gp", 1_000, 30) for name in MODELS if name != "clinic"),
    ("normal", "sa-ipi", 10_000, 100),
)


def _hits(misses: Floats, halves: Floats, warned: np.ndarray) -> Floats:
    """How many intervals there are, hold the truth, come with a warning, and do either.

    A figure that is exact, and is shown so, says nothing about the intervals.
    """
    counted = np.isfinite(halves) & (np.maximum(halves, np.abs(misses)) > 1e-9)
    held = np.abs(misses) <= halves
    return np.array([(each & counted).sum() for each in (counted, held, warned, held | warned)])


def _of_means(result: Result, truth: Floats, rows: slice | list[int]) -> Floats:
    warned = result.rare_events[rows, : truth.shape[1]]
    return _hits(result.means[rows] - truth, margins(result)[rows], warned)


def one_run(known: Known, algorithm: str, budget: int, seed: int) -> Floats:
    """`_hits` of the final means, of their differences, and of the advice when stopped."""
    weights = Weights.from_intervals(WEIGHTS[len(known.problem.objectives)])
    search = Search(known.problem, weights, algorithm, budget, seed, confirm=algorithm != "gp")
    hits = np.zeros((3, 4))
    for share in (*STOPS, np.inf):
        while not search.done and search.samples_used < share * budget:
            search.step()
        result = search.result()
        if not (result.confirmed or search.done) and result.feasible.any():
            rows = [result.recommend(weights.centre)]
            hits[2] += _of_means(result, known.means(result.designs[rows]), rows)
    truth = known.means(result.designs)
    hits[0] = _of_means(result, truth, slice(None))
    misses, rare = result.means - truth, result.rare_events[:, : truth.shape[1]]
    freedom = np.where(result.replications > 1, result.replications - 1, 1e9)
    for i, j in combinations(range(len(truth)), 2):
        halves = result.difference_stderr(i, j) * stdtrit(freedom[i], 0.975)
        hits[1] += _hits(misses[i] - misses[j], halves, rare[i] | rare[j])
    return hits


def _cell(hits: Floats, judged: bool) -> tuple[str, bool]:
    """Where warnings are common, an interval may be wider than it need be."""
    if hits[0] < LEAST_INTERVALS:
        return "", True
    held, warned, either = hits[1:] / hits[0]
    if warned < 1 - TARGET[0]:
        return f"{held:.1%}", not judged or TARGET[0] <= round(held, 3) <= TARGET[1]
    text = f"{held:.1%}; {either:.1%} with the {warned:.0%} warned"
    return text, not judged or either >= TARGET[0]


def measure(options: argparse.Namespace) -> bool:
    met = True
    chosen = [s for s in STUDIES if s[0] in options.models and options.algorithm in (None, s[1])]
    print("| Noise | Algorithm | Budget | Runs | Means | Differences | Stopped early |")
    print("|---" * 7 + "|")
    for name, algorithm, budget, runs in chosen:
        budget, runs = options.budget or budget, options.runs or runs
        known = CLOSED_FORMS.get(name) or _case(name)
        hits = np.sum([one_run(known, algorithm, budget, seed) for seed in range(runs)], axis=0)
        hits[2] *= algorithm != "sa-ipi"  # an annealer's unconfirmed means are known to flatter
        cells = [_cell(each, judged=row < 2) for row, each in enumerate(hits)]
        met &= all(inside for _, inside in cells)
        texts = [text + " MISSED" * (not inside) for text, inside in cells]
        print(
            "|",
            " | ".join([name, f"`{algorithm}`", f"{budget:,}", f"{runs}", *texts]),
            "|",
            flush=True,
        )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=[*MODELS])
    parser.add_argument("--algorithm", choices=sorted({each[1] for each in STUDIES}))
    parser.set_defaults(budget=None, runs=None)  # each study has its own
    tiny = {"models": ["normal", "inventory"], "budget": 200, "runs": 1}
    return run_benchmark(measure, parser, tiny)


if __name__ == "__main__":
    raise SystemExit(main())
