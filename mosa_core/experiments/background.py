"""The experiment that this server is working on. It takes every core, so there is one at most."""

import threading
from contextlib import ExitStack

from mosa_core.errors import MosaError
from mosa_core.experiments import storage
from mosa_core.experiments.executor import Executor, local_workers
from mosa_core.experiments.grid import Grid, require_runnable


class Job:
    """An executor in a thread of its own, which only waits for the worker processes."""

    def __init__(self, experiment_id: str, title: str, grid: Grid) -> None:
        self.id, self.title = experiment_id, title
        self.error: str | None = None
        with ExitStack() as held:
            held.enter_context(storage.locked(experiment_id))
            self.executor = Executor(grid, storage.journal_of(experiment_id), title)
            self._thread = threading.Thread(
                target=self._work, args=(held.pop_all(),), name="experiment", daemon=True
            )
        self._thread.start()

    @property
    def working(self) -> bool:
        return self._thread.is_alive()

    def wait(self, seconds: float) -> None:
        self._thread.join(seconds)

    def _work(self, lock: ExitStack) -> None:
        with lock:
            try:
                self.executor.run(local_workers(low_priority=True))
            except Exception as error:  # nobody else would ever hear of it
                self.error = str(error)


_lock = threading.Lock()
_latest: Job | None = None


def latest_job() -> Job | None:
    return _latest


def start(title: str, grid: Grid, experiment_id: str | None = None) -> Job:
    """A new experiment or, given its id, more of a kept one."""
    global _latest
    with _lock:
        if _latest is not None and _latest.working:
            raise MosaError(
                f"Another experiment, {_latest.title}, is using every core. "
                "Stop it first, or wait for it."
            )
        require_runnable(grid)
        _latest = Job(experiment_id or storage.new_id(), title, grid)
        return _latest
