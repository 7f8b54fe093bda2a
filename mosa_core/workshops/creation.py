"""A new workshop, on a problem, a run or a table."""

import secrets
import time
from dataclasses import dataclass

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.errors import MosaError, finite_number, whole_number
from mosa_core.preferences.weights import Weights
from mosa_core.problems.problem import Objective, Problem
from mosa_core.runs.plan import Plan
from mosa_core.runs.snapshot import has_ranges
from mosa_core.runs.source import Source
from mosa_core.runs.store.entries import new_id
from mosa_core.runs.store.records import ObjectiveRecord
from mosa_core.runs.store.run_records import SourceRecord
from mosa_core.search.arguments import MAX_BUDGET, checked_budget
from mosa_core.search.driver import Search
from mosa_core.search.result import Result
from mosa_core.workshops.candidates import CandidateSet
from mosa_core.workshops.model import LONGEST_TITLE, Workshop
from mosa_core.workshops.participation import visible
from mosa_core.workshops.simulated_participants import with_simulated_people

# No vowels, so that no code is a word, and nothing that looks like something else.
CODE_LETTERS = "BCDFGHJKMNPQRTVWXZ234679"
CODE_LENGTH = 6
USUAL_BUDGET = 20_000
USUAL_TOLERANCE = 0.05


@dataclass(frozen=True)
class Subject:
    name: str
    objectives: tuple[Objective, ...]  # with their ranges
    source: Source | None = None
    candidate_set: CandidateSet | None = None
    description: str = ""


def usual_budget(problem: Problem) -> int:
    """Small enough for a room to wait for, unless a follower needs more."""
    return USUAL_BUDGET if problem.follower is None else checked_budget(None, problem)


def on_problem(source: Source, budget: int = USUAL_BUDGET) -> Subject:
    """Weights need ranges to refer to, so this runs a pilot if the problem leaves any out."""
    problem = source.problem()
    if not has_ranges(problem):
        if problem.follower is not None:
            raise MosaError(
                "This problem leaves out its ranges, and with a follower only a whole search can "
                "find them. Run it under Leader and follower, then open the workshop on that run."
            )
        search = Search(problem, budget=budget, seed=0)
        while search.piloting:
            search.step()
        problem, error = search.result().problem, search.result().error
        if not has_ranges(problem):
            raise MosaError(f"The pilot found no ranges for the objectives. {error or ''}".strip())
    return _subject(problem, source)


def on_run(result: Result, source: Source | None, found: Alternatives | None = None) -> Subject:
    """`found` stands in for the result's own figures, if more replications have been made."""
    found = found or Alternatives.from_result(result)
    candidate_set = CandidateSet.of(
        found, "run", result.weights, replications=result.samples_used, seed=result.seed
    )
    searchable = source if result.problem.simulate is not None else None
    return _subject(result.problem, searchable, candidate_set)


def on_table(table: Alternatives) -> Subject:
    return Subject(
        table.title, tuple(table.objectives), candidate_set=CandidateSet.of(table, "table")
    )


def new_workshop(
    subject: Subject,
    title: str = "",
    *,
    budget: int = USUAL_BUDGET,
    tolerance: float = USUAL_TOLERANCE,
    simulated: bool = False,
) -> Workshop:
    title = visible(title) or visible(subject.name)[:LONGEST_TITLE] or "Workshop"
    if len(title) > LONGEST_TITLE:
        raise MosaError(f"Give a title of at most {LONGEST_TITLE} characters.")
    workshop = Workshop(
        id=new_id(),
        code="".join(secrets.choice(CODE_LETTERS) for _ in range(CODE_LENGTH)),
        title=title,
        created=time.time(),
        subject=subject.name,
        description=subject.description,
        aims=tuple(map(ObjectiveRecord.of, subject.objectives)),
        source=None if subject.source is None else SourceRecord.of(subject.source),
        budget=whole_number(budget, "The budget", 1, MAX_BUDGET),
        tolerance=finite_number(tolerance, "The acceptable loss of utility", 0, 1),
        candidate_sets=() if subject.candidate_set is None else (subject.candidate_set,),
    )
    return with_simulated_people(workshop) if simulated else workshop


def _subject(
    problem: Problem, source: Source | None, candidate_set: CandidateSet | None = None
) -> Subject:
    objectives = tuple(problem.objectives)
    title = Plan(problem, Weights.unrestricted(len(objectives)), (), 0, 0, source=source).title
    return Subject(title, objectives, source, candidate_set, problem.description)
