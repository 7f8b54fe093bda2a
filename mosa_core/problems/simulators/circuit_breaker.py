"""Giving up on a simulator that has never answered in time, long before its 1,000th failure."""

from collections.abc import Callable, Sequence
from itertools import takewhile

from mosa_core.problems.simulators.failures import FailureKind, failed_as, failed_reply
from mosa_core.problems.simulators.process import Message

# Designs are counted, not replications. A model that works in only a fifth of its range is still
# of use, and is given up on in about one run of a thousand.
MOST_LATE_DESIGNS = 30
# So many calls must be late before a design's further replications are taken to hang too.
LEAST_LATE_CALLS = 3

_SKIPPED = failed_reply(
    "It was not run, since the simulator has passed its time limit in every call.",
    FailureKind.SKIPPED,
)
_ABORT_REASON = (
    f"The simulator passed its time limit at {MOST_LATE_DESIGNS} designs, and answered none."
)

Ask = Callable[[Sequence[Message]], list[Message]]
Replies = dict[int, Message]  # by the position of the request


class CircuitBreaker:
    """Decides which requests reach the workers, until one call has ended in time.

    While it is `armed`, each design is tried once before any is repeated. Which requests are tried
    follows from their order alone, and never from the workers.
    """

    def __init__(self) -> None:
        self.armed = True
        self._late_calls = 0
        self._late_designs: frozenset[str] = frozenset()

    def answer(self, requests: Sequence[Message], ask: Ask) -> tuple[Replies, str]:
        """The replies, and why to give up, or "".

        It may defer the requests from the first that holds several designs: those that get no
        reply must be sent again.
        """
        if not self.armed or not requests:
            return dict(enumerate(ask(requests))), ""
        designs = [_designs(request) for request in requests]
        singles = [each[0] for each in takewhile(lambda each: len(each) == 1, designs)]
        if not singles:  # it goes alone and is not counted, since any of its designs may hang
            return self._try(requests, [0], ask), ""
        firsts = self._firsts(singles)
        repeats = [at for at in range(len(singles))[:LEAST_LATE_CALLS] if at not in firsts]
        spare = max(0, LEAST_LATE_CALLS - self._late_calls - len(firsts))
        replies = self._try(requests, sorted([*firsts, *repeats[:spare]]), ask)
        if not self.armed:
            rest = [at for at in range(len(singles)) if at not in replies]
            return replies | _asked(requests, rest, ask), ""
        self._late_calls += len(replies)
        self._late_designs |= {singles[at] for at in firsts}
        if len(self._late_designs) >= MOST_LATE_DESIGNS:
            self._late_calls, self._late_designs = 0, frozenset()  # the model may be mended
            return dict.fromkeys(range(len(requests)), _SKIPPED) | replies, _ABORT_REASON
        hanging = set(singles) if self._late_calls >= LEAST_LATE_CALLS else set()
        skipped = [at for at, each in enumerate(designs) if hanging.issuperset(each)]
        return dict.fromkeys(skipped, _SKIPPED) | replies, ""

    def _try(self, requests: Sequence[Message], places: Sequence[int], ask: Ask) -> Replies:
        replies = _asked(requests, places, ask)
        if not all(failed_as(reply, FailureKind.TIMEOUT) for reply in replies.values()):
            self.armed = False
        return replies

    def _firsts(self, designs: Sequence[str]) -> list[int]:
        """Where each design first comes, for as many as it would take to give up."""
        places: dict[str, int] = {}
        for at, design in enumerate(designs):
            places.setdefault(design, at)
            if len(self._late_designs.union(places)) >= MOST_LATE_DESIGNS:
                break
        return list(places.values())


def _asked(requests: Sequence[Message], places: Sequence[int], ask: Ask) -> Replies:
    return dict(zip(places, ask([requests[at] for at in places]), strict=True))


def _designs(request: Message) -> list[str]:
    """A request holds one design by name, or rows."""
    design = request["design"]
    return [repr(design)] if isinstance(design, dict) else [repr(row) for row in design]
