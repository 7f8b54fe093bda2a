"""The journals that a kept run has without being asked: a file for each of its algorithms."""

import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem, column_names
from mosa_core.problems.simulators.pooled import pooled_simulator
from mosa_core.search.history import Rows
from mosa_core.search.journal.journal import Journal, journal_text, read_journal

# A number takes some 20 bytes. Writing one takes longer than most formulas take to work it out.
MOST_NUMBERS_IF_QUICK = 50_000
MOST_NUMBERS_IF_SLOW = 10_000_000


def deserves_journal(problem: Problem, budget: int) -> bool:
    """Whether the run is small, or has a [simulator], which can be of any cost."""
    most = MOST_NUMBERS_IF_SLOW if pooled_simulator(problem) else MOST_NUMBERS_IF_QUICK
    return budget * (len(problem.variables) + len(column_names(problem))) <= most


def journal_folder(home: Path, *names: str) -> Path:
    """It is made if need be, as private as the store. Raises OSError."""
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = home.joinpath("journals", *names)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


class RunJournals:
    """Nothing that goes wrong with them may keep a run from starting or opening."""

    def __init__(self, home: Path, run_id: str) -> None:
        self._home, self._names = home, ("runs", re.sub(r"[^\w-]", "_", run_id) or "_")
        self._folder = home.joinpath("journals", *self._names)

    def open(self, index: int, problem: Problem, notify: Callable[[str], object]) -> Journal | None:
        try:
            journal_folder(self._home, *self._names)
        except OSError:
            return None  # the store cannot be written either, and says so
        try:
            return Journal(self._path(index), problem, notify)
        except MosaError as error:
            notify(f"This run goes on without its journal. {error}")
            return None

    def has(self, index: int) -> bool:
        with suppress(OSError):
            return self._path(index).stat().st_size > 0
        return False

    def rows(self, index: int, problem: Problem) -> Rows | None:
        with suppress(OSError, MosaError):
            return read_journal(self._path(index), problem)
        return None

    def write(self, index: int, rows: Rows, problem: Problem, seed: int) -> None:
        """For a run that was made elsewhere."""
        with suppress(OSError):
            journal_folder(self._home, *self._names)
            self._path(index).write_bytes(journal_text(rows, problem, seed).encode())

    def delete(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, index: int) -> Path:
        return self._folder / f"{index + 1}.csv"
