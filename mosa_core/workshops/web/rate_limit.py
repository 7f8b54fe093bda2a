"""A limit on how often something may be tried."""

import math
import time
from collections import deque
from collections.abc import Callable

WINDOW_SECONDS = 60
MOST_TRACKED = 10_000


class RateLimiter:
    """At most `most` a minute for each caller. Only the server's event loop uses it."""

    def __init__(self, most: int, clock: Callable[[], float] = time.monotonic) -> None:
        self._most, self._clock = most, clock
        self._times: dict[str, deque[float]] = {}  # the longest quiet first

    def take(self, caller: str) -> int:
        """Count an attempt and return 0, or return the seconds to wait for the next."""
        times, now = self._times.pop(caller, None) or deque(maxlen=self._most), self._clock()
        self._times[caller] = times
        if len(self._times) > MOST_TRACKED:
            del self._times[next(iter(self._times))]
        if len(times) == self._most and now < times[0] + WINDOW_SECONDS:
            return math.ceil(times[0] + WINDOW_SECONDS - now)
        times.append(now)
        return 0

    def refund(self, caller: str) -> None:
        """The attempt was right. It is counted first, so that many at once cannot slip through."""
        if times := self._times.get(caller):
            times.pop()
