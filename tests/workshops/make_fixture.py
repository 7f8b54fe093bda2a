"""Write the fixture of a new version of stored workshops.

    python -m tests.workshops.make_fixture

One that exists is left alone: it stands for what users have stored with an earlier release.
"""

import json
import os
import tempfile
from pathlib import Path

from mosa_core.runs.source import Source
from mosa_core.runs.store.records import FORMAT
from mosa_core.workshops.creation import new_workshop, on_problem
from mosa_core.workshops.rooms import Rooms
from mosa_core.workshops.round_summary import summaries_of
from mosa_core.workshops.storage import STEPS
from tests.workshops.helpers import after, on_vans, searched, with_views

FOLDER = Path(__file__).parent / "fixtures"
CURRENT = FOLDER / f"schema{len(STEPS)}-format{FORMAT}"


def contents(store):
    """What a user would check, as JSON. Later releases may add keys, and must change none."""
    workshops = [store.open(each.id).workshop for each in store.entries()]
    return {
        each.title: {
            "set-up": [each.code, each.budget, each.tolerance, each.simulated, each.round.stage],
            "people": [person.name for person in each.people],
            "rounds": list(map(_round, summaries_of(each))),
        }
        for each in workshops
    }


def _round(summary):
    rows = summary.round.short_list
    return {
        "weights": {
            v.person.name: v.weights.intervals.round(9).tolist() for v in summary.respondents
        },
        "short list": {summary.pool.names[row]: summary.pool.means[row].tolist() for row in rows},
        "approvals": summary.approvals,
        "winner": summary.winner,
    }


def main():
    if CURRENT.exists():
        raise SystemExit(f"{CURRENT} exists, and must stay as it is.")
    store = Rooms(CURRENT)
    store.add(with_views(on_vans(title="Mid-round"), {"Zoë": (20, 45)}))
    subject = on_problem(Source("catalogue", "clinic"))
    room = store.add(after(new_workshop(subject, "Voted", budget=3000, simulated=True), "reveal"))
    with tempfile.TemporaryDirectory() as os.environ["MOSA_HOME"]:
        searched(room)
    room.change(lambda workshop: after(workshop, "vote", "count", "round", "reveal"))
    (CURRENT / "contents.json").write_text(json.dumps(contents(store)) + "\n")


if __name__ == "__main__":
    main()
