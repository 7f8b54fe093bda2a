"""The decision on a study's estimates, which is kept with the study."""

import hashlib
import math
from itertools import count

from mosa_core.preferences.weights import Weights
from mosa_core.runs.decisions.state import Decision, from_plain, to_plain
from mosa_core.runs.trials.matching import same
from mosa_core.runs.trials.study import Study
from mosa_core.search.result import Result


def fingerprint(result: Result) -> str:
    """Answers name designs by their rows, so they hold only for these very estimates."""
    arrays = (result.designs, result.utilities.round(9), result.weights.intervals)
    return hashlib.sha256(b"".join(each.tobytes() for each in arrays)).hexdigest()[:16]


def design_names(study: Study, result: Result) -> tuple[str, ...]:
    """A design that was tried goes by its trial, so that two numberings cannot be confused."""
    untried, free, names = count(1), study.reported, []
    for design in result.designs.tolist():
        trial = next((each for each in free if all(map(same, each.entry.settings, design))), None)
        free = [each for each in free if each is not trial]
        names.append(f"Trial {trial.number}" if trial else f"Untried design {next(untried)}")
    return tuple(names)


def decision_on(study: Study, result: Result) -> Decision | None:
    current = study.decision is not None and study.decided_on == fingerprint(result)
    return from_plain(study.decision or {}) if current else None


def with_decision(study: Study, result: Result, decision: Decision) -> Study:
    parts = {"decision": to_plain(decision), "decided_on": fingerprint(result)}
    return study.model_copy(update=parts)


def with_weights(study: Study, weights: Weights) -> Study:
    """A study has intervals alone, so it takes those round `weights`, in hundredths."""
    ends = (100 * weights.intervals).round(6)
    return study.with_intervals(tuple((math.floor(a) / 100, math.ceil(b) / 100) for a, b in ends))
