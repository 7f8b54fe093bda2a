"""Workshops on disk.

They have a file of their own: an answer never waits for a run's checkpoint, and all personal
data is in one place.
"""

import sqlite3
from dataclasses import dataclass

from mosa_core.runs.store.database import Database, StoreError
from mosa_core.runs.store.entries import Gone, opening
from mosa_core.runs.store.records import opened, sealed
from mosa_core.runs.store.schema import Step
from mosa_core.workshops.candidates import CandidateSet
from mosa_core.workshops.model import Workshop

FILE_NAME = "workshops.sqlite"

# A released step is never edited. To change the tables, append one. `finds` holds candidate sets.
STEPS: tuple[Step, ...] = (
    (
        """CREATE TABLE workshops (
            id TEXT PRIMARY KEY,
            code TEXT NOT NULL UNIQUE,
            title TEXT NOT NULL,
            created REAL NOT NULL,
            revision INTEGER NOT NULL,
            body BLOB NOT NULL
        )""",
        """CREATE TABLE finds (
            workshop TEXT NOT NULL REFERENCES workshops ON DELETE CASCADE,
            position INTEGER NOT NULL,
            body BLOB NOT NULL,
            PRIMARY KEY (workshop, position)
        )""",
    ),
)


class WriteConflict(StoreError):
    """Another process has changed or deleted the workshop since it was read."""


@dataclass(frozen=True)
class WorkshopEntry:
    id: str
    code: str
    title: str
    created: float


def gone() -> Gone:
    return Gone("That workshop is not kept here. It may have been deleted.")


def list_workshops(database: Database) -> list[WorkshopEntry]:
    """The newest first."""
    with database.reading() as connection:
        query = "SELECT id, code, title, created FROM workshops ORDER BY created DESC"
        return [WorkshopEntry(**row) for row in connection.execute(query)]


def load_workshop(database: Database, workshop_id: str) -> Workshop:
    with database.reading() as connection:
        row = connection.execute("SELECT * FROM workshops WHERE id = ?", (workshop_id,)).fetchone()
        query = "SELECT body FROM finds WHERE workshop = ? ORDER BY position"
        bodies = connection.execute(query, (workshop_id,)).fetchall()
    if row is None:
        raise gone()
    with opening(f"The workshop “{row['title']}”"):
        candidate_sets = tuple(opened(CandidateSet, each["body"]) for each in bodies)
        return opened(Workshop, row["body"]).but(candidate_sets=candidate_sets)


def add_workshop(database: Database, workshop: Workshop) -> None:
    values = (workshop.id, workshop.code, workshop.title, workshop.created, workshop.revision)
    with database.writing() as connection:
        add = "INSERT OR IGNORE INTO workshops VALUES (?, ?, ?, ?, ?, ?)"
        if not connection.execute(add, (*values, sealed(workshop))).rowcount:
            raise StoreError("By a rare chance, another workshop has the same code. Try again.")
        _add_candidate_sets(connection, workshop, 0)


def replace_workshop(database: Database, before: Workshop, after: Workshop) -> None:
    values = (after.revision, sealed(after), before.id, before.revision)
    with database.writing(erasing=not set(before.people) <= set(after.people)) as connection:
        change = "UPDATE workshops SET revision = ?, body = ? WHERE id = ? AND revision = ?"
        if not connection.execute(change, values).rowcount:
            raise WriteConflict("Another server has just changed this workshop. Try again.")
        _add_candidate_sets(connection, after, len(before.candidate_sets))


def delete_workshop(database: Database, workshop_id: str) -> None:
    with database.writing(erasing=True) as connection:
        connection.execute("DELETE FROM workshops WHERE id = ?", (workshop_id,))


def _add_candidate_sets(connection: sqlite3.Connection, workshop: Workshop, first: int) -> None:
    for position, each in enumerate(workshop.candidate_sets[first:], start=first):
        values = (workshop.id, position, sealed(each))
        connection.execute("INSERT INTO finds VALUES (?, ?, ?)", values)
