"""Writes one run to the store as it goes. Nothing that goes wrong here may end the run."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable

from mosa_core.runs.history import History
from mosa_core.runs.store import locks
from mosa_core.runs.store.checkpoints import FINGERPRINT, Checkpoint
from mosa_core.runs.store.database import Database, StoreError
from mosa_core.runs.store.entries import fetch
from mosa_core.runs.store.runs import (
    chunk_of,
    insert_run,
    read_checkpoint,
    read_run,
    state_of,
    update_run,
)

LEAST_SECONDS_APART = 3.0
MOST_SECONDS_APART = 60.0
SHARE_OF_TIME = 0.05  # of a run, that checkpoints take within those limits
MOST_STOPPED = 20  # runs that keep their checkpoint, which is far larger than their results

_log = logging.getLogger(__name__)


class Autosaver:
    """While it holds a run, the column `keeper` of that run has its lock token."""

    def __init__(self, database: Database, run_id: str, name: str) -> None:
        self.run_id = run_id
        self.error: str | None = None  # why the latest write failed
        self._database = database
        self._name = name
        self._lock_token = locks.acquire()
        self._frames_kept: int | None = None  # None until the run has a row
        self._next = 0.0
        self._writing = threading.Lock()

    @classmethod
    def take_over(
        cls, database: Database, run_id: str
    ) -> tuple["Autosaver", History, Checkpoint | None]:
        """Lock a run that was cut short. Until the first write, nothing else about it changes."""
        autosaver = cls(database, run_id, "")
        try:
            with database.writing() as connection:
                row = fetch(connection, "runs", run_id)
                if locks.is_live(row["keeper"]) or not state_of(row).cut_short:
                    raise StoreError("That run has been resumed already. Reload the page.")
                history = read_run(connection, run_id)
                checkpoint = read_checkpoint(connection, run_id)
                autosaver._frames_kept = len(history.frames)
                autosaver._record_lock(connection)
        except BaseException:
            autosaver.release()
            raise
        return autosaver, history, checkpoint

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    def save(self, history: History, checkpoint: Callable[[], Checkpoint] | None = None) -> None:
        """The frames and the checkpoint go in together, or not at all."""
        if not threading.main_thread().is_alive():
            return  # simulators are being shut down, and their failures are not the run's
        with self._writing:
            started, first = time.monotonic(), not self._next
            try:
                self._write(history, None if checkpoint is None else checkpoint().to_bytes())
            except StoreError as error:
                self.error = str(error)
            except Exception as error:
                _log.exception("A run could not be kept")
                self.error = f"It could not be written ({type(error).__name__})."
            else:
                self._frames_kept, self.error = len(history.frames), None
            ended = time.monotonic()
            cost = 0 if first else ended - started  # the first may create or check the whole file
            self._next = ended + min(
                max(LEAST_SECONDS_APART, cost / SHARE_OF_TIME), MOST_SECONDS_APART
            )

    def release(self) -> None:
        locks.release(self._lock_token)

    def _write(self, history: History, checkpoint: bytes | None) -> None:
        chunk = chunk_of(history, self._frames_kept or 0)
        with self._database.writing() as connection:
            if self._frames_kept is None:
                insert_run(connection, self.run_id, self._name, history)
                self._record_lock(connection)
            elif fetch(connection, "runs", self.run_id)["keeper"] != self._lock_token:
                raise StoreError("Another process has taken it over.")
            update_run(connection, self.run_id, history, chunk)
            connection.execute("DELETE FROM checkpoints WHERE run = ?", (self.run_id,))
            if checkpoint is not None:
                values = (self.run_id, FINGERPRINT, checkpoint)
                connection.execute("INSERT INTO checkpoints VALUES (?, ?, ?)", values)
            if history.state.over:
                connection.execute("UPDATE runs SET keeper = NULL WHERE id = ?", (self.run_id,))
                _drop_old_checkpoints(connection)

    def _record_lock(self, connection: sqlite3.Connection) -> None:
        connection.execute(
            "UPDATE runs SET keeper = ? WHERE id = ?", (self._lock_token, self.run_id)
        )


def _drop_old_checkpoints(connection: sqlite3.Connection) -> None:
    """Only of runs that were stopped on purpose."""
    connection.execute(
        """DELETE FROM checkpoints WHERE run IN (
            SELECT run FROM checkpoints JOIN runs ON run = id WHERE state = 'stopped'
            ORDER BY checkpoints.rowid DESC LIMIT -1 OFFSET ?
        )""",
        (MOST_STOPPED,),
    )
