"""Small models with many kinds of noise, whose true means have closed forms."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mosa_core import Objective, Problem, Variable
from mosa_core.arrays import Floats

Noise = Callable[[Floats, np.random.Generator], Floats]


@dataclass(frozen=True)
class Known:
    """A problem, and the true means of its objectives."""

    problem: Problem
    means: Callable[[Floats], Floats]


def _known(simulate: Noise, means: Callable[[Floats], Floats], labels: int = 0) -> Known:
    variables = [Variable(f"x{j}", 0, 1) for j in range(3)]
    variables += [Variable(f"label {j}", choices=[*"abcdefgh"]) for j in range(labels)]
    return Known(Problem(variables, [Objective(n, best=0, worst=1) for n in "ab"], simulate), means)


def _bowls(x: Floats) -> Floats:
    return np.column_stack([((x - 0.1) ** 2).mean(axis=1), ((x - 0.9) ** 2).mean(axis=1)])


def _added(noise: Noise) -> Known:
    """Bowls, with noise that no seed can share between designs."""

    def simulate(x: Floats, rng: np.random.Generator) -> Floats:
        own = np.random.default_rng([int(rng.integers(2**62)), zlib.crc32(x.tobytes())])
        return _bowls(x) + 0.2 * noise(np.zeros((len(x), 2)), own)

    return _known(simulate, _bowls)


def _proportional(x: Floats, rng: np.random.Generator) -> Floats:
    return (_bowls(x) + 0.1) * rng.lognormal(-0.125, 0.5, (len(x), 2)) - 0.1


def _stock(x: Floats, demand: Floats) -> Floats:
    return np.column_stack([(x - demand).clip(0).mean(1), (demand - x).clip(0).mean(1)])


def _stock_means(x: Floats) -> Floats:
    short = 0.5 * np.exp(-2 * x).mean(axis=1)  # of exponential demand with mean 0.5
    return np.column_stack([x.mean(axis=1) - 0.5 + short, short])


def _loss(size: float) -> Known:
    """Spending lowers the chance of a loss of `size`, whose mean is 1 with no spending."""

    def means(x: Floats) -> Floats:
        return np.column_stack([(x**2).mean(axis=1), np.exp(-3 * x.mean(axis=1))])

    def simulate(x: Floats, rng: np.random.Generator) -> Floats:
        cost, mean = means(x).T
        return np.column_stack([cost, size * (rng.random(len(x)) < mean / size)])

    return _known(simulate, means)


def _threshold(x: Floats, share: np.ndarray | float) -> Floats:
    """Beyond 0.35 in the first variable, a `share` of the runs lose 15 more."""
    return _bowls(x) + np.outer(15 * (x[:, 0] > 0.35) * share, [1, 0])


def _penalised(x: Floats) -> Floats:
    return _bowls(x) + np.outer(30 * (x[:, 0] + x[:, 1] ** 2 - 0.5).clip(0), [0, 1])


def _labelled(x: Floats) -> Floats:
    return _bowls(x[:, :3]) + (np.sin(7 * x[:, 3:] + np.arange(5)) ** 2).mean(axis=1, keepdims=True)


def _noisy(means: Callable[[Floats], Floats], labels: int = 0) -> Known:
    return _known(lambda x, rng: means(x) * rng.normal(1, 0.2, (len(x), 2)), means, labels)


CLOSED_FORMS = {
    "normal": _added(lambda zeros, rng: rng.normal(zeros)),
    "heavy-tailed": _added(lambda zeros, rng: rng.standard_t(zeros + 3) / 3**0.5),
    "exponential": _added(lambda zeros, rng: rng.exponential(zeros + 1) - 1),
    "proportional": _known(_proportional, _bowls),
    "stock": _known(lambda x, rng: _stock(x, rng.exponential(0.5, x.shape)), _stock_means),
    "yes-or-no": _loss(1),
    "rare": _loss(50),
    "threshold": _known(
        lambda x, rng: _threshold(x, rng.random(len(x)) < 0.02), lambda x: _threshold(x, 0.02)
    ),
    "penalty": _noisy(_penalised),
    "labels": _noisy(_labelled, labels=5),
}
