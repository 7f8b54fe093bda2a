"""Stop does not wait for a slow batch in workers, and dropping one changes no result."""

import time
from dataclasses import replace

from mosa_core import in_parallel, optimize
from mosa_core.runs.run import Run
from mosa_core.runs.state import State
from tests.runs.helpers import PATIENCE, eventually, plan_for, workshop
from tests.runs.store.kept import assert_same_result, ended


def test_a_run_stopped_inside_a_batch_goes_on_as_an_unbroken_one(tmp_path):
    hold, held, model = tmp_path / "hold", tmp_path / "held", workshop().simulate
    seconds = 2 * PATIENCE

    def simulate(designs, rng):
        if hold.exists():
            held.touch()
            time.sleep(seconds)
        return model(designs, rng)

    plan = plan_for(in_parallel(workshop(simulate), 1, batch_size=100), budget=600)
    run, checkpoints = Run(plan), []
    run._save = lambda state: checkpoints.append(run._checkpoint())
    run.start()
    eventually(lambda: run.frames)
    hold.touch()
    eventually(held.exists)
    run.stop()
    assert ended(run).state is State.STOPPED
    assert run.spent == run.history.spent < 600

    hold.unlink()
    past = replace(run.history, state=State.PREPARING)
    resumed = Run(plan, 0, past=past, checkpoint=checkpoints[-1])
    resumed.start()
    unbroken = optimize(plan.problem, plan.weights, "sa-ipi", plan.budget, plan.seed)
    assert_same_result(ended(resumed).frames[-1][0].result, unbroken)
