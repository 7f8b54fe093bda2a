"""Write the fixtures of a new version of the store or of exported files.

    python -m tests.runs.store.make_fixtures

Files that exist are left alone: they stand for what users have stored with earlier releases.
"""

import json
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from mosa_core import Weights
from mosa_core.problems.files import parse_problem
from mosa_core.runs import run as run_module
from mosa_core.runs.decisions.state import Decision, from_plain, to_plain
from mosa_core.runs.store import decisions, problems
from mosa_core.runs.store.database import Database
from mosa_core.runs.store.import_export import export_runs
from mosa_core.runs.store.records import FORMAT
from mosa_core.runs.store.runs import list_runs, load_run
from mosa_core.runs.store.schema import STEPS
from mosa_core.runs.trials import storage
from mosa_core.runs.warm_start import reweighted
from mosa_core.ui.decide.example import example_decision
from tests.runs.helpers import FOR_EVER, eventually
from tests.runs.store.kept import OWN, SOURCES, decision_on, ended, last_of, plan_of, server
from tests.runs.trials.helpers import planned, upload

FOLDER = Path(__file__).parent / "fixtures"
CURRENT = FOLDER / f"schema{len(STEPS)}-format{FORMAT}"


def contents(store):
    """What a user would check, as JSON. Every fixture holds this, so it must not change."""
    runs = {}
    for entry in list_runs(store):
        history = load_run(store, entry.id)
        plan, results = history.plan, [each.result for each in history.frames[-1]]
        runs[entry.name] = {
            "set-up": [entry.state, entry.created, plan.budget, plan.seed, len(history.frames)],
            "weights": plan.weights.intervals.round(12).tolist(),
            "simulates": plan.problem.simulate is not None,
            "start": plan.start and plan.start.means.tolist(),
            "results": [
                [each.algorithm, each.designs.tolist(), each.means.tolist()] for each in results
            ],
            "recommended": [each.recommend(plan.weights.centre) for each in results],
        }
    decided = {}
    for entry in decisions.list_decisions(store):
        decision = decisions.load_decision(store, entry.id)
        decided[entry.name] = {
            "weights": decision.narrowed().weights.intervals.round(12).tolist(),
            "extra": [each.means for each in decision.extra],
            "table": decision.table and decision.table.columns,
        }
    saved = {
        entry.name: [
            each.formula for each in problems.load_problem_spec(store, entry.id).objectives
        ]
        for entry in problems.list_problems(store)
    }
    found = {"runs": runs, "decisions": decided, "problems": saved}
    if studies := storage.list_studies(store):  # a store of version 1 has none
        found["studies"] = {
            each.name: _study(storage.load_study(store, each.id)) for each in studies
        }
    return json.loads(json.dumps(found))


def _study(study):
    trials = [
        [
            each.left_out,
            each.vouched,
            [[v.settings, v.values, v.failed, v.note] for v in each.versions],
        ]
        for each in study.trials
    ]
    decision = from_plain(study.decision).intervals
    return [study.problem.name, study.intervals, study.seed, trials, decision]


def _fill(store):
    app = server(store)
    own = ended(app.start(plan_of(), 0))
    result = own.frames[-1][0].result
    decisions.add_decision(store, "On a run", decision_on(result), "Choose it", last_of(own))
    ended(app.extend(own, 1200, 0))
    steered = reweighted(replace(own.plan, budget=300), result, Weights.from_ranking([1, 0]))
    ended(app.start(steered, 0))
    stopped = app.start(plan_of(SOURCES["built-in"], ("sa", "sa-ipi"), 400), FOR_EVER)
    eventually(lambda: stopped.frames)
    stopped.stop()
    ended(stopped)
    decisions.add_decision(store, "On a table", example_decision(), "Choose a van")
    problems.save_problem(store, parse_problem(OWN))
    study = upload(planned(), "1,121,a,205,3,,hot\n2,150,=b,,,yes,\n,110,a,90,,,\n").study
    study = upload(study, "1,121,a,20.5,3,,\n").study.without_plans([3]).with_vouched(4, 0, 90.0)
    decision = to_plain(Decision(((0.2, 0.4), (0.0, 1.0))))
    storage.add_study(store, study.model_copy(update={"decision": decision, "decided_on": "0"}))


def main():
    if CURRENT.exists():
        raise SystemExit(f"{CURRENT} exists, and must stay as it is.")
    run_module.MARKS = 3  # small files
    with tempfile.TemporaryDirectory() as scratch:
        store = Database(Path(scratch) / "store")
        _fill(store)
        CURRENT.mkdir(parents=True)
        (CURRENT / "contents.json").write_text(json.dumps(contents(store)) + "\n")
        ids = [entry.id for entry in list_runs(store)]
        (CURRENT / "runs.mosa").write_bytes(export_runs(store, ids))
        shutil.copyfile(store.path, CURRENT / "workbench.sqlite")


if __name__ == "__main__":
    main()
