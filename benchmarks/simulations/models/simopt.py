"""SimOpt's models as simulators. The package is imported only when one is built."""

import importlib
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from statistics import NormalDist
from typing import Any

import numpy as np
from scipy.stats import qmc

from mosa_core.arrays import Floats
from mosa_core.problems.cases.model import Draws, Model
from mosa_core.problems.parts import Variable

Replicate = Callable[..., dict[str, Any]]  # from factors, by name, to one replication's responses

_NORMAL = NormalDist()


class Stream(random.Random):
    """Stands in for SimOpt's MRG32k3a, which takes longer to create than a model does to run.

    Variates come from one uniform number each, so that evenly spread numbers give evenly spread
    variates.
    """

    def restart(self, seed: int, leading: Sequence[float]) -> None:
        """Give out the `leading` uniform numbers, and then those of `seed`."""
        self.random = chain(leading, _uniforms(seed)).__next__  # type: ignore[method-assign]

    def normalvariate(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        return mu + sigma * _NORMAL.inv_cdf(self.random())

    def betavariate(self, alpha: float, beta: float) -> float:
        if alpha != 1:
            return super().betavariate(alpha, beta)
        return 1 - (1 - self.random()) ** (1 / beta)


def _uniforms(seed: int) -> Iterator[float]:
    """A generator, so that a replication that needs none of them does not pay for seeding."""
    yield from iter(random.Random(seed).random, None)


@dataclass
class SimOptModel(Model):
    source: str  # the module and the class, under simopt.models
    decisions: list[Variable]
    respond: Callable[[Replicate, list[float]], Sequence[float]]  # a design's outputs
    depth: int  # about how many numbers a replication takes from its busiest stream
    factors: Mapping[str, Any] = field(default_factory=dict)
    n_outputs: int = 2  # type: ignore[misc]

    def __post_init__(self) -> None:
        super().__post_init__()
        module, name = self.source.split(".")
        kind = getattr(importlib.import_module(f"simopt.models.{module}"), name)
        # Some models rebuild this constant table several times in every replication.
        quicker = type(name, (kind,), {"specifications": kind.specifications})
        self._model = quicker(dict(self.factors))
        self._streams = [Stream() for _ in range(kind.n_rngs)]
        self._model.before_replicate(self._streams)

    @property
    def variables(self) -> list[Variable]:
        return self.decisions

    def draw(self, n: int, rng: np.random.Generator) -> Draws:
        return rng.integers(2**53, size=n).astype(float), np.empty((n, len(self._streams), 0))

    def draw_evenly(self, n: int, rng: np.random.Generator) -> Draws:
        """Replications that begin with scrambled Sobol' points: as unbiased, and more precise."""
        points = qmc.Sobol(len(self._streams) * self.depth, seed=rng).random(n)
        inside = points + 2.0**-31  # half of their spacing, so that none is 0
        return self.draw(n, rng)[0], inside.reshape(n, len(self._streams), self.depth)

    def run(self, designs: Floats, draws: Draws, outputs: Floats) -> None:
        rows = zip(designs.tolist(), draws[0].tolist(), draws[1].tolist(), strict=True)
        for row, (design, seed, leading) in enumerate(rows):
            for k, stream in enumerate(self._streams):
                stream.restart(int(seed) * len(self._streams) + k, leading[k])
            outputs[row] = self.respond(self._replicate, design)

    def _replicate(self, **factors: Any) -> dict[str, Any]:
        self._model.factors.update(factors)
        return self._model.replicate()[0]


def numbered(name: str, count: int, low: float, high: float, whole: bool = False) -> list[Variable]:
    return [Variable(f"{name} {k + 1}", low, high, integer=whole) for k in range(count)]
