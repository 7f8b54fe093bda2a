"""Trying designs between those that a search found, for a fairer compromise.

A search keeps what is best for some weights. Where views clash and the front is flat or concave,
the design of least worst regret is best for none, so the search leaves it out.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.reliability import attempts, unreliable
from mosa_core.arrays import Floats, Mask
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Problem, column_names
from mosa_core.search.columns import ROUNDING, Columns
from mosa_core.search.evaluation import Answers
from mosa_core.search.shortlist import LEAST_REPLICATIONS
from mosa_core.search.space import Space
from mosa_core.search.tally import Tally

_ROUNDS = 3  # of elimination; each gets an equal part of the budget, as does confirming the winner
_MOST_BLENDS = 64
_LEAST_EACH = 3  # replications of a blend in the first round
_STREAM = 0x6D6964  # keeps these random numbers apart from those of the search


def reserved_budget(problem: Problem, budget: int) -> int:
    """A tenth, if that is of any use. None with a follower, whose answers cannot be blended."""
    enough = budget // 10 >= (_ROUNDS + 1) * LEAST_REPLICATIONS
    return budget // 10 if enough and problem.follower is None else 0


def with_best_blend(
    found: Alternatives,
    views: Sequence[Weights],
    budget: int,
    seed: int,
    stopped: Callable[[], bool] = lambda: False,
) -> tuple[Alternatives, int]:
    """`found` with one more design if a fairer one turns up, and the replications spent."""
    problem, utilities = found.problem, found.utilities[found.feasible]
    if not budget or len(utilities) < 2 or problem is None or problem.simulate is None:
        return found, 0
    rng, columns = np.random.default_rng([seed, _STREAM]), Columns(problem)
    simulate, answers = problem.simulate, Answers(column_names(problem), columns.table, rng)
    corners = np.vstack([view.vertices for view in views])
    ideal = (utilities @ corners.T).max(axis=0)
    part, size, spent = budget // (_ROUNDS + 1), columns.n_objectives, 0

    def worst_regret(each: Floats) -> Floats:
        return np.asarray((ideal - each @ corners.T).max(axis=1))

    def measure(tally: Tally, made: Floats, rows: Sequence[int]) -> None:
        nonlocal spent
        for row in rows:  # apart, so that one failing design spoils no other
            if not stopped():
                which = np.full(part // len(rows), row)
                tally.add(which, answers.simulate(simulate, tally.designs[which]))
                made[row] += len(which)
                spent += len(which)

    count = min(_MOST_BLENDS, part // _LEAST_EACH)
    blends = _blends(problem, found.designs[found.feasible], utilities, worst_regret, count, rng)
    tally, rows = Tally(blends, columns.table.shape[1]), list(range(len(blends)))
    made = np.zeros(len(blends))
    for rounds_left in reversed(range(_ROUNDS)):
        measure(tally, made, rows)
        broken = (tally.means[:, size : size + columns.n_constraints] > ROUNDING).any(axis=1)
        regrets = worst_regret(1 - tally.means[:, :size])
        regrets[broken | (tally.counts == 0) | _fails_often(found, tally, made)] = np.inf
        rows = sorted(rows, key=regrets.__getitem__)[: 3**rounds_left]
    if regrets[rows[0]] >= worst_regret(utilities).min():
        return found, spent
    fresh, made = Tally(blends[rows], columns.table.shape[1]), np.zeros(1)
    measure(fresh, made, [0])
    if fresh.counts[0] < 2 or _fails_often(found, fresh, made)[0]:
        return found, spent
    return _with_row(found, fresh, made, columns), spent


def _fails_often(found: Alternatives, tally: Tally, made: Floats) -> Mask:
    """Which blends fail clearly more often than another, or than a design of `found`."""
    return unreliable(*np.hstack([(made, made - tally.counts), attempts(found)]))[: len(made)]


def _blends(
    problem: Problem,
    designs: Floats,
    utilities: Floats,
    worst_regret: Callable[[Floats], Floats],
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """Mixes of two designs: the fairest of many, if outcomes mixed as the designs do."""
    space, draws = Space(problem), 4 * count
    first = rng.integers(len(designs), size=draws)
    second = (first + rng.integers(1, len(designs), size=draws)) % len(designs)
    shares = rng.uniform(0.1, 0.9, (draws, 1))
    predicted = worst_regret(shares * utilities[first] + (1 - shares) * utilities[second])
    points, choices = space.encode(designs), list(space.unordered)
    shares = np.tile(shares, points.shape[1])
    shares[:, choices] = rng.random((draws, len(choices))) < shares[:, choices]
    mixed = shares * points[first] + (1 - shares) * points[second]
    return np.unique(space.decode(mixed[np.argsort(predicted)[:count]]), axis=0)


def _with_row(found: Alternatives, fresh: Tally, made: Floats, columns: Columns) -> Alternatives:
    size, count = columns.n_objectives, int(fresh.counts[0])
    means, roots = columns.in_units(fresh.means, fresh.squares)
    # A rare event that affects the designs may affect their blend, even if none was seen there.
    rare = found.rare_events[found.feasible]
    theirs = np.nan_to_num(np.hstack([found.stderr, found.output_stderr]))[found.feasible]
    stderr = np.maximum(roots / np.sqrt(count * (count - 1)), (theirs * rare).max(axis=0))
    return replace(
        found,
        names=[*found.names, f"Design {len(found) + 1}"],
        means=np.vstack([found.means, means[:, :size]]),
        stderr=np.vstack([found.stderr, stderr[:, :size]]),
        utilities=np.vstack([found.utilities, 1 - fresh.means[:, :size]]),
        replications=np.append(found.replications, count),
        confirmed=np.append(found.confirmed, True),
        outputs=np.vstack([found.outputs, means[:, size:]]),
        output_stderr=np.vstack([found.output_stderr, stderr[:, size:]]),
        designs=np.vstack([found.designs, fresh.designs]),
        failure_share=np.append(found.failure_share, 1 - count / made),
        reliable=np.append(found.reliable, True),
        rare_events=np.vstack([found.rare_events, rare.any(axis=0)]),
    )
