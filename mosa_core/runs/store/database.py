"""The one SQLite file: where it lies, its transactions, and what to say when it fails."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path

import platformdirs

from mosa_core.errors import MosaError
from mosa_core.runs.store.schema import APPLICATION_ID, STEPS, Step

FILE_NAME = "workbench.sqlite"
PATIENCE_SECONDS = 20.0  # for another writer to finish
ERASING_MILLISECONDS = 1000  # for readers to finish

_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
_MOVE_IT = "It has been left as it is. Move it away to start afresh, or set MOSA_HOME."


class StoreError(MosaError):
    """The store cannot do what was asked. Nothing in it has changed."""


def data_folder() -> Path:
    chosen = os.environ.get("MOSA_HOME")
    if chosen:
        return Path(chosen).expanduser().absolute()
    return platformdirs.user_data_path("mosa-workbench", appauthor=False)


def database() -> "Database":
    """The user's store. Nothing is created until something is written."""
    return _database_at(data_folder() / FILE_NAME)


class Database:
    """Any number of threads and processes may use one file: each transaction connects anew."""

    def __init__(self, path: Path, steps: Sequence[Step] = STEPS) -> None:
        self.path = path
        self._steps = steps
        self._sound: tuple[int, int] | None = None  # the file that passed its check
        self._checking = threading.Lock()
        self._writing = threading.Lock()

    @property
    def nbytes(self) -> int:
        try:
            return self.path.stat().st_size
        except OSError:
            return 0

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """One consistent view, which waits for no writer."""
        with self._explained(), closing(self._connect_to_read()) as connection:
            connection.execute("PRAGMA query_only = ON")
            connection.execute("BEGIN")
            yield connection

    @contextmanager
    def writing(self, *, erasing: bool = False) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk by the time the block ends.

        What is deleted stays in the log while any program has the file open, unless `erasing`.
        """
        with self._turn(), self._explained(), closing(self._connect_to_write()) as connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")
            if erasing:
                with suppress(sqlite3.OperationalError):  # the change itself has been made
                    connection.execute(f"PRAGMA busy_timeout = {ERASING_MILLISECONDS}")
                    connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """Before 3.51.3, SQLite can lose a commit made while another connection checkpoints."""
        if not self._writing.acquire(timeout=PATIENCE_SECONDS):
            raise StoreError(f"The store {self.path} is busy with a long write. Try again.")
        try:
            yield
        finally:
            self._writing.release()

    def _connect_to_read(self) -> sqlite3.Connection:
        if not self.path.exists():
            return self._empty()
        with closing(self._connect()) as connection:
            version = self._version(connection)
        if version == 0:
            return self._empty()
        return self._connect() if version == len(self._steps) else self._connect_to_write()

    def _empty(self) -> sqlite3.Connection:
        connection = sqlite3.connect(":memory:", isolation_level=None)
        connection.row_factory = sqlite3.Row
        self._migrate(connection)
        return connection

    def _connect_to_write(self) -> sqlite3.Connection:
        if not self.path.exists():
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with _creating:  # closing a file drops the locks that other threads hold on it
                if not self.path.exists():
                    self.path.touch(mode=0o600)
        connection = self._connect()
        try:
            version = self._version(connection)
            self._require_sound(connection)
            if version == 0:
                connection.execute("PRAGMA auto_vacuum = FULL")  # deleting gives the room back
            _use_write_ahead_log(connection)
            # On macOS, a sync reaches the disk itself only with fullfsync.
            for pragma in ("synchronous = FULL", "fullfsync = ON", "secure_delete = ON"):
                connection.execute(f"PRAGMA {pragma}")
            if version < len(self._steps):
                self._migrate(connection)
            connection.execute("PRAGMA foreign_keys = ON")  # not before: a step may rebuild a table
        except BaseException:
            connection.close()
            raise
        return connection

    def _connect(self) -> sqlite3.Connection:
        with _creating:
            connection = sqlite3.connect(self.path, timeout=PATIENCE_SECONDS, isolation_level=None)
        connection.row_factory = sqlite3.Row
        return connection

    def _version(self, connection: sqlite3.Connection) -> int:
        owner, version, tables = connection.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        # SQLite takes a file of a single byte for an empty database.
        blank = (owner, version, tables) == (0, 0, 0) and self.nbytes != 1
        if not blank and (owner != APPLICATION_ID or version < 1):
            raise StoreError(f"{self.path} is not a store of MOSA Workbench. {_MOVE_IT}")
        if version > len(self._steps):
            raise StoreError(
                f"The store {self.path} was written by a newer MOSA Workbench (version {version}; "
                f"this one reads up to {len(self._steps)}). It has been left as it is. Upgrade "
                "mosa-workbench, or set MOSA_HOME to another folder."
            )
        return int(version)

    def _require_sound(self, connection: sqlite3.Connection) -> None:
        """Check the whole file before the first write, and again after any sign of damage."""
        status = self.path.stat()
        with self._checking:
            if self._sound != (status.st_dev, status.st_ino):
                if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                    raise self._damaged()
                self._sound = (status.st_dev, status.st_ino)

    def _migrate(self, connection: sqlite3.Connection) -> None:
        connection.execute("BEGIN IMMEDIATE")
        for step in self._steps[self._version(connection) :]:  # another process may have led
            for statement in step:
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(self._steps)}")
        connection.execute("COMMIT")

    def _damaged(self) -> StoreError:
        self._sound = None
        return StoreError(f"The store {self.path} is damaged. {_MOVE_IT}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise self._unusable(error.strerror or str(error)) from error
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise  # a fault of the caller's SQL, not of the file
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code in _DAMAGE:
                raise self._damaged() from error
            if code == sqlite3.SQLITE_FULL:
                raise StoreError(
                    f"The disk that holds {self.path} is full. What was kept before is unharmed. "
                    "Free some room and try again."
                ) from error
            if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                raise StoreError(
                    f"Another program is holding the store {self.path}. Close it and try again."
                ) from error
            raise self._unusable(str(error)) from error

    def _unusable(self, cause: str) -> StoreError:
        return StoreError(
            f"The store {self.path} cannot be used ({cause}). Check that the disk is not full and "
            "that you may write to the folder, or set MOSA_HOME to another one."
        )


_creating = threading.Lock()


@cache
def _database_at(path: Path) -> Database:
    return Database(path)


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """SQLite does not wait for its turn when it changes the kind of journal, so this does."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
        time.sleep(0.01)
