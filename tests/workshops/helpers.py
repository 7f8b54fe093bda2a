import time

from mosa_core.runs.decisions.from_table import table_alternatives
from mosa_core.ui.decide.example import example_decision
from mosa_core.workshops.creation import new_workshop, on_table
from mosa_core.workshops.model import Intervals
from mosa_core.workshops.participation import give_view, join
from mosa_core.workshops.steps import take_step
from tests.workshops.served import PATIENCE_SECONDS, intervals

HOSTILE = "=<img src=x>![a](b)&"


def on_vans(**options):
    decision = example_decision()
    table = table_alternatives(decision.table, decision.layout)[0]
    return new_workshop(on_table(table), **options)


def with_views(workshop, views):
    """`views` holds each name's interval for the first weight. A name is also its token."""
    for name, ends in views.items():
        view = Intervals(**intervals(*ends, len(workshop.aims)))
        workshop = give_view(join(workshop, name, name), name, len(workshop.rounds), view)
    return workshop


def after(workshop, *steps):
    for step in steps:
        workshop = take_step(workshop, step)
    return workshop


def searched(room, step="cover"):
    room.take_step(step)
    if run := room.search:
        run.set_pace(0)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while room.search and time.monotonic() < deadline:
        time.sleep(0.01)
    return room.workshop
