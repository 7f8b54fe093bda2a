"""How many "A or B?" questions bring worst-case regret under 1%, against random questions.

python -m benchmarks.questions [--people N]

Each simulated person has uniform random weights and 50 alternatives of their own, none dominated,
with three objectives. The random questioner is a fair one: it asks only about preferred
alternatives, and only where the answer is not yet known. It exits 1 if a target is missed.
"""

import argparse
from collections.abc import Callable, Sequence

import numpy as np

from benchmarks.command import positive, run_benchmark
from mosa_core.arrays import Floats
from mosa_core.preferences.answers import ABOUT_EQUAL, MAX_ANSWERS, TIE, Answer, Reply
from mosa_core.preferences.dominance import preferred_mask
from mosa_core.preferences.questions import GOOD_ENOUGH, next_question
from mosa_core.preferences.regret import least_regret, worst_regrets
from mosa_core.preferences.weights import Weights

ALTERNATIVES = 50
MOST_QUESTIONS = 8
# Utilities lie where the sum of their p-th powers is 1. The larger p, the more are best somewhere.
FRONTS = {"hollow": 0.7, "flat": 1.0, "round": 2.0, "sharp knee": 4.0}

Questioner = Callable[[Floats, Weights, Sequence[Answer]], tuple[int, int] | None]


def front(power: float, rng: np.random.Generator) -> Floats:
    points = rng.dirichlet(np.ones(3), ALTERNATIVES) ** (1 / power)
    return (points - points.min(axis=0)) / np.ptp(points, axis=0)


def at_random(rng: np.random.Generator) -> Questioner:
    def ask(utilities: Floats, weights: Weights, _: Sequence[Answer]) -> tuple[int, int]:
        rows = np.flatnonzero(preferred_mask(-utilities, weights))
        values = utilities[rows] @ weights.vertices.T
        leads = values[:, None] - values
        first, second = rng.choice(np.argwhere((leads > TIE).any(2) & (leads < -TIE).any(2)))
        return int(rows[first]), int(rows[second])

    return ask


def interview(
    utilities: Floats, truth: Floats, ask: Questioner, hesitant: bool = False
) -> tuple[int, float]:
    """The questions needed, and the true regret of the choice that they lead to.

    A hesitant person says "about equal" whenever that fits, so the questions may run out first.
    """
    weights = Weights.unrestricted(len(truth))
    answers: list[Answer] = []
    while (regrets := worst_regrets(utilities, weights)).min() >= GOOD_ENOUGH:
        pair = ask(utilities, weights, answers)
        if pair is None or len(answers) == MAX_ANSWERS:
            if hesitant:
                break
            return MAX_ANSWERS, float(regrets.min())
        lead = utilities[pair[0]] - utilities[pair[1]]
        reply = Reply.FIRST if lead @ truth > 0 else Reply.SECOND
        if hesitant and abs(lead @ truth) <= ABOUT_EQUAL * np.abs(lead).max():
            reply = Reply.EQUAL
        answers.append(Answer.about(utilities, *pair, reply))
        weights = weights.with_statements(answers[-1].statements())
    values = utilities @ truth
    return len(answers), float(values.max() - values[least_regret(utilities, regrets, weights)])


def measure(options: argparse.Namespace) -> bool:
    print("Questions: median (mean, most), then the largest true regret of the choice")
    print(f"{'front':12}{'chosen':>24}{'with about equal':>24}{'random':>24}")
    missed = False
    for name, power in FRONTS.items():
        outcomes = []
        for seed in range(options.people):
            rng = np.random.default_rng([seed, 5])
            case = front(power, rng), rng.dirichlet(np.ones(3))
            ways = ((next_question, False), (next_question, True), (at_random(rng), False))
            outcomes.append([interview(*case, ask, hesitant) for ask, hesitant in ways])
        counts, regrets = np.array(outcomes).T
        cells = [
            f"{np.median(each):g} ({each.mean():.1f}, {each.max():g}) {lost.max():.2%}"
            for each, lost in zip(counts, regrets, strict=True)
        ]
        chosen, _, random = np.median(counts, axis=1)
        met = chosen <= MOST_QUESTIONS and chosen < random
        missed |= not met
        line = f"{name:12}" + "".join(f"{cell:>24}" for cell in cells)
        print(line + ("" if met else "  MISSED"))
    print(f"Target: a median of at most {MOST_QUESTIONS}, and fewer than random questions need.")
    return not missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--people", type=positive, default=100, help="for each front (default: 100)"
    )
    return run_benchmark(measure, parser, tiny={"people": 1})


if __name__ == "__main__":
    raise SystemExit(main())
