"""Stands in for the simulator in one step: it replays calls, or makes them and notes them."""

import threading
from collections.abc import Mapping, Sequence

import numpy as np

from mosa_core.arrays import Floats
from mosa_core.problems.problem import PartialFailure, Simulator
from mosa_core.problems.simulators.pooled import Pooled
from mosa_core.problems.simulators.process import Message
from mosa_core.search.evaluation import Outcome, Raised
from mosa_core.search.history import Rows
from mosa_core.search.journal.contents import Call
from mosa_core.search.journal.generators import restore_state, state_of
from mosa_core.search.journal.journal import Journal


# Neither is an Exception, which the search would count as a failure of the simulator.
class Diverged(BaseException):
    """The search does not ask for what the journal holds."""


class CaughtUp(BaseException):
    """The journal has no more, and there is no simulator to ask."""


class JournaledSimulator:
    """It is also the `CallLog` of a simulator in workers, and so learns which seeds were sent."""

    def __init__(
        self, model: Simulator | None, calls: int, journal: Journal | None, phase: str, seed: int
    ) -> None:
        """Rows that are handed no seed of their own are numbered from `seed`."""
        self._model, self._calls, self._journal = model, calls, journal
        self._phase, self._first_seed = phase, seed
        self._in_daemon = threading.current_thread().daemon
        self.seeds: list[int] = []
        self.replayed = False  # whether the latest call was
        self._designs, self._start = np.empty((0, 0)), 0  # of the latest call

    def __call__(self, designs: Floats, rng: np.random.Generator) -> Floats:
        journal = self._journal
        self.expect(designs.copy())
        self.replayed = journal is not None and journal.replaying
        if journal is not None and self.replayed:
            return self._replay(journal.take(), journal, rng)
        if journal is not None:
            for place, row in journal.open_call.rows.items():
                if not 0 <= place < len(designs) or row.design != tuple(designs[place]):
                    raise Diverged
        if self._model is None:
            raise CaughtUp
        if isinstance(self._model, Pooled):
            return self._model(designs, rng, self._calls, self)
        return self._model(designs, rng)  # type: ignore[return-value]

    def expect(self, designs: Floats) -> None:
        self._designs, self._start = designs, len(self.seeds)
        self.seeds += range(
            self._first_seed + self._start, self._first_seed + self._start + len(designs)
        )

    def note(self, rng: np.random.Generator, outcome: Outcome, ending: dict[str, str]) -> None:
        """Take the checked answer to the latest call."""
        if (journal := self._journal) is None or self.replayed or self._shutting_down:
            return
        self.answered(0, outcome.values, outcome.reasons)
        call = journal.open_call
        call.count, call.rng_state, call.ending = len(self._designs), state_of(rng), ending
        journal.close_call(call)

    def begin(self, seeds: Sequence[int]) -> dict[int, Message]:
        self.seeds[self._start :] = seeds
        if self._journal is None:
            return {}
        rows = self._journal.open_call.rows
        if any(row.seed != seeds[place] for place, row in rows.items()):
            raise Diverged
        return {
            place: {"values": list(row.values)} if row.failure is None else {"error": row.failure}
            for place, row in rows.items()
        }

    @property
    def answered_before(self) -> bool:
        if self._journal is None:
            return False
        rows = self._journal.open_call.rows.values()
        return self._journal.has_answers or any(row.failure is None for row in rows)

    @property
    def wants_answers(self) -> bool:
        return self._journal is not None

    def answered(self, first: int, values: Floats, reasons: Mapping[int, str]) -> None:
        if (journal := self._journal) is not None and not self._shutting_down:
            designs = self._designs[first : first + len(values)]
            seeds = self.seeds[self._start + first :][: len(values)]
            rows = Rows.of(journal.problem, designs, values, seeds, self._phase, reasons)
            journal.write_rows(first, rows)

    def split(self, first: int) -> None:
        if self._journal is not None and not self._shutting_down:
            self._journal.write_split(first)

    def was_split(self, first: int) -> bool:
        return self._journal is not None and first in self._journal.open_call.split

    def recalled(self, designs: Floats, rng: np.random.Generator) -> tuple[Floats, dict[int, str]]:
        """The values and the reasons of the upcoming call, which was a `tell`."""
        try:
            return self(designs, rng), {}
        except PartialFailure as failure:
            return failure.values, failure.reasons

    @property
    def _shutting_down(self) -> bool:
        """Simulators are then being ended, and their failures are not the run's."""
        return self._in_daemon and not threading.main_thread().is_alive()

    def _replay(self, call: Call, journal: Journal, rng: np.random.Generator) -> Floats:
        places = range(len(self._designs))
        if call.count != len(places) or not all(place in call.rows for place in places):
            raise Diverged
        rows = journal.format.table([call.rows[place] for place in places])
        if not np.array_equal(rows.designs, self._designs):
            raise Diverged
        assert call.rng_state is not None
        restore_state(rng, call.rng_state)
        self.seeds[self._start :] = rows.seeds.tolist()
        reasons = {row: why for row, why in enumerate(rows.failures) if why is not None}
        if "raised" in call.ending:
            raise Raised(reasons.get(0, ""), transposes="transposes" in call.ending)
        values = rows.values if journal.problem.follower is None else np.nan_to_num(rows.values)
        if reasons or "verdict" in call.ending:
            raise PartialFailure(values, reasons, call.ending.get("verdict", ""))
        return values
