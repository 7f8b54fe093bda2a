"""A short run of SA-IPI, with what it weighed at every step."""

import math
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.lessons.models.delivery import delivery, outcomes, weights_around
from mosa_core.problems.problem import to_losses
from mosa_core.search.annealing.algorithm import SAIPI
from mosa_core.search.annealing.dominance_probability import MEAN
from mosa_core.search.protocol import Task
from mosa_core.search.settings import complete_settings

STEPS = 60
REPLICATIONS = 10
ARCHIVE_SIZE = 6
WEIGHT, HALF_WIDTH = 0.5, 0.2


@dataclass(frozen=True, eq=False)
class Step:
    """Plans are given by their estimated cost and time."""

    current: Floats
    proposal: Floats
    archive: Floats  # (n, 2), before the step
    current_score: float
    proposal_score: float
    draw: float
    moved: bool
    archived: bool
    dropped: Floats  # (0 or 1, 2), the member that made room

    @property
    def worse_by(self) -> float:
        return self.proposal_score - self.current_score


def chance_of_moving(worse_by: float, temperature: float) -> float:
    if worse_by <= 0:
        return 1.0
    return math.exp(-worse_by / temperature) if temperature else 0.0


@lru_cache(maxsize=64)
def walk(temperature: float, seed: int) -> tuple[Step, ...]:
    problem, (own, noise) = delivery(), np.random.default_rng(seed).spawn(2)
    assert problem.simulate is not None
    task = Task(
        np.zeros(2, dtype=np.int64),
        weights_around(WEIGHT, HALF_WIDTH),
        budget=(STEPS + 1) * REPLICATIONS,
        starts=np.array([[0.8, 0.9]]),  # a poor plan, so that there is a way to go
    )
    given = {"replications": REPLICATIONS, "archive_size": ARCHIVE_SIZE, "step": 0.3, "memory": 0}
    settings = complete_settings(SAIPI.settings, given | {"temperature": temperature}, 2)
    search = SAIPI(task, settings, own)
    steps = []
    for _ in range(STEPS + 1):
        measured = np.asarray(problem.simulate(search.ask(REPLICATIONS), noise))
        steps.append(_step(search, to_losses(problem, measured)))
    return tuple(steps[1:])  # the first only measures the start


def _step(search: SAIPI, losses: Floats) -> Step:
    archive = search.archive
    current, proposal, members = archive.current, archive.candidate, archive.members()
    draw = deepcopy(search.rng).random()  # the number that the search is about to draw
    search.tell(losses)
    plans = outcomes(search.summaries[:, MEAN, :2])
    scores = archive.beats[np.union1d(members, [current, proposal])].sum(axis=0)
    return Step(
        plans[current],
        plans[proposal],
        plans[members],
        float(scores[current]),
        float(scores[proposal]),
        draw,
        moved=archive.current == proposal,
        archived=proposal in archive.members(),
        dropped=plans[np.setdiff1d(members, archive.members())],
    )
