"""Kept decisions: on one result of a run, or on a table that is kept with them."""

import sqlite3
import time
from dataclasses import dataclass, replace

from mosa_core.runs.decisions.state import Decision, from_plain, to_plain
from mosa_core.runs.store.database import Database
from mosa_core.runs.store.entries import fetch, free_name, new_id, opening, tidy_name
from mosa_core.runs.store.serialization import pack, unpack

_ENTRIES = "SELECT id, name, changed, summary, run, algorithm, spent FROM decisions"


@dataclass(frozen=True)
class OnRun:
    """One result among a run's frames. It stays the same however far the run continues."""

    run: str
    algorithm: str
    spent: int


@dataclass(frozen=True)
class DecisionEntry:
    id: str
    name: str
    changed: float
    summary: str  # the recommendation as it last stood
    on: OnRun | None  # None for a table


def list_decisions(database: Database) -> list[DecisionEntry]:
    """The latest changed first."""
    with database.reading() as connection:
        return [_entry(row) for row in connection.execute(f"{_ENTRIES} ORDER BY changed DESC")]


def decisions_on(connection: sqlite3.Connection, run_id: str) -> list[DecisionEntry]:
    return [_entry(row) for row in connection.execute(f"{_ENTRIES} WHERE run = ?", (run_id,))]


def decision_id(database: Database, on: OnRun) -> str | None:
    with database.reading() as connection:
        return _id_of(connection, on)


def load_decision(database: Database, entry_id: str) -> Decision:
    with database.reading() as connection:
        return read_decision(connection, entry_id)


def read_decision(connection: sqlite3.Connection, entry_id: str) -> Decision:
    row = fetch(connection, "decisions", entry_id)
    find = "SELECT body FROM decision_tables WHERE decision = ?"
    table = connection.execute(find, (entry_id,)).fetchone()
    decision = _opened(row["name"], row["body"])
    return replace(decision, table=_opened(row["name"], table["body"]).table) if table else decision


def add_decision(
    database: Database, name: str, decision: Decision, summary: str, on: OnRun | None = None
) -> str:
    """Returns its id. A result has one decision, so this changes any that it has."""
    with database.writing() as connection:
        if on is not None and (known := _id_of(connection, on)):
            _update(connection, known, decision, summary)
            return known
        entry = DecisionEntry(new_id(), name, time.time(), summary, on)
        insert_decision(connection, entry, decision)
        return entry.id


def change_decision(database: Database, entry_id: str, decision: Decision, summary: str) -> None:
    """Its table stays as it is: another table is another decision."""
    with database.writing() as connection:
        _update(connection, entry_id, decision, summary)


def insert_decision(
    connection: sqlite3.Connection, entry: DecisionEntry, decision: Decision
) -> None:
    on = entry.on
    if on is not None:
        fetch(connection, "runs", on.run)
    connection.execute(
        "INSERT INTO decisions VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (
            entry.id,
            free_name(connection, "decisions", entry.name),
            entry.changed,
            tidy_name(entry.summary),
            *((None, None, None) if on is None else (on.run, on.algorithm, on.spent)),
            _without_table(decision),
        ),
    )
    if decision.table is not None:
        table = pack(to_plain(Decision(table=decision.table)))
        connection.execute("INSERT INTO decision_tables VALUES (?, ?)", (entry.id, table))


def _update(
    connection: sqlite3.Connection, entry_id: str, decision: Decision, summary: str
) -> None:
    row = fetch(connection, "decisions", entry_id)
    _opened(row["name"], row["body"])  # what this release cannot read, it must not overwrite
    connection.execute(
        "UPDATE decisions SET changed = ?, summary = ?, body = ? WHERE id = ?",
        (time.time(), tidy_name(summary), _without_table(decision), entry_id),
    )


def _id_of(connection: sqlite3.Connection, on: OnRun) -> str | None:
    find = "SELECT id FROM decisions WHERE run = ? AND algorithm = ? AND spent = ?"
    row = connection.execute(find, (on.run, on.algorithm, on.spent)).fetchone()
    return None if row is None else str(row["id"])


def _without_table(decision: Decision) -> bytes:
    return pack(to_plain(replace(decision, table=None)))


def _opened(name: str, body: bytes) -> Decision:
    with opening(f"The decision “{name}”"):
        return from_plain(unpack(body, trusted=True))


def _entry(row: sqlite3.Row) -> DecisionEntry:
    on = None if row["run"] is None else OnRun(row["run"], row["algorithm"], row["spent"])
    return DecisionEntry(row["id"], row["name"], row["changed"], row["summary"], on)
