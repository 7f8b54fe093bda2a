"""The annealing step: whether to move to a candidate, and whether to archive it."""

import math

import numpy as np

from mosa_core.arrays import Floats, Ints, compiled
from mosa_core.search.state import Stateful


class Archive(Stateful):
    """Numbered slots for the members, the current design and the candidate.

    A design stays in its slot, so its pairwise chances are worked out only once.
    """

    def __init__(self, capacity: int, temperature: float) -> None:
        self.slots = capacity + 2
        self.temperature = temperature
        self.beats = np.zeros((self.slots, self.slots))  # the chance that a row beats a column
        self.scores = np.zeros(self.slots)  # a member's chances of losing to the others, summed
        self.entered = np.zeros(self.slots, dtype=np.int64)  # the step that archived it, or 0
        self.steps = 0
        self.current = 0
        self.candidate = 0

    def members(self) -> Ints:
        """The slots of the members, oldest first."""
        slots = np.flatnonzero(self.entered)
        return slots[np.argsort(self.entered[slots])]

    def update(self, uniform: float) -> bool:
        """Take a step, once `beats` covers the candidate. Return whether it was archived."""
        self.steps += 1
        self.current, self.candidate, archived = _step(
            self.beats,
            self.scores,
            self.entered,
            self.current,
            self.candidate,
            self.steps,
            self.temperature,
            uniform,
        )
        return archived


@compiled
def _step(
    beats: Floats,
    scores: Floats,
    entered: Ints,
    x: int,
    y: int,
    step: int,
    temperature: float,
    uniform: float,
) -> tuple[int, int, bool]:
    """The new current slot, a free slot, and whether y was archived. At the start, x is y."""
    slots = len(entered)
    against_x = against_y = 0.0
    size, worst, worst_score = 0, 0, -np.inf
    for z in range(slots):
        if entered[z]:
            size += 1
            against_x += beats[z, x]  # the diagonal is 0, so x does not count against itself
            against_y += beats[z, y]
            score = scores[z] + beats[y, z]
            if score > worst_score or (score == worst_score and entered[z] < entered[worst]):
                worst, worst_score = z, score

    gain = against_x + beats[y, x] - against_y - (0.0 if entered[x] else beats[x, y])
    if gain >= 0 or uniform < math.exp(gain / temperature):
        x = y

    full = size == slots - 2
    archived = not full or against_y < worst_score
    if archived:
        if full:
            entered[worst] = 0
        scores[y] = 0.0
        for z in range(slots):
            if entered[z]:
                scores[z] += beats[y, z] - (beats[worst, z] if full else 0.0)
                scores[y] += beats[z, y]
        entered[y] = step

    free = 0
    while entered[free] or free == x:
        free += 1
    return x, free, archived
