"""Which requests go into each of a cluster's tasks."""

import math
from collections import Counter, deque

# Dask spends some 20 ms of processor time on a task, so a much shorter one is not worth sending.
SHORTEST_SECONDS = 0.4
# This bounds the wait for news and for a stop, and the work that dies with a worker.
LONGEST_SECONDS = 2.0


class Backlog:
    """The positions of the requests that have no answer and are in no task."""

    def __init__(self, count: int) -> None:
        self._waiting = deque(range(count))
        self._sizes: list[int] = []
        self._losses: Counter[int] = Counter()

    def __len__(self) -> int:
        return len(self._waiting)

    @property
    def most_losses(self) -> int:
        """The most times that one request has been lost with a worker."""
        return max(self._losses.values(), default=0)

    def take(self, threads: int, seconds_each: float) -> list[int]:
        self._sizes = self._sizes or task_sizes(len(self), threads, seconds_each)
        return [self._waiting.popleft() for _ in range(self._sizes.pop())]

    def give_back(self, places: list[int], lost: bool) -> None:
        self._waiting.extendleft(reversed(places))
        if lost:
            self._losses.update(places)


def task_sizes(waiting: int, threads: int, seconds_each: float) -> list[int]:
    """The sizes of the next round of tasks, at most one for each thread.

    A round takes half of what waits, so tasks shrink and the threads finish together.
    """
    share = waiting / threads
    size = share if share * seconds_each < 2 * SHORTEST_SECONDS else share / 2
    total = min(math.ceil(size), max(1, int(LONGEST_SECONDS / seconds_each))) * threads
    least, larger = divmod(min(total, waiting), threads)
    return [least + 1] * larger + [least] * (threads - larger if least else 0)
