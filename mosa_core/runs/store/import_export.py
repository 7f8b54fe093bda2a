"""Runs and their decisions as one file, to take to another computer.

A file holds no checkpoint, and nothing in it is trusted.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.extra_replications import with_extra
from mosa_core.errors import MosaError, whole_number
from mosa_core.problems.files import parse_problem
from mosa_core.runs.decisions.simulate_more import MOST_CANDIDATES
from mosa_core.runs.decisions.state import Decision, from_plain, to_plain
from mosa_core.runs.history import History
from mosa_core.runs.snapshot import result_among
from mosa_core.runs.state import State
from mosa_core.runs.store.database import Database
from mosa_core.runs.store.decisions import (
    DecisionEntry,
    OnRun,
    decisions_on,
    insert_decision,
    read_decision,
)
from mosa_core.runs.store.entries import fetch, new_id, opening
from mosa_core.runs.store.records import Count, Record, Text, opened, sealed, storable
from mosa_core.runs.store.result_records import check_result
from mosa_core.runs.store.run_records import FramesRecord, PlanRecord
from mosa_core.runs.store.runs import chunk_of, insert_run, read_run, update_run
from mosa_core.runs.store.serialization import Unreadable, unpack
from mosa_core.search.arguments import MAX_BUDGET
from mosa_core.search.result import Result

SUFFIX = ".mosa"
SIGNATURE = b"MOSA runs\r\n\x1a\n"  # as in PNG, a transfer that alters line ends spoils it
MAX_RUNS = 50
MAX_MEGABYTES = 50

_Moment = Annotated[float, Field(ge=0, le=2**35)]


class DecisionRecord(Record):
    name: Text
    changed: _Moment
    summary: Text
    algorithm: Text
    spent: Count
    decision: dict[str, Any]  # it has a format version of its own


class RunRecord(Record):
    name: Text
    created: _Moment
    state: Text
    reason: Text | None
    plan: PlanRecord
    frames: FramesRecord
    decisions: Annotated[list[DecisionRecord], Field(max_length=200)]


class FileRecord(Record):
    runs: Annotated[list[RunRecord], Field(min_length=1, max_length=MAX_RUNS)]


@dataclass(frozen=True)
class _ImportedRun:
    record: RunRecord
    history: History
    decisions: list[Decision]


def export_runs(database: Database, ids: Sequence[str]) -> bytes:
    if not 0 < len(ids) <= MAX_RUNS:
        raise MosaError(f"Export 1 to {MAX_RUNS} runs at a time.")
    records = []
    with database.reading() as connection:
        for run_id in ids:
            row = fetch(connection, "runs", run_id)
            decisions = [
                DecisionRecord(
                    name=each.name,
                    changed=each.changed,
                    summary=each.summary,
                    algorithm=each.on.algorithm,
                    spent=each.on.spent,
                    decision=to_plain(read_decision(connection, each.id)),
                )
                for each in decisions_on(connection, run_id)
                if each.on
            ]
            history = read_run(connection, run_id)
            records.append(_record(row["name"], row["created"], history, decisions))
    return _file(records)


def export_unkept(history: History) -> bytes:
    """For a run that the store would not take."""
    return _file([_record(history.plan.title, time.time(), history, [])])


def import_runs(database: Database, data: bytes) -> list[str]:
    """Add all the runs in a file, or none, beside those already kept. Returns their new ids."""
    with opening("This file"):
        if len(data) > MAX_MEGABYTES * 2**20:
            raise Unreadable(f"it is larger than {MAX_MEGABYTES} MB")
        if not data.startswith(SIGNATURE):
            raise Unreadable(f"it is not a {SUFFIX} file exported from the Runs page")
        file = opened(FileRecord, data[len(SIGNATURE) :], trusted=False)
        imported_runs = {new_id(): _checked(each) for each in file.runs}
    chunks = {run_id: chunk_of(imported.history) for run_id, imported in imported_runs.items()}
    with database.writing() as connection:
        for run_id, imported in imported_runs.items():
            record = imported.record
            insert_run(connection, run_id, record.name, imported.history, record.created)
            update_run(connection, run_id, imported.history, chunks[run_id])
            for each, decision in zip(record.decisions, imported.decisions, strict=True):
                on = OnRun(run_id, each.algorithm, each.spent)
                entry = DecisionEntry(new_id(), each.name, each.changed, each.summary, on)
                insert_decision(connection, entry, decision)
    return list(imported_runs)


def _record(
    name: str, created: float, history: History, decisions: list[DecisionRecord]
) -> RunRecord:
    return RunRecord(
        name=name,
        created=created,
        state=(history.state if history.state.over else State.STOPPED).value,
        reason=history.reason and storable(history.reason),
        plan=PlanRecord.of(history.plan, history.inherited),
        frames=FramesRecord.of(history.frames),
        decisions=decisions,
    )


def _file(records: list[RunRecord]) -> bytes:
    """Never a file that `import_runs` would refuse for its size."""
    body = sealed(FileRecord(runs=records))
    try:
        unpack(body, trusted=False)
        if len(SIGNATURE) + len(body) > MAX_MEGABYTES * 2**20:
            raise Unreadable(f"it is larger than {MAX_MEGABYTES} MB")
    except Unreadable as why:
        raise MosaError(f"That is too much for one file: {why}. Export fewer runs.") from None
    return SIGNATURE + body


def _checked(record: RunRecord) -> _ImportedRun:
    if record.plan.source is not None and record.plan.source.kind == "text":
        parse_problem(record.plan.source.text)  # refuses one that names Python or a program
    plan = record.plan.build()
    if plan.start is not None:
        check_result(plan.start)
    frames = record.frames.build(plan, trusted=False)
    endings = {each.value: each for each in State if each.over}
    history = History(plan, frames, reason=record.reason, inherited=record.plan.inherited)
    places = {(each.algorithm, each.spent) for each in record.decisions}
    if (
        record.state not in endings
        or history.inherited > len(frames)
        or history.spent > plan.budget
        or len(places) < len(record.decisions)
    ):
        raise Unreadable("it is damaged")
    decisions = [
        _checked_decision(each, result_among(frames, each.algorithm, each.spent))
        for each in record.decisions
    ]
    return _ImportedRun(record, replace(history, state=endings[record.state]), decisions)


def _checked_decision(record: DecisionRecord, result: Result | None) -> Decision:
    decision = from_plain(record.decision)
    try:
        if result is not None and _fits(decision, result):
            with_extra(Alternatives.from_result(result), decision.extra)
            return decision
    except (TypeError, ValueError, OverflowError):
        pass
    raise Unreadable("a decision in it does not fit its run")


def _fits(decision: Decision, result: Result) -> bool:
    size, answers, extra = len(result.problem.objectives), decision.answers, decision.extra
    rows = [row for each in answers for row in (each.first, each.second)]
    rows += [each.row for each in extra]
    for each in extra:
        whole_number(each.count, "A count", 0, MAX_BUDGET)
        whole_number(each.failed, "A count", 0, MAX_BUDGET)
    by_objective: list[Sequence[float]] = [each.lead for each in answers]
    by_objective += [each.utilities for each in extra]
    by_objective += [each.coefficients for each in decision.statements]
    numbers = [*by_objective, *decision.intervals]
    numbers += [(*each.means, *each.squares, *each.swings) for each in extra]
    return (
        (decision.table, decision.layout) == (None, None)
        and len(decision.intervals) == size
        and all(0 <= low <= high <= 1 for low, high in decision.intervals)
        and all(type(row) is int and 0 <= row < len(result.designs) for row in rows)
        and all(np.shape(each) == (size,) for each in by_objective)
        and all(np.isfinite(each).all() for each in numbers)
        and all(min((*each.squares, *each.swings)) >= 0 for each in extra)
        and all(len(each.correlation) <= MOST_CANDIDATES * size**2 for each in extra)
    )
