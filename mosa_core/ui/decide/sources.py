"""What the page can open, and where the decision made on each is kept."""

from contextlib import suppress
from dataclasses import dataclass, replace

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.runs.decisions.state import Decision
from mosa_core.runs.registry import RUNS
from mosa_core.runs.run import Run
from mosa_core.runs.snapshot import result_among
from mosa_core.runs.store import decisions
from mosa_core.runs.store.database import StoreError, database
from mosa_core.runs.store.decisions import DecisionEntry, OnRun
from mosa_core.runs.store.entries import Gone
from mosa_core.runs.store.runs import list_runs
from mosa_core.runs.trials.decision import decision_on, design_names, fingerprint, with_decision
from mosa_core.runs.trials.storage import change_study, list_studies, load_study
from mosa_core.runs.trials.suggestions import analyse_study
from mosa_core.search.registry import AUTOMATIC_CHOICE, EVERY_ALGORITHM
from mosa_core.search.result import Result
from mosa_core.tables.table import Table
from mosa_core.ui.current_run import current_run, show_run
from mosa_core.ui.decide.example import example_decision

MOST_OFFERED = 30  # of the kept runs; the Runs page lists them all
WANTED = "decide_wanted"  # the key of a source to turn to

_SAVE_ERROR = "decision_save_error"


@dataclass(frozen=True)
class Source:
    key: str  # never the same for two different sets of alternatives
    label: str
    run: Run | None = None
    result: Result | None = None  # None for a table, and for a run that is still working
    name: str = ""  # for its decision in the store
    kept_table: str | None = None  # the id of a decision on a table
    other_run: str | None = None  # the id of a kept run, which is read only once it is chosen
    study: str | None = None  # the id of a study by hand; `with_estimates` gives it its result
    design_names: tuple[str, ...] = ()  # in place of the result's numbers

    @property
    def is_table(self) -> bool:
        return self.run is None and self.study is None

    @property
    def on(self) -> OnRun | None:
        if self.run is None or self.result is None:
            return None
        return OnRun(self.run.id, self.result.algorithm, self.result.samples_used)


OWN_TABLE = Source("table", "My own table")
EXAMPLE = Source("example", "Example: delivery vans")


def sources() -> list[Source]:
    """The first is opened unless the visitor chooses another."""
    run, runs, decided, studies = current_run(), [], [], []
    with suppress(StoreError):  # it is told when a decision cannot be kept
        runs, decided = list_runs(database()), decisions.list_decisions(database())
        studies = list_studies(database())
    results = []
    if run is not None:
        name = next((each.name for each in runs if each.id == run.id), run.plan.title)
        results = _results(run, name, [e.on for e in decided if e.on and e.on.run == run.id])
    tables = [
        Source(table_key(each.id), f"Table: {each.name}", kept_table=each.id)
        for each in decided
        if each.on is None
    ]
    others = [
        Source(f"kept:{each.id}", f"Run: {each.name}", other_run=each.id)
        for each in runs
        if run is None or each.id != run.id
    ]
    by_hand = [
        Source(_study_key(each.id), f"Trials: {each.name}", name=each.name, study=each.id)
        for each in studies
        if each.results
    ]
    return [*results, OWN_TABLE, EXAMPLE, *by_hand, *tables, *others[:MOST_OFFERED]]


def with_estimates(source: Source) -> Source:
    """A study's source as its results stand now. Raises MosaError if they are too few."""
    assert source.study is not None
    study = load_study(database(), source.study)
    if (result := analyse_study(study).result) is None:
        raise MosaError("This study has too few results to choose from. Make more trials first.")
    key, names = (
        f"{source.key}:{fingerprint(result)}",
        design_names(study, result),
    )
    return replace(source, key=key, result=result, design_names=names)


def _study_key(study_id: str) -> str:
    return f"study:{study_id}"


def want_study(study_id: str) -> None:
    st.session_state[WANTED] = _study_key(study_id)


def _results(run: Run, name: str, decided: list[OnRun]) -> list[Source]:
    """The last results, and any earlier one that was decided on before the run continued."""
    if run.state.working or not run.frames:
        return [Source(f"run:{run.id}", f"Run: {name}", run)]
    last = [snapshot.result for snapshot in run.frames[-1]]
    last.sort(key=lambda result: result.algorithm != AUTOMATIC_CHOICE)
    others = (result_among(run.frames, each.algorithm, each.spent) for each in decided)
    found = []
    for result in dict.fromkeys([*last, *filter(None, others)]):
        words = f"{name}, {EVERY_ALGORITHM[result.algorithm].label}"
        words += f" at {result.samples_used:,}" * (result not in last)
        key = _run_key(OnRun(run.id, result.algorithm, result.samples_used))
        found.append(Source(key, f"Run: {words}", run, result, words))
    return found


def _run_key(on: OnRun) -> str:
    return f"run:{on.run}:{on.algorithm}:{on.spent}"


def table_key(entry_id: str) -> str:
    return f"table:{entry_id}"


def want_result(run: Run, algorithm: str, weights: Weights | None = None) -> None:
    """Have the page open the last result of `algorithm` in the run that is on screen.

    `weights` that differ from the run's take the place of the decision's. Its answers stay.
    """
    last = next(each.result for each in run.frames[-1] if each.result.algorithm == algorithm)
    key = st.session_state[WANTED] = _run_key(OnRun(run.id, algorithm, last.samples_used))
    if weights is not None and weights != last.weights:
        source, stated = Source(key, "", run, last), Decision.starting_from(weights)
        moved = replace(
            load_decision(source), intervals=stated.intervals, statements=stated.statements
        )
        hold_decision(source, moved)


def want_run(run: Run) -> None:
    """Have the page open `run`: at its latest decision, if it has one."""
    show_run(run)
    st.session_state[WANTED] = ""  # the head of the list
    with suppress(StoreError):
        decided = (each.on for each in decisions.list_decisions(database()))
        if on := next((each for each in decided if each and each.run == run.id), None):
            st.session_state[WANTED] = _run_key(on)


def want_decision(entry: DecisionEntry) -> None:
    """Raises MosaError if it cannot be opened."""
    if entry.on is not None:
        show_run(RUNS.open(entry.on.run))
    key = table_key(entry.id) if entry.on is None else _run_key(entry.on)
    _open(key, decisions.load_decision(database(), entry.id))
    st.session_state[WANTED] = key


def load_decision(source: Source) -> Decision:
    """The decision so far, or the one to start from."""
    opened = _open_decisions()
    if source.key not in opened:
        if source.result is not None:
            fresh = Decision.starting_from(source.result.weights)
        else:
            fresh = example_decision() if source is EXAMPLE else Decision()
        _open(source.key, _from_store(source) or fresh)
    return opened[source.key]


def hold_decision(source: Source, decision: Decision) -> None:
    """For this visitor. `keep_decision` then puts it in the store."""
    _open_decisions()[source.key] = decision


def keep_decision(source: Source, summary: str) -> None:
    """A new table becomes a source of its own, and leaves this one as it was."""
    decision = load_decision(source)
    new_table = decision.table is not _first_tables().get(source.key)
    st.session_state.pop(_SAVE_ERROR, None)
    try:
        if source.study is not None and (result := source.result) is not None:
            change_study(database(), source.study, lambda now: with_decision(now, result, decision))
        elif source.on is not None:
            decisions.add_decision(database(), source.name, decision, summary, source.on)
        elif source.kept_table is not None and not new_table:
            decisions.change_decision(database(), source.kept_table, decision, summary)
        elif decision.table and decision.layout and (new_table or source is not EXAMPLE):
            entry_id = decisions.add_decision(database(), decision.table.name, decision, summary)
            st.session_state[WANTED] = table_key(entry_id)
            _open(table_key(entry_id), _open_decisions().pop(source.key))
    except Gone:
        _note_error(source, "Its run is not kept." if source.on else "It has been deleted.")
    except StoreError as error:
        _note_error(source, str(error))


def why_not_kept(source: Source) -> str | None:
    key, why = st.session_state.get(_SAVE_ERROR, (None, None))
    return why if key == source.key else None


def forget_decisions() -> None:
    """After a deletion: those that are kept are read afresh."""
    opened = _open_decisions()
    unkept = (OWN_TABLE.key, EXAMPLE.key, st.session_state.get(_SAVE_ERROR, (None,))[0])
    for key in opened.keys() - set(unkept):
        del opened[key]


def _from_store(source: Source) -> Decision | None:
    try:
        if source.study is not None and source.result is not None:
            return decision_on(load_study(database(), source.study), source.result)
        entry_id = decisions.decision_id(database(), source.on) if source.on else source.kept_table
        return None if entry_id is None else decisions.load_decision(database(), entry_id)
    except StoreError as error:
        _note_error(source, str(error))
        return None


def _note_error(source: Source, why: str) -> None:
    st.session_state[_SAVE_ERROR] = (source.key, why)


def _open(key: str, decision: Decision) -> None:
    _open_decisions()[key], _first_tables()[key] = decision, decision.table


def _first_tables() -> dict[str, Table | None]:
    """The table that each source had when it was opened."""
    return st.session_state.setdefault("first_tables", {})


def _open_decisions() -> dict[str, Decision]:
    return st.session_state.setdefault("decisions", {})
