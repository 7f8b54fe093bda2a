"""SA and SA-IPI (Mattila, Virtanen and Hämäläinen, 2012; Mäkelin, 2013).

They differ only in the probability that one design beats another.
"""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.errors import MosaError
from mosa_core.search.annealing import dominance_probability
from mosa_core.search.annealing.archive import Archive
from mosa_core.search.annealing.proposal import Proposal
from mosa_core.search.columns import ROUNDING
from mosa_core.search.protocol import Algorithm, Estimates, Task
from mosa_core.search.settings import Setting

MAX_EXACT_VERTICES = 32

_SHARED_SETTINGS = (
    Setting(
        "replications",
        "Replications of each design",
        "How often each design is simulated (M). More gives surer means but fewer designs.",
        default=20,
        low=1,
        high=10_000,
    ),
    Setting(
        "temperature",
        "Temperature",
        "How readily the search moves to a worse design (T). At 0 it never does.",
        default=1.0,
        high=1_000,
    ),
    Setting(
        "archive_size",
        "Archive size",
        "The most designs that are kept (N).",
        default=100,
        low=1,
        high=1_000,
    ),
    Setting(
        "memory",
        "Designs that guide proposals",
        "Proposals gather near this many recently archived designs (m). At 0 they are uniform.",
        default=30,
        high=1_000,
    ),
    Setting(
        "step",
        "Largest step",
        "How far a variable can move at once (delta), as a share of its range.",
        default=1.0,
        low=1e-6,
        high=1,
        per_variable=True,
    ),
    Setting(
        "move_share",
        "Share of variables moved",
        "The share of the variables that each proposal changes. At least one always moves.",
        default=1.0,
        high=1,
    ),
)
_ESTIMATOR = Setting(
    "estimator",
    "Chance of dominance",
    "How the chance that one design beats another is worked out: its upper bound, its lower "
    "(Bonferroni) bound, or the exact normal probability, which is much slower.",
    default="upper",
    choices=("upper", "lower", "exact"),
)


class _Annealing(Algorithm):
    """Replicates one design at a time, and keeps those that others are least likely to beat."""

    def __init__(self, task: Task, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        self.replications = settings["replications"]
        if task.budget < 2 * self.replications:
            raise MosaError(
                f"{self.label} simulates each design {self.replications:,} times, so its search "
                f"needs at least {2 * self.replications:,} replications, and this budget leaves "
                f"it {task.budget:,}. Raise the budget, or lower the setting 'replications'."
            )
        self.rng = rng
        self.archive = Archive(settings["archive_size"], settings["temperature"])
        self.proposal = Proposal(
            task.levels,
            settings["step"],
            settings["move_share"],
            settings["memory"],
            task.unordered,
        )
        self.start = task.starts[0].copy() if len(task.starts) else None
        self.n_objectives, self.n_constraints = task.weights.n_objectives, task.n_constraints
        # Every column is summarised, and after them the weightings that designs are compared on.
        self.criteria = np.eye(task.n_columns)
        compared = self._compared(task) @ self.criteria[: self.n_objectives]
        self.first_compared = 0 if np.array_equal(compared, self.criteria) else task.n_columns
        self.criteria = np.vstack([self.criteria[: self.first_compared], compared])
        self.designs = np.zeros((self.archive.slots, len(task.levels)))
        self.summaries = np.zeros((self.archive.slots, 2, len(self.criteria)))
        self.counts = np.zeros(self.archive.slots, dtype=np.int64)

    @abstractmethod
    def _compared(self, task: Task) -> Floats:
        """The weightings (C, H) of the objectives on which designs are compared."""

    @abstractmethod
    def _compare(self, slot: int, losses: Floats) -> None:
        """Fill in the archive's chances for the design in `slot`, which gave `losses`."""

    def ask(self, most: int) -> Floats:
        if most < self.replications:
            return self.designs[:0]
        archive = self.archive
        if archive.steps:
            design = self.proposal.near(self.designs[archive.current], self.rng)
        elif self.start is not None:
            design, self.start = self.start, None  # if it fails, the search begins elsewhere
        else:
            design = self.proposal.anywhere(self.rng)
        self.designs[archive.candidate] = design
        return design[None].repeat(self.replications, axis=0)

    def tell(self, losses: Floats) -> None:
        slot = self.archive.candidate
        count = dominance_probability.summarise(losses, self.criteria, self.summaries[slot])
        if count < 2 and count < self.replications:
            return  # with no variance, a noisy value would pass for an exact one
        self.counts[slot] = count
        self._compare(slot, losses)
        feasible = True
        if self.n_constraints:
            limits = self.summaries[:, :, self.n_objectives :][:, :, : self.n_constraints]
            dominance_probability.put_feasible_first(limits.copy(), slot, self.archive.beats)
            feasible = limits[slot, dominance_probability.MEAN].max() <= ROUNDING
        # An archive with room takes anything, and its misses would lead the proposals astray.
        if self.archive.update(self.rng.random()) and (feasible or self.archive.current == slot):
            self.proposal.remember(self.designs[slot])

    def estimates(self) -> Estimates:
        slots = self.archive.members()
        columns, counts = self.summaries[slots, :, : self.criteria.shape[1]], self.counts[slots]
        variances = np.where(
            counts[:, None] > 1, columns[:, dominance_probability.VARIANCE], np.nan
        )
        return Estimates(
            self.designs[slots], columns[:, dominance_probability.MEAN].copy(), variances, counts
        )


class SA(_Annealing):
    """Compares designs objective by objective, as if their noise were independent."""

    label = "SA"
    summary = "Searches the whole front; the weights only filter what it finds."
    settings: ClassVar[tuple[Setting, ...]] = _SHARED_SETTINGS

    def _compared(self, task: Task) -> Floats:
        return np.eye(task.weights.n_objectives)

    def _compare(self, slot: int, losses: Floats) -> None:
        dominance_probability.compare(
            self.summaries,
            self.first_compared,
            slot,
            dominance_probability.PRODUCT,
            self.archive.beats,
        )


class SAIPI(_Annealing):
    """Compares designs by their utility at each vertex of the weight set."""

    label = "SA-IPI"
    summary = "Uses the weights to steer the search to the part of the front that they prefer."
    settings: ClassVar[tuple[Setting, ...]] = (*_SHARED_SETTINGS, _ESTIMATOR)

    def __init__(self, task: Task, settings: Mapping[str, Any], rng: np.random.Generator) -> None:
        super().__init__(task, settings, rng)
        n_vertices = len(task.weights.vertices)
        self.rule = (
            dominance_probability.LOWER
            if settings["estimator"] == "lower"
            else dominance_probability.UPPER
        )
        self.covariances: Floats | None = None  # of the mean losses; "exact" alone needs them
        if settings["estimator"] == "exact":
            if n_vertices > MAX_EXACT_VERTICES:
                raise MosaError(
                    f"The exact estimator takes weight sets of up to {MAX_EXACT_VERTICES} corners, "
                    f"and this one has {n_vertices:,}. Use the estimator 'upper' or 'lower'."
                )
            self.covariances = np.zeros((self.archive.slots, self.n_objectives, self.n_objectives))

    def _compared(self, task: Task) -> Floats:
        return task.weights.vertices

    def _compare(self, slot: int, losses: Floats) -> None:
        if self.covariances is None:
            dominance_probability.compare(
                self.summaries, self.first_compared, slot, self.rule, self.archive.beats
            )
        else:
            self._compare_exactly(slot, losses, self.covariances)

    def _compare_exactly(self, slot: int, losses: Floats, covariances: Floats) -> None:
        from mosa_core.search.annealing.orthant import orthant_chances  # imports scipy

        size, first, beats = self.n_objectives, self.first_compared, self.archive.beats
        valid = losses[~np.isnan(losses[:, 0]), :size]
        errors = valid - self.summaries[slot, dominance_probability.MEAN, :size]
        covariances[slot] = errors.T @ errors / max(len(valid) * (len(valid) - 1), 1)
        others = np.flatnonzero(self.counts)
        variances, axes = np.linalg.eigh(covariances[others] + covariances[slot])
        factors = self.criteria[first:, :size] @ (axes * np.sqrt(variances.clip(min=0))[:, None])
        means, spreads = self.summaries[:, :, first:].transpose(1, 0, 2)
        # Rounding must not put noise where the replications showed none.
        factors[spreads[others] + spreads[slot] == 0] = 0
        beats[slot, others], beats[others, slot] = orthant_chances(
            means[others] - means[slot], factors
        )
        beats[slot, slot] = 0
