"""The runs of this process, found again by id, within caps on work and memory."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from mosa_core.errors import MosaError
from mosa_core.runs import warm_start
from mosa_core.runs.history import History
from mosa_core.runs.journals import RunJournals
from mosa_core.runs.plan import Plan
from mosa_core.runs.replications import missing_replications, replications_of
from mosa_core.runs.run import WATCHING_SECONDS, Run
from mosa_core.runs.state import State
from mosa_core.runs.store.autosave import Autosaver
from mosa_core.runs.store.database import Database, StoreError, database
from mosa_core.runs.store.entries import delete, gone, new_id
from mosa_core.runs.store.runs import load_run, run_entry

_LONGER = ", continued to "


class Registry:
    """Only working runs hold a slot, so a paused one never keeps another visitor waiting.

    With a `store`, every run is kept there, and one that memory has let go can be opened again.
    """

    def __init__(
        self,
        slots: int = 8,
        most_kept: int = 40,
        most_bytes: int = 256 * 2**20,
        store: Callable[[], Database] | None = None,
    ) -> None:
        self._store = store
        self.slots = slots
        self.most_kept = most_kept
        self.most_bytes = most_bytes
        self._runs: dict[str, Run] = {}  # least recently seen first
        self._lock = threading.Lock()

    def start(self, plan: Plan, seconds: float = WATCHING_SECONDS) -> Run:
        return self._begin(History(plan), seconds)

    def extend(self, run: Run, budget: int, seconds: float = WATCHING_SECONDS) -> Run:
        """A new run that continues from the results of `run`, up to `budget` in all."""
        rows = [
            replications_of(run, index) if learns and not missing_replications(run, index) else None
            for index, learns in enumerate(warm_start.learners(run.plan))
        ]
        past = warm_start.extended(run.history, budget, rows)
        name = run.plan.title
        with suppress(StoreError):
            name = run_entry(self._database(), run.id).name
        return self._begin(past, seconds, f"{name.partition(_LONGER)[0]}{_LONGER}{budget:,}")

    def find(self, run_id: str) -> Run | None:
        """In memory alone."""
        with self._lock:
            run = self._runs.pop(run_id, None)
            if run is not None:
                self._runs[run_id] = run
                self._evict()  # runs have grown since they started
            return run

    def open(self, run_id: str) -> Run:
        """From memory or from the store. Raises MosaError, or Gone if neither has it."""
        if run := self.find(run_id):
            return run
        past = load_run(self._database(), run_id)
        if not past.state.over:
            raise StoreError("Another process is still at work on that run. Open it once it ends.")
        run = Run(past.plan, run_id=run_id, past=past, journals=self._journals(run_id))
        with self._lock:
            run = self._runs.setdefault(run_id, run)
            self._evict()
        return run

    def resume(self, run: Run, seconds: float = WATCHING_SECONDS) -> Run:
        """The run that continues: a new one, with a `note`, if this cannot be done exactly."""
        with self._lock:
            run = self._runs.get(run.id, run)  # a second click finds it running
            if run.state is State.PAUSED:
                self._require_slot()
                run.set_paused(False)
        if not run.state.cut_short:
            return run
        warm_start.require_simulator(run.plan)
        kept = self._store is not None and not (run.autosaver and run.autosaver.error)
        if kept and (resumed := self._resume_exactly(run, seconds)):
            return resumed
        longer = self.extend(run, warm_start.budget_to_finish(run.history), seconds)
        longer.note = warm_start.NOT_EXACTLY
        return longer

    def delete(self, ids: Sequence[str]) -> None:
        delete(self._database(), "runs", ids)
        for run in filter(None, map(self._forget, ids)):
            run.stop()
        for journals in filter(None, map(self._journals, ids)):
            journals.delete()

    def _begin(self, past: History, seconds: float, name: str | None = None) -> Run:
        run_id = new_id()
        journals = self._journals(run_id)
        try:
            return self._launch(
                Run(past.plan, seconds, run_id=run_id, past=past, journals=journals), name
            )
        except MosaError:
            if journals is not None:
                journals.delete()
            raise

    def _journals(self, run_id: str) -> RunJournals | None:
        return None if self._store is None else RunJournals(self._store().path.parent, run_id)

    def _resume_exactly(self, run: Run, seconds: float) -> Run | None:
        try:
            autosaver, past, checkpoint = Autosaver.take_over(self._database(), run.id)
        except StoreError:
            if self.find(run.id) is run:
                self._forget(run.id)  # the store knows better what has become of it
            raise
        try:
            if checkpoint is not None or not past.spent:
                # The frames in memory are the same, but still have their replications.
                frames = run.frames if len(run.frames) == len(past.frames) else past.frames
                past = replace(
                    past, plan=run.plan, frames=frames, state=State.PREPARING, reason=None
                )
                resumed = Run(
                    run.plan,
                    seconds,
                    run_id=run.id,
                    past=past,
                    checkpoint=checkpoint,
                    journals=self._journals(run.id),
                )
                resumed.autosaver = autosaver
                return self._launch(resumed)
        except BaseException:
            autosaver.release()
            raise
        autosaver.release()
        return None

    def _launch(self, run: Run, name: str | None = None) -> Run:
        with self._lock:
            self._require_slot()
            if self._store is not None and run.autosaver is None:
                run.autosaver = Autosaver(self._store(), run.id, name or run.plan.title)
            self._runs.pop(run.id, None)
            self._runs[run.id] = run
            self._evict()
            run.start()
        return run

    def _forget(self, run_id: str) -> Run | None:
        with self._lock:
            return self._runs.pop(run_id, None)

    def _database(self) -> Database:
        if self._store is None:
            raise gone("runs")
        return self._store()

    def _require_slot(self) -> None:
        if sum(run.state.working for run in self._runs.values()) >= self.slots:
            raise MosaError(
                f"This server is busy: it works on at most {self.slots} runs at once. "
                "Try again in a few seconds."
            )

    def _evict(self) -> None:
        """Forget ended runs, then paused ones, starting with the one unseen for longest."""
        idle = [run for run in list(self._runs.values())[:-1] if not run.state.working]
        for run in sorted(idle, key=lambda run: not run.state.over):
            kept_bytes = sum(kept.nbytes for kept in self._runs.values())
            if len(self._runs) <= self.most_kept and kept_bytes <= self.most_bytes:
                return
            run.stop()
            del self._runs[run.id]


# In a module, not in Streamlit's cache: clearing that cache would orphan the workers.
RUNS = Registry(store=database)
