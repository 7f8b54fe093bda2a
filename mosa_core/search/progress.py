"""Where a search stands: its phases, what it has spent and seen, and the result so far."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from mosa_core.arrays import Floats, Mask
from mosa_core.errors import MosaError
from mosa_core.problems.problem import Simulator, column_names
from mosa_core.search.bilevel.driver_hooks import with_front_ranges
from mosa_core.search.calls import Calls
from mosa_core.search.evaluation import FAILURES_KEPT, Answers, Outcome, Witness
from mosa_core.search.history import FOLLOWER, Recorder, Rows
from mosa_core.search.journal.contents import Ranges
from mosa_core.search.past_designs import (
    Spent,
    past_findings,
    propose_from_past,
    start_from_confirmed,
)
from mosa_core.search.phases import phases_of
from mosa_core.search.pilot import LEAST_BUDGET
from mosa_core.search.protocol import Estimates
from mosa_core.search.reliability import FailureCounts
from mosa_core.search.request import Request
from mosa_core.search.result import Failure, Result
from mosa_core.search.result_arrays import Findings, result_arrays
from mosa_core.search.state import from_plain, to_plain

_STATE = ("phases", "current", "calls", "answers", "failures", "used", "followed")
# Rows are numbered from a random start, so that two runs seem to share no seeds. A spreadsheet
# would round a number of more than 11 digits when it saves the file.
_FIRST_SEEDS = (10**10, 99 * 10**9)


class Progress:
    def __init__(
        self,
        request: Request,
        seed: int,
        inherited: Rows | None = None,
        ranges: Ranges | None = None,
    ) -> None:
        """`inherited` rows come from a journal: they are a past that counts towards the budget."""
        given = Rows.given(request.problem, request.known.past)
        self.inherited = given.take(slice(0)) if inherited is None else inherited
        plan, streams = request.plan(seed, self.inherited.as_past(), ranges)
        simulator_rng, choice_rng, pilot_rng, probe_rng, seeds = streams
        self.plan, self.bilevel = plan, plan.problem.follower is not None
        self.budget = plan.budget + len(self.inherited)
        self._began_scaled = plan.scaled
        start_from_confirmed(plan, self.inherited)
        self._recorder = Recorder([given, self.inherited])
        self._first_seed = int(deepcopy(seeds).spawn(1)[0].integers(*_FIRST_SEEDS))
        self.failures = FailureCounts(plan.n_variables)
        self.current = self.used = self.followed = 0
        self.calls = Calls(simulator_rng, seeds, plan.budget, plan.columns.n_values)
        self.answers = Answers(column_names(plan.problem), plan.columns.table, simulator_rng)
        try:
            self.phases = phases_of(plan, self.failures, probe_rng, pilot_rng, choice_rng)
        except MosaError:
            if not len(self.inherited) or plan.budget >= LEAST_BUDGET:
                raise
            propose_from_past(plan)
            self.phases = [Spent()]
        self._enter_phase(plan.budget)
        self._begin_batch()

    @property
    def samples_used(self) -> int:
        return self.used + len(self.inherited)

    @property
    def gave_up(self) -> bool:
        return self.answers.hopeless or (self.calls.over and self.answers.failed == self.used > 0)

    @property
    def ranges_are_new(self) -> bool:
        return not self._began_scaled and self.plan.scaled

    def phase_name(self) -> str:
        return FOLLOWER if self.bilevel and self.phase.following else self.phase.name

    def next_seed(self, whole: bool = True) -> int:
        """The number that stands for the random numbers of the next row. Later rows count on.

        Unless a call is sure to be `whole`, a simulator that has raised gets it in pieces.
        """
        seed, calls = self._first_seed + self.used, self.calls
        if calls.told and (whole or self.answers.clean_rows is None or len(calls.next_call()) == 1):
            return seed - calls.lag()
        return seed

    def run(self, model: Simulator, designs: Floats, witness: Witness | None = None) -> Outcome:
        """An interrupted call leaves the search as it was."""
        generator = self.answers.rng.bit_generator
        state = generator.state
        try:
            return self.answers.run(model, designs, witness)
        except BaseException:
            generator.state = state
            raise

    def record(
        self, points: Floats, designs: Floats, outcome: Outcome, seeds: int | list[int]
    ) -> None:
        """Take the answer to one or more calls, with the seed of each row or of the first."""
        losses, values, failed, reasons = outcome
        phase = self.phase_name() if self.bilevel else self.phase.name
        if failed:
            self._recorder.explain(reasons)
            self._count_failures(points, designs, np.isnan(losses[:, 0]))
        else:
            self.failures.add_worked(points, designs)
        if isinstance(seeds, int):
            self._recorder.add(designs, values, seeds, phase)
        else:
            self._recorder.add_seeded(designs, values, seeds, phase)
        self.used += len(losses)
        if phase is FOLLOWER:
            self.followed += len(losses)
        if (batch := self.calls.record(losses)) is not None:
            self.phase.tell(batch)
        if (failed or self.answers.verdict) and self.answers.hopeless:
            self.calls.begin(self.plan.no_points(), 1)
        elif batch is not None:
            self._begin_batch()

    def result(self, proposed: Mask) -> Result:
        plan, answers, findings = self.plan, self.answers, self._findings()
        problem, columns = plan.problem, plan.columns
        if ranged := with_front_ranges(problem, columns, findings.estimates):
            problem, columns, found = ranged
            findings = Findings(found, found.means, confirmed=False)
        earlier = self.inherited.take(self.inherited.failed)
        failures = [
            *zip(earlier.designs[:FAILURES_KEPT].tolist(), earlier.failures, strict=False),
            *zip(answers.failed_designs, answers.reasons, strict=True),
        ]
        gave_up = self.gave_up or (self.calls.over and not len(findings.beliefs))
        return Result(
            **result_arrays(findings, self.failures, plan.space, columns, plan.weights),
            proposed=proposed,
            confirmed=findings.confirmed,
            samples_used=self.samples_used,
            samples_failed=answers.failed + len(earlier),
            follower_samples=self.followed,
            failures=tuple(Failure(tuple(x), reason) for x, reason in failures[:FAILURES_KEPT]),
            error=answers.complaint(plan.problem) if gave_up else None,
            problem=problem,
            weights=plan.weights,
            algorithm=plan.name,
            settings=deepcopy(plan.settings),
            budget=self.budget,
            seed=plan.seed,
            _repeats_noise=findings.repeats_noise,
            _agreed=plan.noiseless,
            _history=self._recorder.recording(),
        )

    def checkpoint(self) -> dict[str, Any]:
        state = to_plain([getattr(self, name) for name in _STATE])
        return {"state": state, "inherited": len(self.inherited)}

    def restore(self, checkpoint: Mapping[str, Any]) -> None:
        for name, value in zip(_STATE, from_plain(checkpoint["state"]), strict=True):
            setattr(self, name, value)
        self.phase = self.phases[self.current]
        for phase in self.phases[: self.current]:
            phase.amend(self.plan)

    def restore_history(self, own: Rows | None, latest: Result | None) -> None:
        """From the rows that a restored search has paid for, or from a result that has them."""
        kept = None if latest is None else latest._history
        if own is not None:
            self._recorder.add_rows(own)
        elif kept and len(kept) + kept.missing == len(self._recorder.recording()) + self.used:
            self._recorder = Recorder.after(kept)
        else:
            self._recorder.skip(self.used)

    def _count_failures(self, points: Floats, designs: Floats, failed: Mask) -> None:
        outcomes: list[Any] = [points, designs, failed]
        if spoiled := self.answers.spoiled:
            outcomes = [np.delete(each, spoiled, axis=0) for each in outcomes]
        self.failures.add(*outcomes)

    def _findings(self) -> Findings:
        plan = self.plan
        shown = (phase.findings(plan) for phase in reversed(self.phases))
        findings = next(filter(None, shown), None)
        if findings is None or not len(findings.beliefs):
            findings = past_findings(plan)
        if findings is not None:
            return findings
        nothing = Estimates.empty(plan.n_variables, plan.columns.table.shape[1])
        return Findings(nothing, nothing.means, confirmed=False)

    def _enter_phase(self, left: int) -> None:
        self.phase = self.phases[self.current]
        self.answers.table = self.phase.table(self.plan)
        self.phase.begin(self.plan, left)

    def _begin_batch(self) -> None:
        """Take the next points of this phase, or of the first later one that has any."""
        plan, left = self.plan, self.plan.budget - self.used
        points = self.phase.ask(plan, left)
        while not len(points) and self.current + 1 < len(self.phases):
            self.phase.amend(plan)
            if not plan.scaled and not self.phases[self.current + 1].raw:
                break  # the pilot saw only failures
            self.current += 1
            self._enter_phase(left)
            points = self.phase.ask(plan, left)
        self.calls.begin(points, self.phase.block_size if len(points) else 1)
