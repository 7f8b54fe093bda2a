"""The experiments that the page and the command keep in the data folder."""

import hashlib
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

from mosa_core.errors import MosaError
from mosa_core.experiments.journal import Heading, Journal
from mosa_core.experiments.runs import Runs
from mosa_core.runs.store import locks
from mosa_core.runs.store.database import data_folder

_SUFFIX = ".jsonl"


def folder() -> Path:
    return data_folder() / "experiments"


def listed() -> dict[str, Heading | MosaError]:
    """By id, the newest first. One that cannot be opened has the reason in its place."""
    found: dict[str, Heading | MosaError] = {}
    for path in sorted(folder().glob(f"*{_SUFFIX}"), reverse=True):
        try:
            found[path.stem] = Journal(path).heading()
        except MosaError as error:
            found[path.stem] = error
    return found


def journal_of(experiment_id: str) -> Journal:
    if not re.fullmatch(r"[^/\\:\0]+", experiment_id):
        raise MosaError(f"There is no experiment {experiment_id!r}.")
    return Journal(folder() / f"{experiment_id}{_SUFFIX}")


def runs_of(experiment_id: str) -> Runs:
    path = journal_of(experiment_id).path
    try:
        status = path.stat()
    except OSError:
        raise MosaError("That experiment is no longer there.") from None
    return _read(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=4)
def _read(path: Path, *_version: int) -> Runs:
    return Runs(*Journal(path).read())


def new_id(ending: str = "") -> str:
    """Ids sort by age."""
    try:
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        folder().mkdir(exist_ok=True)
    except OSError as error:
        raise MosaError(
            f"The folder {folder()} cannot be made ({error.strerror}). Set MOSA_HOME to another."
        ) from None
    return f"{time.time_ns() // 1000:014x}-{ending or secrets.token_hex(8)}"


def id_for_output(output: Path) -> str:
    """The experiment that last wrote `output`, for as long as that file exists; else a new one."""
    ending = hashlib.sha256(bytes(output.resolve())).hexdigest()[:16]
    earlier = sorted(folder().glob(f"*-{ending}{_SUFFIX}"))
    return earlier[-1].stem if earlier and output.exists() else new_id(ending)


def is_running(experiment_id: str) -> bool:
    """In this process or in any other."""
    try:
        return locks.is_live(_lock_file(experiment_id).read_text("ascii"))
    except (OSError, ValueError):
        return False


@contextmanager
def locked(experiment_id: str) -> Iterator[None]:
    """Spares wasted work. Should two processes slip past it, each run still counts once."""
    _require_idle(experiment_id)
    token = locks.acquire()
    with suppress(OSError):  # the journal says what is wrong with the folder
        _lock_file(experiment_id).write_text(token, "ascii")
    try:
        yield
    finally:
        locks.release(token)
        with suppress(OSError):
            _lock_file(experiment_id).unlink()


def delete(experiment_id: str) -> None:
    _require_idle(experiment_id)
    try:
        journal_of(experiment_id).path.unlink(missing_ok=True)
        _lock_file(experiment_id).unlink(missing_ok=True)
    except OSError as error:
        raise MosaError(f"The experiment cannot be deleted: {error.strerror}.") from None


def _require_idle(experiment_id: str) -> None:
    if is_running(experiment_id):
        raise MosaError("This experiment is running already. Stop it first, or wait for it.")


def _lock_file(experiment_id: str) -> Path:
    return journal_of(experiment_id).path.with_suffix(".claim")  # as earlier releases name it
