"""What a search has found, in the user's own units."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mosa_core.arrays import Floats, Ints, Mask, read_only
from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import (
    Problem,
    broken_limit,
    column_names,
    describe_design,
    mean_constraints,
    shown_values,
)
from mosa_core.search.history import MOST_BYTES, Recording

if TYPE_CHECKING:
    import pandas as pd

LEFT_OUT: Any = None  # a default that `__post_init__` replaces, once the shapes are known


@dataclass(frozen=True)
class Failure:
    """A design whose replication failed, and how."""

    design: tuple[float, ...]
    reason: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What a search has found, finished or not. It is immutable, and its arrays are read-only.

    `optimize` and `Search.result` make it. It has n designs, d variables, H objectives and m
    further outputs. Preferred designs come first, and infeasible ones last, led by the nearest
    miss.

    Attributes:
        designs: (n, d), in your units. A choice that is text is held as its index.
        means, stderr: (n, H), in your units and signs. `stderr` is NaN after one replication.
        utilities: (n, H) mean utilities: 1 at best, 0 at worst.
        outputs, output_stderr: (n, m) means of the further outputs that constraints limit, and
            then of a follower's objectives.
        replications: (n,) those behind each mean. 0 marks a model's estimate.
        failure_share: (n,) the share of each design's replications that failed. For one that was
            never run, it is a model's estimate, or NaN.
        reliable: (n,) False for a design that fails clearly more often than others.
        rare_events: (n, H + m) True where a rare large outcome sways that mean, with too few
            replications to judge it. The standard error is then widened.
        feasible: (n,) reliable, and with its estimated means within their limits.
        preferred: (n,) feasible, and beaten by no feasible design at all the allowed weights.
        confirmed: Whether the values come from fresh replications. If they also picked the
            designs, they are optimistic.
        proposed: (H,) whether the search chose that objective's best or worst value.
        samples_used, samples_failed: The replications spent, and those of them that failed.
        follower_samples: Those of `samples_used` that were evaluations of a follower's model.
        failures: The first 20 designs that failed, each with `design` and `reason`.
        error: Why the search gave up before its budget, or None.
        problem: The problem, with any proposed ranges filled in.
        weights, algorithm, settings, budget, seed: What the run used, with defaults filled in.

    >>> from mosa_core import get_problem, optimize
    >>> result = optimize(get_problem("mop1"), algorithm="sa", budget=100)
    >>> result.means.shape == (len(result.designs), 2)
    True
    >>> result.algorithm, result.samples_used, result.confirmed
    ('sa', 100, False)
    """

    designs: Floats = field(repr=False)
    means: Floats = field(repr=False)
    stderr: Floats = field(repr=False)
    utilities: Floats = field(repr=False)
    outputs: Floats = field(repr=False)
    output_stderr: Floats = field(repr=False)
    replications: Ints = field(repr=False)
    feasible: Mask = field(repr=False)
    preferred: Mask = field(repr=False)
    proposed: Mask = field(repr=False)
    confirmed: bool
    samples_used: int
    samples_failed: int
    failures: tuple[Failure, ...] = field(repr=False)
    follower_samples: int = 0
    error: str | None
    problem: Problem = field(repr=False)
    weights: Weights = field(repr=False)
    algorithm: str
    settings: Mapping[str, Any] = field(repr=False)
    budget: int
    seed: int
    _beliefs: Floats = field(repr=False)  # (n, H) losses that pool all that the search knows
    failure_share: Floats = field(default=LEFT_OUT, repr=False)
    reliable: Mask = field(default=LEFT_OUT, repr=False)
    rare_events: Mask = field(default=LEFT_OUT, repr=False)
    # (n, H, n, H) of the errors of the mean losses; None if they are independent
    _correlation: Floats | None = field(default=None, repr=False)
    _repeats_noise: bool = False  # the simulator gave the same varied rows under another seed
    _agreed: bool = False  # the opening probe simulated designs twice, and each pair agreed
    _history: Recording | None = field(default=None, repr=False)  # None once it has been stored

    def __post_init__(self) -> None:
        count, size = np.shape(self.means)
        defaults: dict[str, Any] = {
            "failure_share": np.full(count, np.nan if self.samples_failed else 0.0),
            "reliable": np.ones(count, dtype=bool),
            "rare_events": np.zeros((count, size + np.shape(self.outputs)[1]), dtype=bool),
        }
        # By shape, so that `dataclasses.replace` can change the rows without naming these.
        for name, default in defaults.items():
            if np.shape(getattr(self, name)) != default.shape:
                object.__setattr__(self, name, read_only(default))
        if self._correlation is not None and self._correlation.shape != (count, size) * 2:
            object.__setattr__(self, "_correlation", None)

    @property
    def estimated(self) -> bool:
        """Whether the figures are a model's estimates, and not means of replications.

        >>> from mosa_core import get_problem, optimize
        >>> result = optimize(get_problem("mop1"), algorithm="sa", budget=100)
        >>> result.estimated
        False
        """
        return bool(len(self.designs)) and not self.replications.any()

    def recommend(self, w: ArrayLike) -> int:
        """The row of the feasible design to choose at one weight vector.

        After confirmation it also draws on what the search learnt, so it can differ from the best
        fresh mean. With nothing feasible it raises `MosaError`, which names the nearest miss.

        Args:
            w: A weight for each objective, 0 or more. They are scaled to add up to 1.

        >>> from mosa_core import get_problem, optimize
        >>> result = optimize(get_problem("mop1"), algorithm="sa", budget=100)
        >>> result.designs[result.recommend([2, 1])].shape
        (1,)
        """
        return int(recommendations(self, _weight_vector(w, len(self.problem.objectives))[None])[0])

    def difference_stderr(self, first: int, second: int) -> Floats:
        """The standard error of `means[first] - means[second]`, for each objective, (H,).

        Designs that were measured on shared seeds, or estimated by one model, err together. So this
        can be far smaller than either design's own `stderr`.

        Args:
            first, second: Rows of the result.

        >>> from mosa_core import get_problem, optimize
        >>> result = optimize(get_problem("mop1"), algorithm="sa", budget=100)
        >>> result.difference_stderr(0, 1).shape
        (2,)
        """
        first, second = (_row(row, len(self.designs)) for row in (first, second))
        if first == second:
            return np.zeros(self.means.shape[1])
        one, other = self.stderr[first], self.stderr[second]
        shared = 0 if self._correlation is None else self._correlation[first, :, second].diagonal()
        # In this form nothing cancels when the correlation is close to 1.
        return np.sqrt((one - other) ** 2 + 2 * one * other * np.maximum(1 - shared, 0))

    def history(self) -> "pd.DataFrame":
        """A row for each replication, in order: variables, outputs, seed, phase and failure.

        Rows with the same `seed` met the same random numbers. A row that failed has no outputs,
        and says why under `failure`. Rows that were given as `known` come first, in the phase
        "past". The table can be given as `known` to another search.

        A search holds up to 64 MiB of rows, and warns here if it had more. A journal has all.

        >>> from mosa_core import get_problem, optimize
        >>> result = optimize(get_problem("mop1"), algorithm="sa", budget=100)
        >>> table = result.history()
        >>> len(table), list(table.columns)
        (100, ['x1', 'f1', 'f2', 'seed', 'phase', 'failure'])
        """
        recording = self._history
        if recording is None:
            recording = Recording((), missing=self.samples_used)
        if recording.missing:
            warnings.warn(
                f"The history lacks {recording.missing:,} of {self.samples_used:,} replications, "
                f"since a search holds {MOST_BYTES // 2**20} MiB of them. With journal=, all are "
                "kept on disk.",
                stacklevel=2,
            )
        return recording.rows(self.problem).to_frame(self.problem)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each design: variables, means, standard errors, replications and marks.

        Labels are text, and whole numbers integers. Where they apply, it also has `<name>_utility`,
        `feasible`, `failure_share`, `reliable` and `<name>_rare_event`. A column whose name you
        already use gains a `_`.

        >>> from mosa_core import get_problem, optimize
        >>> result = optimize(get_problem("mop1"), algorithm="sa", budget=100)
        >>> list(result.to_frame().columns)
        ['x1', 'f1', 'f2', 'f1_stderr', 'f2_stderr', 'replications', 'preferred', 'confirmed']
        """
        import pandas as pd  # slow to import, and most runs never need it

        problem = self.problem
        columns: list[tuple[str, Any]] = [
            (variable.name, shown_values(variable, values))
            for variable, values in zip(problem.variables, self.designs.T, strict=True)
        ]
        names = column_names(problem)
        errors = [*self.stderr.T, *self.output_stderr.T]
        columns += zip(names, [*self.means.T, *self.outputs.T], strict=True)
        columns += zip((f"{name}_stderr" for name in names), errors, strict=True)
        # A curved utility cannot be worked out from the mean.
        for h, objective in enumerate(problem.objectives):
            if objective.risk:
                columns.append((f"{objective.name}_utility", self.utilities[:, h]))
        columns.append(("replications", self.replications))
        if mean_constraints(problem) or not self.reliable.all():
            columns.append(("feasible", self.feasible))
        columns += [
            ("preferred", self.preferred),
            ("confirmed", np.full(len(self.designs), self.confirmed)),
        ]
        if self.samples_failed:
            columns += [("failure_share", self.failure_share), ("reliable", self.reliable)]
        columns += rare_event_columns(names, self.rare_events)
        table: dict[str, Any] = {}
        for name, values in columns:
            while name in table:  # the user's own names come first and keep their spelling
                name += "_"
            table[name] = values
        return pd.DataFrame(table)


def recommendations(result: Result, points: Floats) -> Ints:
    """`result.recommend(w)` for each row of `points` (k, H), which are not checked."""
    if not len(result.designs):
        advice = result.error or "Let the search run further."
        raise MosaError(f"There is no design to recommend. {advice}")
    if not result.feasible.any():
        raise MosaError(nothing_feasible(result))
    weights = points / points.sum(axis=1, keepdims=True)
    inside = result.weights.contains_each(weights)
    allowed = np.where(inside[:, None], result.preferred, result.feasible)
    # A product for each row, so that near-ties round alike however many rows there are.
    losses = (result._beliefs @ weights[:, :, None])[:, :, 0]
    return np.where(allowed, losses, np.inf).argmin(axis=1)


def nothing_feasible(result: Result) -> str:
    """What to tell the user of a result that has designs, but no feasible one."""
    problem = result.problem
    means = dict(zip(column_names(problem), [*result.means[0], *result.outputs[0]], strict=True))
    misses = [broken_limit(each, means[each.name]) for each in mean_constraints(problem)]
    return (
        "No feasible design was found. The nearest miss is "
        f"({describe_design(problem, result.designs[0])}), "
        f"{cause_and_remedy(misses, result.reliable, result.failure_share, 0)}"
    )


def cause_and_remedy(misses: Sequence[str], reliable: Mask, shares: Floats, row: int) -> str:
    """How a message on the nearest miss ends. `misses` has `broken_limit` for each of its means."""
    causes = [f"the mean of {miss}" for miss in misses if miss]
    remedies = []
    if causes or reliable[row]:
        remedies.append("Loosen a limit, widen the bounds or raise the budget.")
    if not reliable[row]:
        share = f" ({shares[row]:.0%} of its replications)" if shares[row] > 0 else ""
        causes.append(f"the simulator fails clearly more often than at other designs{share}")
        remedies.append("Mend the simulator, or narrow the bounds to where it works.")
    elif not reliable.all():
        remedies.append("Other designs were set aside because the simulator fails too often there.")
    return f"where {'; '.join(causes) or 'a limit is missed'}. {' '.join(remedies)}"


def rare_event_columns(names: Sequence[str], rare_events: Mask) -> list[tuple[str, Mask]]:
    """For a table: a column for each output that a rare outcome sways in some design."""
    pairs = zip(names, rare_events.T, strict=True)
    return [(f"{name}_rare_event", marks) for name, marks in pairs if marks.any()]


def _row(row: object, count: int) -> int:
    if isinstance(row, bool) or not isinstance(row, int | np.integer) or not -count <= row < count:
        rows = f"a whole number from 0 to {count - 1}" if count else "but it has none yet"
        raise MosaError(f"Give a row of the result, {rows}; got {row!r}.")
    return int(row) % count


def _weight_vector(w: ArrayLike, size: int) -> Floats:
    try:
        weight = np.asarray(w, dtype=float)
    except (TypeError, ValueError):
        weight = np.empty(0)
    if weight.shape != (size,) or not np.isfinite(weight).all():
        raise MosaError(f"Give {size} numbers as the weights, one for each objective, not {w!r}.")
    if weight.min() < -1e-9 or weight.sum() <= 0:
        raise MosaError(f"Weights must be 0 or more, and not all 0; got {weight.tolist()}.")
    return weight
