"""The tables that define steps and stages agree with each other."""

from mosa_core.workshops.model import Stage
from mosa_core.workshops.screens import phone, projector
from mosa_core.workshops.steps import SEARCHES, STAGES, STEPS, SWITCHES


def test_every_stage_has_its_steps_and_both_screens():
    assert set(STAGES) == set(Stage)
    assert set(phone.BY_STAGE) == set(projector.BY_STAGE) == set(Stage) - {Stage.ANSWERING}


def test_every_step_is_offered_somewhere_and_does_something():
    offered = {name for guide in STAGES.values() for name in guide.steps}
    assert offered | {"stop", "reopen"} == set(STEPS)
    idle = {name for name, step in (STEPS | SWITCHES).items() if step.apply is None}
    assert idle == {*SEARCHES, "stop"}
