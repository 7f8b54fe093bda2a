import heapq

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mosa_core.problems.simulators.chunking import LONGEST_SECONDS, SHORTEST_SECONDS, task_sizes


def played(count, threads, seconds_each):
    """When each thread ends, and the tasks, if the first one that is free takes the next."""
    free, tasks = [0.0] * threads, []
    while count:
        for size in task_sizes(count, threads, seconds_each):
            heapq.heapreplace(free, free[0] + size * seconds_each)
            tasks.append(size)
            count -= size
    return free, tasks


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.integers(1, 2000), st.integers(1, 40), st.floats(1e-4, 100))
def test_every_request_goes_once_and_threads_end_together(count, threads, seconds_each):
    ends, tasks = played(count, threads, seconds_each)
    assert sum(tasks) == count
    assert min(tasks) >= 1
    assert max(tasks) * seconds_each <= max(LONGEST_SECONDS, seconds_each)
    assert max(ends) - min(ends) <= max(2 * SHORTEST_SECONDS, seconds_each) + seconds_each * 1.01


@pytest.mark.parametrize(
    ("count", "threads", "seconds_each", "expected"),
    [
        (20, 2, 0.05, [10, 10]),
        (3, 8, 0.05, [1, 1, 1]),
        (100, 2, 0.05, [25, 25, 13, 13, 12, 12]),
        (4, 2, 60, [1, 1, 1, 1]),
    ],
)
def test_quick_requests_travel_together_and_slow_ones_alone(count, threads, seconds_each, expected):
    assert played(count, threads, seconds_each)[1] == expected
