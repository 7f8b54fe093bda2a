"""Kept runs: listing, reading and adding them."""

import sqlite3
import time
from dataclasses import dataclass

from mosa_core.runs.history import History
from mosa_core.runs.state import State
from mosa_core.runs.store.checkpoints import FINGERPRINT, Checkpoint
from mosa_core.runs.store.database import Database
from mosa_core.runs.store.entries import fetch, free_name, gone, new_id, opening
from mosa_core.runs.store.locks import is_live
from mosa_core.runs.store.records import newer, opened, sealed, storable
from mosa_core.runs.store.run_records import FramesRecord, PlanRecord
from mosa_core.runs.store.serialization import Unreadable

RACE = "race"  # the kind of run whose body is a PlanRecord

Chunk = tuple[int, bytes] | None  # the place of its first frame, and the frames

_ENTRIES = """
    SELECT id, name, created, state, keeper, problem, algorithms, budget, spent, fingerprint
    FROM runs LEFT JOIN checkpoints ON run = id
"""


@dataclass(frozen=True)
class RunEntry:
    """What can be said of a run without opening it."""

    id: str
    name: str
    created: float  # seconds since 1970
    state: State
    problem: str
    algorithms: tuple[str, ...]
    budget: int
    spent: int
    fingerprint: str | None  # of the code that wrote its checkpoint, if it has one

    @property
    def resumes_exactly(self) -> bool:
        return self.state.cut_short and (self.fingerprint == FINGERPRINT or not self.spent)


def list_runs(database: Database) -> list[RunEntry]:
    """The newest first."""
    with database.reading() as connection:
        rows = connection.execute(f"{_ENTRIES} ORDER BY created DESC, runs.rowid DESC").fetchall()
    return [_entry(row) for row in rows]


def run_entry(database: Database, run_id: str) -> RunEntry:
    with database.reading() as connection:
        row = connection.execute(f"{_ENTRIES} WHERE id = ?", (run_id,)).fetchone()
    if row is None:
        raise gone("runs")
    return _entry(row)


def load_run(database: Database, run_id: str) -> History:
    with database.reading() as connection:
        return read_run(connection, run_id)


def read_run(connection: sqlite3.Connection, run_id: str) -> History:
    row = fetch(connection, "runs", run_id)
    chunks = connection.execute("SELECT * FROM frames WHERE run = ? ORDER BY first", (run_id,))
    with opening(f"The run “{row['name']}”"):
        if row["kind"] != RACE:
            raise newer(f"it is of the kind {row['kind']!a}")
        record = opened(PlanRecord, row["body"])
        plan = record.build()
        frames = [each for chunk in chunks for each in opened(FramesRecord, chunk["body"]).frames]
        built = FramesRecord.model_construct(frames=frames).build(plan)
        history = History(plan, built, state_of(row), row["reason"], record.inherited)
        if history.spent != row["spent"] or record.inherited > len(built):
            raise Unreadable("some of its results are missing")
        return history


def read_checkpoint(connection: sqlite3.Connection, run_id: str) -> Checkpoint | None:
    """None unless it is sound, and this very code wrote it."""
    find = "SELECT body FROM checkpoints WHERE run = ? AND fingerprint = ?"
    row = connection.execute(find, (run_id, FINGERPRINT)).fetchone()
    try:
        return None if row is None else Checkpoint.from_bytes(row["body"])
    except Unreadable:
        return None


def add_run(database: Database, history: History, run_id: str | None = None) -> str:
    """Keep a run that is over. Returns the name that it was given."""
    run_id, chunk = run_id or new_id(), chunk_of(history)
    with database.writing() as connection:
        insert_run(connection, run_id, history.plan.title, history)
        update_run(connection, run_id, history, chunk)
        return str(fetch(connection, "runs", run_id)["name"])


def insert_run(
    connection: sqlite3.Connection,
    run_id: str,
    name: str,
    history: History,
    created: float | None = None,
) -> None:
    """Its row alone. `update_run` adds the frames."""
    plan = history.plan
    connection.execute(
        "INSERT INTO runs (id, name, created, kind, state, problem, algorithms, budget, spent, "
        "body) VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0, ?)",
        (
            run_id,
            free_name(connection, "runs", name),
            time.time() if created is None else created,
            RACE,
            history.state.value,
            plan.title,
            " ".join(plan.algorithm_of(each)[0] for each in plan.configs),
            int(plan.budget),
            sealed(PlanRecord.of(plan, history.inherited)),
        ),
    )


def chunk_of(history: History, first: int = 0) -> Chunk:
    """The frames from `first` on. Packing is slow, so do it before other writers have to wait."""
    fresh = history.frames[first:]
    return (first, sealed(FramesRecord.of(fresh))) if fresh else None


def update_run(connection: sqlite3.Connection, run_id: str, history: History, chunk: Chunk) -> None:
    if chunk is not None:
        connection.execute("INSERT INTO frames VALUES (?, ?, ?)", (run_id, *chunk))
    reason = history.reason and storable(history.reason)
    connection.execute(
        "UPDATE runs SET state = ?, reason = ?, spent = ? WHERE id = ?",
        (history.state.value, reason, history.spent, run_id),
    )


def state_of(row: sqlite3.Row) -> State:
    try:
        state = State(row["state"])
    except ValueError:  # a later release's
        return State.STOPPED
    return state if state.over or is_live(row["keeper"]) else State.INTERRUPTED


def _entry(row: sqlite3.Row) -> RunEntry:
    plain = ("id", "name", "created", "problem", "budget", "spent", "fingerprint")
    return RunEntry(
        **{name: row[name] for name in plain},
        state=state_of(row),
        algorithms=tuple(row["algorithms"].split()),
    )
