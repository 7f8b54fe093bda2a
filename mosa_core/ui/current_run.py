"""Which run a visitor is looking at. Its id lives in the address, so a reload finds it again."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.runs.plan import Plan
from mosa_core.runs.registry import RUNS
from mosa_core.runs.run import WATCHING_SECONDS, Run
from mosa_core.runs.source import Source
from mosa_core.runs.store.entries import Gone
from mosa_core.ui.bilevel.controls import bilevel_values
from mosa_core.ui.known_controls import known_values
from mosa_core.ui.problem_controls import problem_values
from mosa_core.ui.range_controls import proposals, range_values
from mosa_core.ui.search_controls import search_values
from mosa_core.ui.weight_controls import weight_values

FULL_SPEED = "full_speed"  # the key of the pace switch
_SHOWN = "shown_run"
_STARTED = "started_run"
_TO_RESTORE = "restore_run_controls"  # on the next script run, before any widget is drawn
_LOST = "lost_run"


def keep_run_in_address() -> None:
    """Adopt a run named in the address, or put back the id that a page switch dropped."""
    named = st.query_params.get("run")
    if named and named != st.session_state.get(_SHOWN):
        st.session_state[_SHOWN] = named
        st.session_state[_TO_RESTORE] = True
    elif not named and _SHOWN in st.session_state:
        st.query_params["run"] = st.session_state[_SHOWN]
    if st.session_state.pop(_TO_RESTORE, False) and (run := current_run()):
        restore_controls(run)


def current_run() -> Run | None:
    shown = st.session_state.get(_SHOWN)
    try:
        return RUNS.open(shown) if shown else None
    except Gone:
        st.session_state[_LOST] = "That run is gone: it was deleted, or could not be kept."
    except MosaError as error:
        st.session_state[_LOST] = str(error)
    _forget()
    return None


def why_run_was_lost() -> str | None:
    """Told once, after the visitor's run could not be opened."""
    return st.session_state.pop(_LOST, None)


def restore_controls(run: Run) -> None:
    """Set the widgets as they were for `run`. Call it before they are drawn."""
    st.session_state.update(controls_of(run))
    if run.plan.controls or not run.state.over:  # the pace of a reopened run is not kept
        st.session_state[FULL_SPEED] = not run.seconds


def controls_of(run: Run) -> dict[str, Any]:
    """The widgets' values that describe `run`, with the ranges that its pilot has frozen."""
    return {**_set_up(run.plan), **proposals(run)}


def has_changed(run: Run, values: Mapping[str, Any], piloting: bool) -> bool:
    """Whether the widgets' `values` describe another set-up than that of `run`."""
    controls = _set_up(run.plan) if piloting else controls_of(run)
    return any(values[key] != controls[key] for key in values.keys() & controls.keys())


def is_set_aside(run: Run, source: Source) -> bool:
    """An ended run gives way to another problem, until the visitor goes back to it."""
    if run.plan.source is None or not run.state.over or not _set_up(run.plan):
        return False
    return run.plan.source.identity != source.identity


def start_run(plan: Plan) -> None:
    run = RUNS.start(plan, _chosen_seconds())
    _stop_own_run()
    st.session_state[_SHOWN] = st.session_state[_STARTED] = st.query_params["run"] = run.id


def show_run(run: Run) -> None:
    """Turn to a kept run. One that the visitor had started continues, and is on the Runs page."""
    if not started_here(run):
        st.session_state.pop(_STARTED, None)
    st.session_state[_SHOWN] = st.query_params["run"] = run.id
    st.session_state[_TO_RESTORE] = True


def resume_run(run: Run) -> None:
    _take_on(RUNS.resume(run, _chosen_seconds()))


def extend_run(run: Run, budget: int) -> None:
    _take_on(RUNS.extend(run, budget, _chosen_seconds()))


def started_here(run: Run) -> bool:
    return bool(st.session_state.get(_STARTED) == run.id)


def pace_toggle() -> None:
    st.toggle(
        "Full speed",
        key=FULL_SPEED,
        on_change=apply_pace,
        persist_state="session",
        help="A run is slowed to some 12 seconds so that you can watch. The result is the same.",
    )


def apply_pace() -> None:
    if run := current_run():
        run.set_pace(_chosen_seconds())


def put_run_away() -> None:
    _stop_own_run()
    _forget()


def _take_on(run: Run) -> None:
    show_run(run)
    st.session_state[_STARTED] = run.id


def _set_up(plan: Plan) -> Mapping[str, Any]:
    """No widget is stored, so for a reopened run the values follow from its plan."""
    if plan.controls or plan.source is None or plan.problem.simulate is None:
        return plan.controls
    if plan.problem.follower is not None:
        return {**bilevel_values(plan, plan.source), **weight_values(plan.weights)}
    return {
        **problem_values(plan.source),
        **range_values(plan.source, plan.problem),
        **weight_values(plan.weights),
        **search_values(plan, plan.source),
        **known_values(plan, plan.source),
    }


def _chosen_seconds() -> float:
    return 0.0 if st.session_state.get(FULL_SPEED) else WATCHING_SECONDS


def _stop_own_run() -> None:
    """A run that was opened from a link may be somebody else's, so that is left running."""
    if run := RUNS.find(st.session_state.pop(_STARTED, "")):
        run.stop()


def _forget() -> None:
    st.session_state.pop(_SHOWN, None)
    st.query_params.pop("run", None)
