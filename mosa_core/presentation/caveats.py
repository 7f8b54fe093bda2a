"""What error bars cannot tell: rare events, failures and a fixed seed. Plain text, no markup."""

from collections.abc import Sequence

import numpy as np

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.exactness import all_agreed, is_noiseless
from mosa_core.arrays import Ints
from mosa_core.presentation.wording import listed, number
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import column_names
from mosa_core.search.result import Result

MOST_NAMED = 4  # designs in one sentence
_LEAST_FOR_A_BOUND = 6  # replications; with fewer, the rule of three rules out nothing rare

AGREED = (
    "Every replication agreed. Either the model has no randomness, or it fixes its own seed, and "
    "then these figures show one scenario only. If it is meant to be random, have it draw from "
    "the rng or seed that it is given."
)
REPEATS_NOISE = (
    "The model gave the very same random numbers again under another seed, so it seems to fix its "
    "own. The repeats were left out, and these figures rest on one small set of scenarios. Have "
    "it draw from the rng or seed that it is given."
)


def caveats(found: Alternatives, rows: Ints, agreed: bool) -> list[str]:
    """Why the figures of `rows` may mislead, and what to do about it."""
    seeding = REPEATS_NOISE if found.repeats_noise else AGREED * agreed
    return [each for each in (seeding, _rare_events(found, rows)) if each]


def result_caveats(result: Result) -> list[str]:
    """The same for the designs that a result shows, the recommended one above all."""
    if not len(result.designs):
        return []
    rows = np.arange(1)  # the nearest miss
    if result.feasible.any():
        chosen = result.recommend(result.weights.centre)
        rows = np.append(chosen, np.flatnonzero(result.preferred))
    return caveats(Alternatives.from_result(result), rows, all_agreed(result))


def _rare_events(found: Alternatives, rows: Ints) -> str:
    affected = [*dict.fromkeys(rows[found.rare_events[rows].any(axis=1)].tolist())]
    if not affected or found.problem is None:
        return ""
    marks = zip(column_names(found.problem), found.rare_events[affected].T, strict=True)
    outputs = listed([name for name, marked in marks if marked.any()])
    return (
        f"A rare large outcome sways the mean of {outputs} for "
        f"{_some([found.names[row] for row in affected])}. The budget is too small to judge it, so "
        "the margin is wide and the order may change. Run again with a larger budget, or have "
        "the model return that outcome's chance times its size."
    )


def unseen_events(found: Result | Alternatives, row: int) -> str:
    """The rule of three: what n replications never showed has a chance under 3/n, 95% surely."""
    problem, count = found.problem, int(found.replications[row])
    if problem is None or isinstance(problem, KnownProblem) or problem.follower is not None:
        return ""
    if not count and not is_noiseless(problem):
        return "A model's estimates cannot allow for a rare event that no replication has met."
    if is_noiseless(problem) or count < _LEAST_FOR_A_BOUND:
        return ""
    return (
        f"A design's {count:,} replications can miss an event that happens less than about once "
        f"in {number(count // 3, 2)}."
    )


def set_aside(found: Result | Alternatives) -> str:
    """Which designs are unreliable, and how often they failed."""
    rows = np.flatnonzero(~found.reliable)
    if not len(rows):
        return ""
    shares = np.sort(found.failure_share[rows][found.failure_share[rows] > 0])
    span = " to ".join(dict.fromkeys(map(failure_words, [*shares[:1], *shares[-1:]])))
    return (
        f"{_some([f'Design {row + 1}' for row in rows])} {'was' if len(rows) == 1 else 'were'} "
        "set aside as unreliable: the simulator fails clearly more often there than elsewhere"
        f"{f' ({span} of replications)' * bool(span)}."
    )


def shows_failures(found: Result | Alternatives) -> bool:
    """Whether a table of designs needs a column for their shares of failed replications."""
    return bool(found.samples_failed and np.isfinite(found.failure_share).any())


def failure_words(share: float) -> str:
    return "unknown" if np.isnan(share) else f"{number(100 * share, 2)}%"


def _some(names: Sequence[str]) -> str:
    """`Designs 1, 4 and 7`, from the first few of `names`."""
    if len(names) == 1:
        return names[0]
    numbers = sorted(int(name.split()[-1]) for name in names[:MOST_NAMED])
    rest = [f"{len(names) - MOST_NAMED:,} more"] * (len(names) > MOST_NAMED)
    return f"Designs {listed([*map(str, numbers), *rest])}"
