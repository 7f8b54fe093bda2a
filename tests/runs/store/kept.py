"""Plans that can be kept and built again, and a strict comparison of results."""

from dataclasses import fields

import numpy as np

from mosa_core import Weights
from mosa_core.analysis.decision.extra_replications import Batch
from mosa_core.preferences.answers import Answer, Reply
from mosa_core.runs.decisions.state import Decision
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.registry import Registry
from mosa_core.runs.source import Source
from mosa_core.runs.store.decisions import OnRun
from mosa_core.search.registry import ALGORITHMS
from tests.runs.helpers import PATIENCE

# Every kind of variable and limit, a maximised objective, a risk attitude and a missing range.
OWN = """
format = 1
name = "Café rota"
[[variables]]
name = "speed"
low = 0.5
high = 3
unit = "m/s"
[[variables]]
name = "crews"
low = 1
high = 9
integer = true
[[variables]]
name = "mode"
choices = ["rail", "road"]
[[objectives]]
name = "cost"
formula = 'speed^2 + crews + if(mode == "rail", 2, 0) + normal(0, 1)'
risk = 1
[[objectives]]
name = "output"
maximize = true
best = 30
worst = 0
formula = "speed * crews + normal(0, 1)"
[[constraints]]
name = "floor"
formula = "speed + crews"
at_most = 11
[[constraints]]
name = "wear"
formula = "speed + normal(0, 0.2)"
at_most = 2.6
"""
SOURCES = {
    "built-in": Source("catalogue", "mop3", noise=0.1),
    "own": Source("text", text=OWN),
}

QUICK_ALGORITHMS = [name for name, kind in ALGORITHMS.items() if not kind.learns]


def plan_of(source=SOURCES["own"], algorithms=("sa-ipi",), budget=900):
    weights = Weights.from_intervals([(0.35, 0.7), (0, 0.6)])
    configs = tuple(AlgorithmConfig(name, confirm=True) for name in algorithms)
    return Plan(source.problem(), weights, configs, budget, 7, source=source)


def server(store):
    """What a newly started app has: the store, and nothing in memory."""
    return Registry(store=lambda: store)


def ended(run):
    assert run.wait(PATIENCE)
    return run


def kept_run(store, plan=None):
    run = ended(server(store).start(plan or plan_of(), 0))
    assert run.autosaver.error is None
    return run


def last_of(run):
    result = run.frames[-1][0].result
    return OnRun(run.id, result.algorithm, result.samples_used)


def decision_on(result):
    answer = Answer.about(result.utilities, 0, 1, Reply.FIRST)
    batch = Batch(0, 20, 1, (5.0, 6.0, 1.5), (19.0, 21.0, 0.7), (0.5, 0.2))
    return Decision(((0.4, 0.6), (0.0, 1.0)), answers=(answer,), extra=(batch,))


def assert_same_frames(ours, theirs):
    assert len(ours) == len(theirs)
    for frame, other in zip(ours, theirs, strict=True):
        for snapshot, twin in zip(frame, other, strict=True):
            for name in ("confirming", "truth"):
                np.testing.assert_equal(getattr(snapshot, name), getattr(twin, name))
            assert repr((snapshot.scores, snapshot.live_indicators)) == repr(
                (twin.scores, twin.live_indicators)
            )
            assert_same_result(snapshot.result, twin.result)


def assert_same_result(result, twin):
    """Field by field, so that one added to Result and not to its record fails here."""
    for name in (each.name for each in fields(result) if each.name not in ("problem", "_history")):
        np.testing.assert_equal(getattr(result, name), getattr(twin, name), name)
    assert result.problem.variables == twin.problem.variables
    assert result.problem.objectives == twin.problem.objectives
