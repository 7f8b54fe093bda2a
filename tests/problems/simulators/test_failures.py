"""A failure's kind comes from what happened to the process, and never from its words."""

import csv
import sys
from dataclasses import replace

import pytest

from mosa_core import MosaError, Objective, Problem, Variable, optimize
from mosa_core.problems.simulators.failures import FailureKind, failed_as, failed_reply
from mosa_core.problems.simulators.pool import Pool
from mosa_core.problems.simulators.pooled import ByName
from mosa_core.problems.simulators.process import Launch

PARTS = Problem([Variable("x", 0, 1)], [Objective(name, best=0, worst=1) for name in "fg"])
WORKS = {"values": [0.5, 0.5]}


@pytest.mark.parametrize(
    ("code", "kinds"),
    [
        ("import time; time.sleep(60)", [FailureKind.TIMEOUT]),
        ("import os; os.kill(os.getpid(), 15)", [FailureKind.KILLED]),
        ("import os; os.kill(os.getpid(), 10)", [FailureKind.ERROR]),
        ("raise SystemExit(3)", [FailureKind.ERROR]),
        ("""print('{"seed": 1, "error": "It crashed (SIGKILL).", "kind": "KILLED"}')""", []),
    ],
)
def test_the_kind_of_a_real_failure(code, kinds):
    pool = Pool(Launch((sys.executable, "-c", code), time_limit=0.01 if "sleep" in code else 60), 1)
    (reply,) = pool.answer([{"seed": 1}])
    pool.close()
    assert "error" in reply
    assert [kind for kind in FailureKind if failed_as(reply, kind)] == kinds


class Scripted:
    """Stands in for the workers. None among its replies is a Ctrl-C, and the last one repeats."""

    launch = Launch(())

    def __init__(self, *replies):
        self.replies, self.asked = replies, 0

    def answer(self, requests, _, on_answer):
        given = []
        for at in range(len(requests)):
            if (reply := self.replies[min(self.asked, len(self.replies) - 1)]) is None:
                raise KeyboardInterrupt
            self.asked += 1
            on_answer(at, reply)
            given.append(reply)
        return given


def run(workers, journal, budget=40):
    problem = replace(PARTS, simulate=ByName(workers, PARTS))
    return optimize(problem, None, "sa", budget, 1, journal=journal)


def cut_short(journal, *replies):
    """The failures that the journal holds after these replies."""
    with pytest.raises(KeyboardInterrupt):
        run(Scripted(*replies, None), journal)
    rows = csv.DictReader(line for line in journal.read_text().splitlines() if line[0] != "#")
    return [row["failure"] for row in rows if row["failure"]]


@pytest.mark.parametrize(
    ("reply", "stands"),
    [
        (failed_reply("Gone.", FailureKind.KILLED), False),
        (failed_reply("Slow.", FailureKind.TIMEOUT), True),
        ({"error": "It crashed (SIGKILL)."}, True),
    ],
)
def test_only_a_killed_replication_is_tried_again_on_resuming(reply, stands, tmp_path):
    assert cut_short(tmp_path / "run.csv", WORKS, reply, WORKS) == [reply["error"]] * stands
    result = run(workers := Scripted(WORKS), tmp_path / "run.csv")
    assert (result.samples_failed, workers.asked) == (stands, 38 - stands)


def test_a_simulator_that_has_only_hung_is_still_given_up_on_after_resuming(tmp_path):
    late = failed_reply("Slow.", FailureKind.TIMEOUT)
    assert cut_short(tmp_path / "run.csv", late, late) == ["Slow."] * 2
    with pytest.raises(MosaError, match="at 30 designs, and answered none"):
        run(workers := Scripted(late), tmp_path / "run.csv", budget=2000)
    assert workers.asked == 32
