"""Taking a design that breaks one of the leader's constraints back to the limit.

The best designs often lie on such a limit, where most steps between them cross it.
"""

import numpy as np
from scipy.spatial.distance import cdist

from mosa_core.arrays import Floats
from mosa_core.search.bilevel import constants as c
from mosa_core.search.state import Stateful


class ConstraintRepair(Stateful):
    """It remembers how recent steps changed the constraints, once the follower had answered."""

    def __init__(self, n_variables: int, n_limits: int) -> None:
        self.ends, self.steps = np.empty((2, 0, n_variables))
        self.changes = np.empty((0, n_limits))

    def remember(self, ends: Floats, steps: Floats, changes: Floats) -> None:
        useful = (np.abs(changes) > c.LEAST_CHANGE).any(axis=1) & ~np.isnan(changes).any(axis=1)
        for name, new in (("ends", ends), ("steps", steps), ("changes", changes)):
            every = np.vstack([getattr(self, name), new[useful]])
            setattr(self, name, every[-c.REPAIR_STEPS_KEPT :])

    def moves(self, points: Floats, limits: Floats, rng: np.random.Generator) -> Floats:
        """For each design, a short multiple of a nearby step that mends its worst constraint."""
        if not len(self.steps):
            return np.zeros_like(points)
        changes = self.changes[:, limits.argmax(axis=1)].T
        known = np.abs(changes) > c.LEAST_CHANGE
        factors = -c.OVERSHOOT * limits.max(axis=1)[:, None] / np.where(known, changes, np.inf)
        lengths = np.linalg.norm(self.steps, axis=1)
        errors = np.abs(factors) * lengths * (c.NEARBY + cdist(points, self.ends) + lengths)
        errors *= rng.uniform(*c.REPAIR_JITTER, errors.shape)
        best = np.where(known, errors, np.inf).argmin(axis=1)
        return factors[np.arange(len(points)), best, None] * self.steps[best]
