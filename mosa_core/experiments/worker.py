"""Runs one cell and scores it. Worker processes load this module."""

from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any

import moocore
import numpy as np

from mosa_core.analysis.scoring import Scorer
from mosa_core.errors import MosaError
from mosa_core.experiments.grid import Cell
from mosa_core.experiments.outcome import INDICATORS, Outcome, Scores
from mosa_core.experiments.weight_sets import weights_for
from mosa_core.problems.simulators.remote import release
from mosa_core.search.result import Result

# Few, since scoring a result costs as much as a twentieth of a quick run.
CURVE_SHARES = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75)
MOST_FRONT_POINTS = 200


def answer(cell: dict[str, Any], _: np.random.Generator) -> dict[str, Any]:
    """A request of the worker protocol. All randomness comes from the cell's own seed."""
    return asdict(measure(Cell(**cell)))


def measure(cell: Cell) -> Outcome:
    scorer, search = _scorer(replace(cell, algorithm="", seed=0)), cell.search()
    marks = sorted({round(share * cell.budget) for share in CURVE_SHARES}) if cell.curves else []
    curve = []
    while not search.done:
        # Before the batch that would pass a mark, so that large batches gain nothing.
        passed = search.samples_used + len(search.ask()) if marks else 0
        while marks and marks[0] < passed:
            mark, so_far = marks.pop(0), search.result()
            if so_far.feasible.any():
                curve.append((mark, _rounded(_scores(scorer, so_far))))
        search.step()
    result = search.result()
    if not result.feasible.any():
        raise MosaError(result.error or "It found no feasible design. Raise the budget.")
    scores = _scores(scorer, result)
    curve += [(mark, _rounded(scores)) for mark in marks]
    front = _true_front(scorer, result) if len(result.problem.objectives) == 2 else []
    return Outcome(scores, result.samples_used, len(result.designs), curve, front, release())


@lru_cache(maxsize=512)
def _scorer(cell: Cell) -> Scorer:
    problem = cell.known_problem()
    return Scorer(problem, weights_for(cell.weights, len(problem.objectives)))


def _scores(scorer: Scorer, result: Result) -> Scores:
    scores = scorer.score(result)
    return {name: getattr(scores, name) for name in INDICATORS}


def _true_front(scorer: Scorer, result: Result) -> list[tuple[float, float]]:
    values = scorer.problem.true_objectives(result.designs[result.feasible])
    points = np.unique(values[moocore.is_nondominated(values)], axis=0)
    kept = np.linspace(0, len(points) - 1, min(len(points), MOST_FRONT_POINTS)).round().astype(int)
    return [(_short(first), _short(second)) for first, second in points[kept].tolist()]


def _rounded(scores: Scores) -> Scores:
    return {name: None if value is None else _short(value) for name, value in scores.items()}


def _short(value: float) -> float:
    """For what is only ever drawn."""
    return float(f"{value:.5g}")
