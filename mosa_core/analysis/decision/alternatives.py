"""The one value that every analysis of a decision works on, whether from a run or a table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from mosa_core.analysis.decision.pairing import Pairing
from mosa_core.arrays import Floats, Ints, Mask, read_only
from mosa_core.errors import MosaError
from mosa_core.problems.problem import (
    Constraint,
    Objective,
    Problem,
    column_names,
    mean_constraints,
)
from mosa_core.search.columns import LEAST_RISK, ROUNDING
from mosa_core.search.result import LEFT_OUT, Result


@dataclass(frozen=True, eq=False, kw_only=True)
class Alternatives:
    """Things to choose among, with what is known of each. Immutable."""

    title: str
    names: Sequence[str] = field(repr=False)
    objectives: Sequence[Objective]  # each with its best and worst value
    means: Floats = field(repr=False)  # (n, H) in the user's units and signs
    stderr: Floats = field(repr=False)  # (n, H); NaN where one replication cannot tell
    utilities: Floats = field(repr=False)  # (n, H): 1 at best, 0 at worst
    replications: Ints = field(repr=False)  # (n,)
    confirmed: Mask = field(repr=False)  # (n,) False where the means also picked the design
    correlation: Floats = field(repr=False)  # (H, H) of the noise in one row's utilities
    outputs: Floats = field(repr=False)  # (n, m) means of further outputs that have limits
    output_stderr: Floats = field(repr=False)  # (n, m)
    designs: Floats = field(repr=False)  # (n, d); a table has no columns here
    problem: Problem | None = field(default=None, repr=False)  # None for a table
    # The rest is as in a `Result`, and a table has none of it.
    pairing: Pairing = field(default=LEFT_OUT, repr=False)  # it overrides `correlation`
    failure_share: Floats = field(default=LEFT_OUT, repr=False)  # (n,)
    reliable: Mask = field(default=LEFT_OUT, repr=False)  # (n,)
    rare_events: Mask = field(default=LEFT_OUT, repr=False)  # (n, H + m)
    samples_failed: int = 0
    agreed: bool = False  # whether replications that are not counted here all agreed
    repeats_noise: bool = False

    def __post_init__(self) -> None:
        count, size = self.means.shape
        defaults = {
            "pairing": Pairing(np.arange(0), np.empty((0, size, 0, size))),
            "failure_share": np.zeros(count),
            "reliable": np.ones(count, dtype=bool),
            "rare_events": np.zeros((count, size + self.outputs.shape[1]), dtype=bool),
        }
        for each in fields(self):
            value = getattr(self, each.name)
            if value is LEFT_OUT and each.name in defaults:
                object.__setattr__(self, each.name, value := defaults[each.name])
            if isinstance(value, np.ndarray | list):
                frozen = tuple(value) if isinstance(value, list) else read_only(value)
                object.__setattr__(self, each.name, frozen)

    def __len__(self) -> int:
        return len(self.names)

    @classmethod
    def from_result(cls, result: Result) -> "Alternatives":
        """The designs of a run, numbered as in its export."""
        if not len(result.designs):
            advice = result.error or "Let the search run further."
            raise MosaError(f"This run has no design to choose from. {advice}")
        problem, count = result.problem, len(result.designs)
        shared = result._correlation
        return cls(
            title=getattr(problem, "title", "") or problem.name,
            names=[f"Design {row + 1}" for row in range(count)],
            objectives=problem.objectives,
            means=result.means,
            stderr=result.stderr,
            utilities=result.utilities,
            replications=result.replications,
            confirmed=np.full(count, result.confirmed or result.problem.follower is not None),
            correlation=np.eye(len(problem.objectives)),
            outputs=result.outputs,
            output_stderr=result.output_stderr,
            designs=result.designs,
            problem=problem,
            pairing=LEFT_OUT if shared is None else Pairing(np.arange(count), shared),
            failure_share=result.failure_share,
            reliable=result.reliable,
            rare_events=result.rare_events,
            samples_failed=result.samples_failed,
            agreed=result._agreed,
            repeats_noise=result._repeats_noise,
        )

    @property
    def noun(self) -> str:
        return "alternative" if self.problem is None else "design"

    @cached_property
    def spans(self) -> Floats:
        """Worst minus best (H,), which is negative for what is maximised."""
        ends = np.array([(each.best, each.worst) for each in self.objectives], dtype=float)
        return read_only(ends[:, 1] - ends[:, 0])

    @cached_property
    def errors(self) -> Floats:
        """`stderr` with gaps filled from the scatter of the others, or with 0 if none has any."""
        counts = np.maximum(self.replications, 1)[:, None]
        known = np.isfinite(self.stderr)
        freedom = known * (self.replications[:, None] - 1).clip(0)
        squares = (np.where(known, self.stderr, 0) ** 2 * counts * freedom).sum(axis=0)
        pooled = squares / np.maximum(freedom.sum(axis=0), 1)
        return read_only(np.where(known, self.stderr, np.sqrt(pooled / counts)))

    @cached_property
    def slopes(self) -> Floats:
        """The utility (n, H) that one unit of each objective is worth, at the mean."""
        slopes = np.tile(1 / np.abs(self.spans), (len(self), 1))
        for h, objective in enumerate(self.objectives):
            if abs(risk := objective.risk) >= LEAST_RISK and objective.best is not None:
                loss = ((self.means[:, h] - objective.best) / self.spans[h]).clip(0, 1)
                slopes[:, h] *= risk * np.exp(risk * loss) / np.expm1(risk)
        return read_only(slopes)

    @cached_property
    def utility_errors(self) -> Floats:
        return read_only(self.errors * self.slopes)

    @cached_property
    def limits(self) -> tuple[tuple[Constraint, Floats, Floats], ...]:
        """Each limit on a mean, with those means (n,) and their standard errors."""
        if self.problem is None:
            return ()
        means = np.hstack([self.means, self.outputs]).T
        errors = np.hstack([self.errors, np.nan_to_num(self.output_stderr)]).T
        column = column_names(self.problem).index
        return tuple(
            (each, means[column(each.name)], errors[column(each.name)])
            for each in mean_constraints(self.problem)
        )

    @cached_property
    def violations(self) -> Floats:
        """How far each lies beyond the limits, as shares of them, added up."""
        total = np.zeros(len(self))
        for limit, means, _ in self.limits:
            for bound, sign in _bounds(limit):
                excess = sign * (means - bound) / (abs(bound) or 1)
                total += np.where(excess > ROUNDING, excess, 0)
        return read_only(total)

    @property
    def feasible(self) -> Mask:
        return (self.violations == 0) & self.reliable

    @property
    def eligible_utilities(self) -> Floats:
        """`utilities`, with NaN for what is infeasible."""
        return np.where(self.feasible[:, None], self.utilities, np.nan)

    def chances_within_limits(self, row: int) -> list[tuple[Constraint, float]]:
        """For each limit that noise leaves uncertain, the chance that the true mean keeps it."""
        chances = []
        for limit, means, errors in self.limits:
            if errors[row] > 0:
                misses = [sign * (means[row] - bound) for bound, sign in _bounds(limit)]
                chances.append((limit, float(1 - ndtr(np.array(misses) / errors[row]).sum())))
        return chances


def _bounds(limit: Constraint) -> list[tuple[float, int]]:
    sides = ((limit.at_most, 1), (limit.at_least, -1))
    return [(bound, sign) for bound, sign in sides if bound is not None]
