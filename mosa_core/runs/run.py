"""One run in a background thread, which can be paused, paced and stopped."""

import logging
import math
import threading
import time
from contextlib import suppress
from dataclasses import replace
from itertools import repeat

from mosa_core.analysis.scoring import Scorer
from mosa_core.errors import MosaError
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.simulators.pooled import Pooled, watched
from mosa_core.runs.history import History
from mosa_core.runs.journals import RunJournals, deserves_journal
from mosa_core.runs.plan import Plan
from mosa_core.runs.precompile import compile_for
from mosa_core.runs.snapshot import Frame, take_snapshot, with_earlier_counts
from mosa_core.runs.state import State
from mosa_core.runs.store.autosave import Autosaver
from mosa_core.runs.store.checkpoints import Checkpoint
from mosa_core.runs.store.entries import new_id
from mosa_core.search.driver import Search
from mosa_core.search.journal.journal import Journal

MARKS = 60  # frames kept of a run, whatever its budget
WATCHING_SECONDS = 12.0
LONGEST_PAUSE_SECONDS = 30 * 60.0
LEAST_TIMED_SECONDS = 3.0

_log = logging.getLogger(__name__)


class _Dropped(BaseException):
    """Not an Exception, which the search would count as a failure of the simulator."""


class Run:
    """The searches of a plan, advanced together from one replication mark to the next.

    The worker only ever waits between steps, so no pause or pace can change a result.
    `seconds` is the least time that the whole run takes; 0 is full speed.

    With `past`, it is a run that has ended, or one that continues: exactly from `checkpoint`, or
    from the results that it inherits. `journals` have the replications since that checkpoint.
    """

    def __init__(
        self,
        plan: Plan,
        seconds: float = WATCHING_SECONDS,
        *,
        run_id: str | None = None,
        past: History | None = None,
        checkpoint: Checkpoint | None = None,
        journals: RunJournals | None = None,
    ) -> None:
        self.id = run_id or new_id()
        self.plan = plan
        self.autosaver: Autosaver | None = None  # set before the start, if it is to be kept
        self._past = past = past or History(plan)
        self.journals = journals
        self.warnings: tuple[str, ...] = ()  # from those
        self._searches = [] if past.state.over else plan.searches(past.earlier, self._journals())
        checkpoint = checkpoint or Checkpoint()
        latest = [each.result for frame in past.frames[-1:] for each in frame] or repeat(None)
        for search, state, result in zip(self._searches, checkpoint.searches, latest, strict=False):
            search._restore(state, result)
        self._mark = checkpoint.mark
        known = plan.problem if isinstance(plan.problem, KnownProblem) else None
        self.scorer = None if known is None else Scorer(known, plan.weights)
        self.frames: tuple[Frame, ...] = past.frames  # replaced whole, so readers need no lock
        self._frame_bytes = sum(snapshot.nbytes for frame in past.frames for snapshot in frame)
        self.reason = past.reason  # why it failed, or stopped by itself
        self.note: str | None = None  # why it continues from another run, if not by choice
        left = [search.budget - search.samples_used for search in self._searches]
        # Replications for each algorithm, counted at least after every batch.
        self.spent = self._spent_before = plan.budget - sum(left) / len(left) if left else 0.0
        self._simulating = 0.0  # seconds, without pauses and pacing
        self._seconds = seconds
        self._phase = past.state
        self._paused = self._stopping = False
        self._changed = threading.Condition()

    @property
    def state(self) -> State:
        with self._changed:
            if self._phase.over:
                return self._phase
            if self._stopping:
                return State.STOPPING
            return State.PAUSED if self._paused else self._phase

    @property
    def history(self) -> History:
        state = self.state  # read first: once it says over, the frames are complete
        return replace(self._past, frames=self.frames, state=state, reason=self.reason)

    @property
    def nbytes(self) -> int:
        """The last frame's replications hold those of all the others."""
        recordings = [each.result._history for frame in self.frames[-1:] for each in frame]
        return self._frame_bytes + sum(each.nbytes for each in recordings if each is not None)

    @property
    def seconds(self) -> float:
        return self._seconds

    @property
    def seconds_left(self) -> float | None:
        """At full speed and the rate so far; None until there is enough to go by."""
        timed = self.spent - self._spent_before
        if self._simulating < LEAST_TIMED_SECONDS or not timed:
            return None
        return self._simulating * (self.plan.budget - self.spent) / timed

    def start(self) -> None:
        threading.Thread(target=self._work, name="run", daemon=True).start()

    def set_pace(self, seconds: float) -> None:
        with self._changed:
            self._seconds = seconds
            self._changed.notify_all()

    def set_paused(self, paused: bool) -> None:
        with self._changed:
            self._paused = paused
            self._changed.notify_all()

    def stop(self) -> None:
        """End with the best designs so far. A batch in workers is dropped; another finishes."""
        with self._changed:
            self._stopping = True
            self._changed.notify_all()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the run is over. False if `timeout` came first."""
        with self._changed:
            return self._changed.wait_for(lambda: self._phase.over, timeout)

    def _journals(self) -> list[Journal | None]:
        def warn(message: str) -> None:
            self.warnings = tuple(dict.fromkeys([*self.warnings, message]))

        plan, earlier = self.plan, self._past.earlier
        spent = min((each.result.samples_used for each in earlier or ()), default=0)
        if self.journals is None or not deserves_journal(plan.problem, plan.budget - spent):
            return []
        return [self.journals.open(i, plan.problem, warn) for i in range(len(plan.configs))]

    def _work(self) -> None:
        try:
            self._save(State.RUNNING)
            compile_for(self.plan.problem)
            self._enter(State.RUNNING)
            ending = self._run_searches()
        except BaseException as error:  # even sys.exit() in a simulator must free the slot
            _log.exception("A run failed")
            kind = "" if isinstance(error, MosaError) else f"{type(error).__name__}: "
            self.reason = f"{kind}{error}"
            ending = State.FAILED
        self._save(ending)
        for search in self._searches:
            search._close()
        if self.autosaver is not None:
            self.autosaver.release()
        self._searches = []  # they can hold every sample, and only the frames are needed now
        self._enter(ending)

    def _save(self, state: State) -> None:
        """Only between two steps. A run that has finished or failed needs no checkpoint."""
        if self.autosaver is not None:
            resumable = state.cut_short or not state.over
            history = replace(self.history, state=state)
            self.autosaver.save(history, self._checkpoint if resumable else None)

    def _save_if_due(self) -> None:
        if self.autosaver is not None and self.autosaver.due:
            self._save(State.RUNNING)

    def _checkpoint(self) -> Checkpoint:
        begun = any(search.samples_used for search in self._searches)
        return Checkpoint(self._mark, [search._checkpoint() for search in self._searches if begun])

    def _enter(self, phase: State) -> None:
        with self._changed:
            self._phase = phase
            self._changed.notify_all()

    def _run_searches(self) -> State:
        last_shown = -math.inf
        for mark in range(self._mark, MARKS + 1):
            self._mark = mark
            for search in self._searches:
                target = math.ceil(search.budget * mark / MARKS) if mark < MARKS else math.inf
                self._advance(search, target)
            frame = tuple(take_snapshot(search, self.scorer) for search in self._searches)
            if earlier := self._past.earlier:
                frame = tuple(map(with_earlier_counts, frame, earlier))
            self._hold(paced_from=last_shown)
            last_shown = time.monotonic()
            self._publish(frame)
            if all(search.done for search in self._searches):
                self.reason = next(filter(None, (each.result.error for each in frame)), None)
                return State.FAILED if self.reason else State.FINISHED
            if self._stopping:
                break
        return State.STOPPED

    def _advance(self, search: Search, target: float) -> None:
        while not search.done and search.samples_used < target:
            if self._paused:
                self._hold()
            if self._stopping:
                return
            self._step(search)
            self._save_if_due()

    def _step(self, search: Search) -> None:
        """One batch, counted as it goes. If it is dropped, the search is as it was before."""
        started, used = time.monotonic(), search.samples_used
        spent, simulating = self.spent, self._simulating

        def within_batch(finished: int, _: str) -> None:
            if self._stopping:
                raise _Dropped
            self.spent += finished / len(self._searches)
            self._simulating = simulating + time.monotonic() - started

        if isinstance(self.plan.problem.simulate, Pooled):
            with suppress(_Dropped), watched(within_batch):
                search.step()
        else:
            search.step()
        self._simulating = simulating + time.monotonic() - started
        self.spent = spent + (search.samples_used - used) / len(self._searches)

    def _hold(self, paced_from: float = -math.inf) -> None:
        """Wait out any pause, and one mark's share of the pace. A stop ends the wait."""
        while not self._stopping:
            if self._paused:
                self._save(State.PAUSED)  # outside the lock, which every viewer needs
                self._wait_while_paused()
                continue
            with self._changed:
                left = paced_from + self._seconds / MARKS - time.monotonic()
                if left <= 0:
                    return
                if not self._paused and not self._stopping:
                    self._changed.wait(left)

    def _wait_while_paused(self) -> None:
        with self._changed:
            if not self._changed.wait_for(
                lambda: self._stopping or not self._paused, LONGEST_PAUSE_SECONDS
            ):
                self.reason = f"It was left paused for {LONGEST_PAUSE_SECONDS / 60:g} minutes."
                self._stopping = True

    def _publish(self, frame: Frame) -> None:
        """Keep `frame`, unless batches larger than a mark have left nothing new in it."""
        if not self.frames or _progress(frame) != _progress(self.frames[-1]):
            self._frame_bytes += sum(snapshot.nbytes for snapshot in frame)
            self.frames = (*self.frames, frame)


def _progress(frame: Frame) -> list[int]:
    return [snapshot.result.samples_used for snapshot in frame]
