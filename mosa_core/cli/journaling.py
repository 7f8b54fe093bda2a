"""The journal of `mosa run`: the one that `--journal` names, or one that nobody asked for."""

import argparse
import os
import re
import secrets
import shlex
import time
from contextlib import suppress
from pathlib import Path

from mosa_core.cli import status
from mosa_core.errors import MosaError
from mosa_core.problems.problem import Problem
from mosa_core.problems.simulators.pooled import pooled_simulator
from mosa_core.runs.journals import deserves_journal, journal_folder
from mosa_core.runs.store.database import data_folder
from mosa_core.search.journal.file import InUse
from mosa_core.search.journal.identity import digest, identity, model_digest
from mosa_core.search.journal.journal import Journal
from mosa_core.search.known import Known

MOST_FINISHED = 20  # journals that were not asked for
# All that can change a result. The number of workers cannot.
_OPTIONS = ("weights", "algorithm", "budget", "seed", "confirm", "short_list", "published", "set")


class CommandJournal:
    """Only a [simulator] can be slow enough to get a journal unasked."""

    def __init__(
        self, options: argparse.Namespace, problem: Problem, budget: int, known: Known
    ) -> None:
        self.journal: Journal | None = None
        self._asked = options.journal is not None
        self._how = "run the same command again"
        self._slow = False
        if self._asked:
            for flag, other in (("--out", options.out), ("--known", options.known)):
                if other and os.path.realpath(other) == os.path.realpath(options.journal):
                    raise MosaError(f"{flag} and --journal name the same file. Give each its own.")
            self.journal = Journal(options.journal, problem, status.say)
        elif pooled_simulator(problem) and deserves_journal(problem, budget):
            try:
                self.journal = self._automatic(options, problem, known)
            except (OSError, MosaError) as error:
                cause = error.strerror if isinstance(error, OSError) else str(error).rstrip(".")
                status.say(f"This run has no journal ({cause}). Name one with --journal FILE.")

    def report_resumed(self) -> None:
        if (journal := self.journal) is not None and journal.found:
            afresh = "" if self._asked else " If the model has changed since, stop and delete it."
            status.say(
                f"Going on from the {journal.found:,} replications in {journal.path}.{afresh}"
            )

    def report_path_once(self) -> None:
        """Once: a run that is killed cannot say how to resume."""
        if self.journal is not None and not (self._asked or self._slow or self.journal.found):
            status.say(
                f"Each replication is saved in {self.journal.path}. If this run is cut short, "
                f"{self._how}."
            )
        self._slow = True

    def end(self, finished: bool, *, gave_up: bool = False, silently: bool = False) -> None:
        if (journal := self.journal) is None:
            return
        journal.close()
        count, worth_keeping = journal.found + journal.added, self._slow or journal.found
        if not self._asked and (not count or (finished and not worth_keeping)):
            with suppress(OSError):
                journal.path.unlink()
        elif silently or journal.write_error or not count:
            return
        elif gave_up or not finished:
            status.say(
                f"{count:,} replications are saved in {journal.path}. To go on, {self._how}."
            )
        elif finished and not self._asked:
            with suppress(OSError):
                status.say(
                    "To give this run a larger budget, and pay for nothing twice, add: --journal "
                    + shlex.quote(str(_archive(journal.path)))
                )

    def _automatic(self, options: argparse.Namespace, problem: Problem, known: Known) -> Journal:
        folder = journal_folder(data_folder())
        limits = [[each.name, each.at_least, each.at_most] for each in problem.constraints]
        arrays = (*vars(known.past).values(), known.first)
        command = [os.path.realpath(options.problem), *(getattr(options, key) for key in _OPTIONS)]
        command += [identity(problem), repr(problem.objectives), limits]
        command += [each.tobytes().hex() for each in arrays]
        stem = f"{re.sub('[^A-Za-z0-9]+', '-', problem.name)[:40].strip('-')}-{digest(command)}"
        path = folder / f"{stem}-{model_digest(problem)}.csv"
        if not path.exists() and (others := sorted(folder.glob(f"{stem}-{'?' * 12}.csv"))):
            status.say(
                "The simulator's files have changed since this command was cut short, so it starts "
                "afresh. If the earlier replications still hold, stop it and add: --journal "
                + shlex.quote(str(max(others, key=os.path.getmtime)))
            )
        try:
            return Journal(path, problem, status.say)
        except InUse:  # the same command is running twice
            path = path.with_stem(f"{path.stem}-{secrets.token_hex(4)}")
            self._how = f"run the same command with: --journal {shlex.quote(str(path))}"
            return Journal(path, problem, status.say)


def _archive(path: Path) -> Path:
    """Where the same command will not find it, since that is now a wish for a new run."""
    folder = journal_folder(data_folder(), "finished")
    name = f"{time.strftime('%Y%m%d-%H%M%S')}-{path.name}"
    path = path.replace(folder / name)
    for old in sorted(folder.glob("2*-*.csv"), key=os.path.getmtime)[:-MOST_FINISHED]:
        if old != path:
            old.unlink()
    return path
