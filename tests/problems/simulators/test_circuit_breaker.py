"""A simulator that always hangs is given up on soon, and one that sometimes does is not."""

from dataclasses import replace

import numpy as np
import pytest

from mosa_core import MosaError, Objective, Problem, Search, Variable, optimize
from mosa_core.problems.simulators.circuit_breaker import CircuitBreaker
from mosa_core.problems.simulators.failures import FailureKind, failed_as, failed_reply
from mosa_core.problems.simulators.pooled import ByName, InChunks

PARTS = Problem([Variable("x", 0, 1)], [Objective(name, best=0, worst=1) for name in "fg"])


class Hanging:
    """Stands in for the workers, with a model that hangs wherever x is above `edge`."""

    def __init__(self, edge):
        self.edge, self.late, self.blamed = edge, 0, set()

    def answer(self, requests, *_):
        return [self.reply(each["design"], each["seed"]) for each in requests]

    def reply(self, design, seed):
        xs = [design["x"]] if isinstance(design, dict) else [row[0] for row in design]
        if max(xs) > self.edge:
            self.late += 1
            self.blamed.update(xs if len(xs) == 1 else ())
            return failed_reply("It did not finish.", FailureKind.TIMEOUT)
        rows = [[x + seed % 7 / 100, 1 - x] for x in xs]
        return {"values": rows[0] if isinstance(design, dict) else rows}


def problem_on(workers, batch_size):
    simulate = InChunks(workers, PARTS, batch_size) if batch_size else ByName(workers, PARTS)
    return replace(PARTS, simulate=simulate)


@pytest.mark.parametrize("algorithm", ["auto", "sa", "population-sa"])
@pytest.mark.parametrize(("batch_size", "most_waits"), [(0, 32), (1, 32), (7, 64), (100, 64)])
def test_the_search_ends_after_a_few_time_limits(algorithm, batch_size, most_waits):
    problem = problem_on(workers := Hanging(-1), batch_size)
    with pytest.raises(MosaError, match="at 30 designs, and answered none"):
        optimize(problem, None, algorithm, seed=1)
    assert len(workers.blamed) == 30
    assert workers.late <= most_waits
    workers.edge = 1
    assert optimize(problem, None, "sa", 100, seed=1).samples_failed == 0


@pytest.mark.parametrize("algorithm", ["sa-ipi-adaptive", "sa"])
@pytest.mark.parametrize("batch_size", [0, 1, 7])
def test_a_model_that_hangs_in_most_of_its_range_gives_what_it_would_have(algorithm, batch_size):
    for seed in range(3):
        new, proven = (problem_on(Hanging(0.4), batch_size) for _ in range(2))
        proven.simulate(np.zeros((1, 1)), np.random.default_rng(0))
        first, second = (optimize(each, None, algorithm, 400, seed) for each in (new, proven))
        np.testing.assert_array_equal(first.means, second.means)
        assert first.samples_failed == second.samples_failed > 0


def requests_for(*chunks):
    return [{"seed": 1, "design": [[x] for x in chunk]} for chunk in chunks]


def test_a_request_with_several_designs_goes_alone_until_a_call_has_ended_in_time():
    breaker, workers = CircuitBreaker(), Hanging(0.5)
    late, quick = requests_for([0.7, 0.8], [0.1, 0.2])
    assert list(breaker.answer([late, quick, quick], workers.answer)[0]) == [0]
    assert breaker.armed
    assert list(breaker.answer([quick, late, quick], workers.answer)[0]) == [0]
    assert not breaker.armed
    assert list(breaker.answer([late, quick, quick], workers.answer)[0]) == [0, 1, 2]


def test_requests_that_only_repeat_a_late_design_are_skipped_and_the_others_deferred():
    workers = Hanging(0.5)
    requests = requests_for([0.7], [0.7], [0.7], [0.7], [0.7, 0.1], [0.7, 0.7])
    replies, abort_reason = CircuitBreaker().answer(requests, workers.answer)
    assert (sorted(replies), abort_reason, workers.late) == ([0, 1, 2, 3, 5], "", 3)
    assert [at for at in sorted(replies) if failed_as(replies[at], FailureKind.SKIPPED)] == [3, 5]


def test_real_workers_give_up_at_the_same_point_however_many(bench):
    ends = []
    for workers in (2, 5):
        line = 'command = ["sleep", "600"]\ntime_limit = 0.01'
        search = Search(bench.load(line, "", workers), seed=1)
        while not search.done:
            search.step()
        ends.append((search.samples_used, search.result().error))
    assert ends[0] == ends[1]
    assert "within 0.01 s" in ends[0][1]
    assert "at 30 designs" in ends[0][1]
    assert ends[0][0] < 2_000  # the look for noise and one batch, most of which is never run
