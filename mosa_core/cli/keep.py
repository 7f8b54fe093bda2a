"""`mosa run --keep`: put the result among the app's runs."""

import argparse
from dataclasses import replace

from mosa_core.analysis.scoring import Scorer
from mosa_core.problems.files import dump_problem, read_spec
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem
from mosa_core.runs.history import History
from mosa_core.runs.journals import RunJournals, deserves_journal
from mosa_core.runs.plan import AlgorithmConfig, Plan
from mosa_core.runs.snapshot import take_snapshot
from mosa_core.runs.source import Source
from mosa_core.runs.state import State
from mosa_core.runs.store.database import database
from mosa_core.runs.store.entries import new_id
from mosa_core.runs.store.runs import add_run
from mosa_core.search.driver import Search
from mosa_core.search.known import Known


class RunSaver:
    """Made before the search, so that an unusable store is refused before any work is done."""

    def __init__(self, options: argparse.Namespace, problem: Problem, *, from_file: bool) -> None:
        self._options, self._problem = options, problem
        self._source = Source("catalogue", problem.name, noise=getattr(problem, "noise", None))
        if from_file:
            spec = read_spec(options.problem)
            by_name = Source("operator", problem.name)  # the store never says what code to run
            self._source = by_name if spec.simulator else Source("text", text=dump_problem(spec))
        elif options.objectives is not None:
            self._source = replace(self._source, objectives=len(problem.objectives))
        with database().writing():
            pass

    def keep(self, search: Search, known: Known) -> str:
        """Returns the name that it is kept under."""
        result, problem = search.result(), self._problem
        short_list = int(self._options.short_list)
        config = AlgorithmConfig(
            result.algorithm, result.settings, self._options.confirm, short_list
        )
        plan = Plan(
            problem,
            result.weights,
            (config,),
            result.budget,
            result.seed,
            source=self._source,
            known=known if len(known.past) or len(known.first) else None,
        )
        scorer = Scorer(problem, result.weights) if isinstance(problem, KnownProblem) else None
        ending = State.FINISHED if search.done else State.STOPPED
        frame = (take_snapshot(search, scorer),)
        history = History(plan, (frame,), State.FAILED if result.error else ending, result.error)
        run_id, recording = new_id(), result._history
        name = add_run(database(), history, run_id)
        if recording and not recording.missing and deserves_journal(problem, result.samples_used):
            rows = recording.rows(problem).take(slice(len(known.past), None))
            RunJournals(database().path.parent, run_id).write(0, rows, problem, result.seed)
        return name
