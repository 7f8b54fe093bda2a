"""A workshop in progress: many people change it at once, and nothing counts until it is on disk."""

import logging
import secrets
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.registry import RUNS
from mosa_core.runs.run import Run
from mosa_core.runs.state import State
from mosa_core.runs.store.database import Database
from mosa_core.runs.store.records import ObjectiveRecord, ProblemRecord
from mosa_core.workshops import steps, storage
from mosa_core.workshops.blending import reserved_budget, with_best_blend
from mosa_core.workshops.candidates import CandidateSet, Origin
from mosa_core.workshops.model import Workshop
from mosa_core.workshops.participation import Closed

Change = Callable[[Workshop], Workshop]

_log = logging.getLogger(__name__)


class Room:
    def __init__(self, database: Database, workshop: Workshop) -> None:
        self.workshop = workshop  # replaced whole, so readers need no lock
        self.search: Run | None = None  # while the room watches it
        self.error_message = ""  # why the latest search gave no result
        self._database = database
        self._waiting: deque[tuple[Change, Future[Workshop]]] = deque()
        self._writing = threading.Lock()
        self._stepping = threading.Lock()
        self._stopped = threading.Event()
        self._epoch = secrets.token_hex(4)

    @property
    def tag(self) -> str:
        """It changes whenever a screen should."""
        search, state = self.search, bool(self.error_message)
        progress = state if search is None else f"{search.state}{len(search.frames)}"
        return f"{self._epoch}-{self.workshop.revision}-{progress}"

    def change(self, change: Change) -> Workshop:
        """Returns once the change is on disk. Changes that wait together share one write."""
        outcome: Future[Workshop] = Future()
        self._waiting.append((change, outcome))
        with self._writing:
            if not outcome.done():
                self._write([self._waiting.popleft() for _ in range(len(self._waiting))])
        return outcome.result()

    def next_steps(self) -> list[str]:
        return ["stop"] if self.search else steps.next_steps(self.workshop)

    def take_step(self, step: str) -> None:
        with self._stepping:
            search = self.search
            if step == "stop":
                self._stopped.set()
                if search:
                    search.stop()
            elif search and step in steps.next_steps(self.workshop):
                raise Closed("The search is still going. Stop it, or let it finish.")
            elif step in steps.SEARCHES:
                self._start_search("common" if step == "common" else "cover")
            else:
                self.change(lambda workshop: steps.take_step(workshop, step))
            self.error_message = ""

    def remove(self, person: int) -> None:
        self.change(lambda workshop: steps.without_person(workshop, person))

    def _write(self, batch: list[tuple[Change, Future[Workshop]]]) -> None:
        before = after = self.workshop
        accepted = []
        for change, outcome in batch:
            try:
                after = change(after)
                accepted.append(outcome)
            except Exception as error:  # it belongs to whoever asked, and to nobody else
                outcome.set_exception(error)
        try:
            if after is not before:
                self._save(before, after.but(revision=before.revision + 1))
        except Exception as error:
            for outcome in accepted:
                outcome.set_exception(error)
        else:
            for outcome in accepted:
                outcome.set_result(self.workshop)

    def _save(self, before: Workshop, after: Workshop) -> None:
        try:
            storage.replace_workshop(self._database, before, after)
        except storage.WriteConflict:
            self.workshop = storage.load_workshop(self._database, before.id)
            raise
        self.workshop = after

    def _start_search(self, origin: Origin) -> None:
        steps.require_step(self.workshop, origin)
        views = steps.revealed(self.workshop).views
        self._stopped.clear()
        self.search = run = RUNS.start(_plan(self.workshop, origin))
        arguments = (run, origin, views)
        threading.Thread(target=self._await, args=arguments, name="room", daemon=True).start()

    def _await(self, run: Run, origin: Origin, views: tuple[Weights, ...]) -> None:
        run.wait()
        try:
            # It simulates, so Stop must not wait for it.
            candidate_set = self._candidates(run, origin, views)
            with self._stepping:
                self.change(lambda workshop: steps.with_candidates(workshop, candidate_set))
                self.search = None
            return
        except MosaError as error:
            reason = str(error)
        except Exception:
            _log.exception("A workshop could not use its search")
            reason = "The server's messages say why."
        with self._stepping:
            self.error_message, self.search = f"The search gave no result. {reason}", None

    def _candidates(self, run: Run, origin: Origin, views: tuple[Weights, ...]) -> CandidateSet:
        if not run.frames:
            raise MosaError(run.reason or "It was stopped before it had begun.")
        result = run.frames[-1][0].result
        left = (self.workshop.budget - run.plan.budget) * (run.state is State.FINISHED)
        found, spent = with_best_blend(
            Alternatives.from_result(result), views, left, result.seed, self._stopped.is_set
        )
        return CandidateSet.of(
            found,
            origin,
            result.weights,
            round=len(self.workshop.rounds),
            replications=result.samples_used + spent,
            seed=result.seed,
        )


def _plan(workshop: Workshop, origin: Origin) -> Plan:
    assert workshop.source is not None
    source = workshop.source.build([[each.best, each.worst] for each in workshop.aims])
    problem = source.problem()
    earlier = [each.problem for each in workshop.candidate_sets if each.problem is not None]
    now = ProblemRecord.of(problem)
    if tuple(map(ObjectiveRecord.of, problem.objectives)) != workshop.aims or any(
        (each.variables, each.constraints) != (now.variables, now.constraints) for each in earlier
    ):
        raise MosaError(
            "The problem has changed since this workshop was opened. Start the app with the "
            "problem as it was, or open a new workshop."
        )
    consensus = steps.revealed(workshop).consensus
    weights = consensus.common if origin == "common" and consensus.common else consensus.cover
    config, seed = AlgorithmConfig("auto", confirm=True), len(workshop.candidate_sets) + 1
    budget = workshop.budget - reserved_budget(problem, workshop.budget)
    return Plan(problem, weights, (config,), budget, seed, source=source)
