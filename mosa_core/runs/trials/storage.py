"""Studies in the store. A change reads and writes in one transaction, so none can undo another."""

import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass

from mosa_core.runs.store import entries
from mosa_core.runs.store.database import Database
from mosa_core.runs.store.records import opened, sealed
from mosa_core.runs.trials.study import Study

_TABLE: entries.TableName = "studies"
_GONE = "That study is not kept here. It may have been deleted."


@dataclass(frozen=True)
class StudyEntry:
    id: str
    name: str
    changed: float
    results: int
    waiting: int


def list_studies(database: Database) -> list[StudyEntry]:
    """The latest changed first."""
    with database.reading() as connection:
        find = "SELECT id, name, changed, results, waiting FROM studies ORDER BY changed DESC"
        return [StudyEntry(**row) for row in connection.execute(find)]


def add_study(database: Database, study: Study) -> str:
    """Returns its id."""
    study_id = entries.new_id()
    with database.writing() as connection:
        name = entries.free_name(connection, _TABLE, study.problem.name)
        row = (study_id, name, *_columns(study))
        connection.execute("INSERT INTO studies VALUES (?, ?, ?, ?, ?, ?)", row)
    return study_id


def load_study(database: Database, study_id: str) -> Study:
    with database.reading() as connection:
        return _read(connection, study_id)


def change_study(database: Database, study_id: str, change: Callable[[Study], Study]) -> Study:
    """`change` gets the study as it stands now, and must be quick: other writers wait for it."""
    with database.writing() as connection:
        before = _read(connection, study_id)
        if (study := change(before)) != before:
            connection.execute(
                "UPDATE studies SET changed = ?, results = ?, waiting = ?, body = ? WHERE id = ?",
                (*_columns(study), study_id),
            )
    return study


def rename_study(database: Database, study_id: str, name: str) -> None:
    try:
        entries.rename(database, _TABLE, study_id, name)
    except entries.Gone:
        raise entries.Gone(_GONE) from None


def delete_study(database: Database, study_id: str) -> None:
    entries.delete(database, _TABLE, [study_id])


def _columns(study: Study) -> tuple[float, int, int, bytes]:
    return time.time(), len(study.reported), len(study.waiting), sealed(study)


def _read(connection: sqlite3.Connection, study_id: str) -> Study:
    row = connection.execute("SELECT name, body FROM studies WHERE id = ?", (study_id,)).fetchone()
    if row is None:
        raise entries.Gone(_GONE)
    with entries.opening(f"The study “{row['name']}”"):
        return opened(Study, row["body"], strict=False)  # JSON has lists for tuples
