"""What every kept thing has: an id and a name, and a way to be renamed and deleted."""

import re
import secrets
import sqlite3
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

from mosa_core.errors import MosaError
from mosa_core.runs.store.database import Database, StoreError

LONGEST_NAME = 120
DELETED_AT_ONCE = 10

TableName = Literal["runs", "decisions", "problems", "studies"]  # a table with an `id` and a `name`


def new_id() -> str:
    return secrets.token_urlsafe(16)


def tidy_name(name: str) -> str:
    """On one line, and without control characters."""
    kept = (" " if unicodedata.category(each) in ("Cc", "Cs") else each for each in name)
    return " ".join("".join(kept).split())


def free_name(connection: sqlite3.Connection, table: TableName, wanted: str) -> str:
    """`wanted`, or with the next number after it if that is taken."""
    name = tidy_name(wanted)[:LONGEST_NAME].rstrip() or "Untitled"
    taken = {row["name"] for row in connection.execute(f"SELECT name FROM {table}")}
    if name not in taken:
        return name
    stem = re.sub(r" \(\d+\)$", "", name)[: LONGEST_NAME - 10]
    numbered = (re.fullmatch(rf"{re.escape(stem)} \((\d{{1,6}})\)", each) for each in taken)
    return f"{stem} ({max((int(each[1]) for each in numbered if each), default=1) + 1})"


def rename(database: Database, table: TableName, entry_id: str, name: str) -> None:
    name = tidy_name(name)
    if not 0 < len(name) <= LONGEST_NAME:
        raise MosaError(f"Give a name of 1 to {LONGEST_NAME} characters.")
    with database.writing() as connection:
        change = f"UPDATE {table} SET name = ? WHERE id = ?"
        if not connection.execute(change, (name, entry_id)).rowcount:
            raise gone(table)


def delete(database: Database, table: TableName, ids: Iterable[str]) -> None:
    """With all that belongs to each, such as a run's decisions.

    A few at a time: others wait for a transaction, and its log takes as much room as it frees.
    """
    rows = [(each,) for each in ids]
    for first in range(0, len(rows), DELETED_AT_ONCE):
        with database.writing() as connection:
            batch = rows[first : first + DELETED_AT_ONCE]
            connection.executemany(f"DELETE FROM {table} WHERE id = ?", batch)


def fetch(connection: sqlite3.Connection, table: TableName, entry_id: str) -> sqlite3.Row:
    row = connection.execute(f"SELECT * FROM {table} WHERE id = ?", (entry_id,)).fetchone()
    if row is None:
        raise gone(table)
    return row


class Gone(StoreError):
    """Nothing is kept under that id."""


def gone(table: TableName) -> Gone:
    return Gone(f"That {table[:-1]} is not kept here. It may have been deleted.")


@contextmanager
def opening(what: str) -> Iterator[None]:
    """Put what could not be opened before the reason why."""
    try:
        yield
    except StoreError:
        raise
    except MosaError as error:
        raise StoreError(f"{what} cannot be opened: {str(error).rstrip('.')}.") from None
