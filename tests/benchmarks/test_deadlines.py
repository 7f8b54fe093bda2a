import multiprocessing
import signal
import threading
import time
from contextlib import suppress

import pytest

from benchmarks.deadlines import Overdue, deadline, map_in_processes, wait_until, waiting_for


def test_polling_gives_up():
    with pytest.raises(Overdue, match="waiting for the screen"):
        wait_until(lambda: False, "the screen", 0.01, interval=0)


def test_a_bare_timeout_gets_a_name():
    with pytest.raises(TimeoutError, match="waiting for the reply"), waiting_for("the reply"):
        raise TimeoutError


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no alarms here")
def test_a_deadline_interrupts_a_call_that_swallows_exceptions():
    with pytest.raises(Overdue, match="the pool"), deadline("the pool", 0.01), suppress(Exception):
        threading.Event().wait(30)
    with deadline("nothing"):
        pass
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_a_worker_that_hangs_is_named_and_ended():
    before, start = set(multiprocessing.active_children()), time.monotonic()
    with pytest.raises(Overdue, match="answer to 61"):
        list(map_in_processes(time.sleep, [61, 62], 1, 0.05))
    assert time.monotonic() - start < 30
    assert set(multiprocessing.active_children()) <= before
