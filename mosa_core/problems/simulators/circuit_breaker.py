"""Giving up on a simulator that has never answered in time, long before its 1,000th failure."""

from collections.abc import Callable, Sequence

from mosa_core.problems.simulators.pool import LATE
from mosa_core.problems.simulators.process import Message

# Designs are counted, not replications. A model that works in only a fifth of its range is still
# of use, and is given up on in about one run of a thousand.
MOST_LATE_DESIGNS = 30
# So many calls must be late before a design's further replications are taken to hang too.
LEAST_LATE_CALLS = 3
NOT_RUN = {"error": "It was not run, since the simulator has passed its time limit in every call."}
_ABORT_REASON = (
    f"The simulator passed its time limit at {MOST_LATE_DESIGNS} designs, and answered none."
)

Ask = Callable[[Sequence[Message]], list[Message]]


class CircuitBreaker:
    """Until one call ends in time, each design is tried once before any is repeated.

    Which requests are tried follows from their order alone, and never from the workers.
    """

    def __init__(self) -> None:
        self.passed = False
        self._late_calls = 0
        self._late_designs: frozenset[str] = frozenset()

    @property
    def skips_repeats(self) -> bool:
        return not self.passed and self._late_calls >= LEAST_LATE_CALLS

    def answer(
        self, requests: Sequence[Message], ask: Ask, *, counts: bool = True
    ) -> tuple[list[Message], str]:
        """An answer to each request, and why to give up, or "". Lateness `counts` or does not."""
        if self.passed or not requests:
            return ask(requests), ""
        firsts = self._firsts(requests)
        repeats = [at for at in range(len(requests))[:LEAST_LATE_CALLS] if at not in firsts]
        spare = max(0, LEAST_LATE_CALLS - self._late_calls - len(firsts))
        tried = sorted([*firsts, *repeats[:spare]])
        answers = dict(zip(tried, ask([requests[at] for at in tried]), strict=True))
        abort_reason = ""
        if not all(LATE in answer for answer in answers.values()):
            self.passed = True
            rest = [at for at in range(len(requests)) if at not in answers]
            answers |= zip(rest, ask([requests[at] for at in rest]), strict=True)
        elif counts:
            self._late_calls += len(tried)
            self._late_designs |= set(firsts.values())
            if len(self._late_designs) >= MOST_LATE_DESIGNS:
                abort_reason = _ABORT_REASON
                self._late_calls, self._late_designs = 0, frozenset()  # the model may be mended
        return [answers.get(at, NOT_RUN) for at in range(len(requests))], abort_reason

    def _firsts(self, requests: Sequence[Message]) -> dict[int, str]:
        """Each design by where it first comes, for as many as it would take to give up."""
        places: dict[str, int] = {}
        for at, request in enumerate(requests):
            places.setdefault(repr(request["design"]), at)
            if len(self._late_designs.union(places)) >= MOST_LATE_DESIGNS:
                break
        return {at: design for design, at in places.items()}
