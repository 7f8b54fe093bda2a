"""Beside a run on screen: whether it is kept, and the ways to take it further."""

from contextlib import suppress

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.presentation.wording import effort_noun
from mosa_core.problems.simulators.pooled import pooled_simulator
from mosa_core.runs import warm_start
from mosa_core.runs.run import Run
from mosa_core.runs.state import State
from mosa_core.runs.store.database import StoreError, database
from mosa_core.runs.store.import_export import export_unkept
from mosa_core.runs.store.runs import run_entry
from mosa_core.ui import current_run as visit
from mosa_core.ui.saved.dialogs import file_name
from mosa_core.ui.search_controls import MOST_BUDGET
from mosa_core.ui.text import as_text

_NOT_EXACTLY = (
    "It has no checkpoint that this version can use, so Resume starts a new run that goes on from "
    "the results so far. It may need some more budget."
)


def resume_help(exactly: bool) -> str:
    return "It ends exactly as if it had never been cut short." if exactly else _NOT_EXACTLY


def show_save_status(run: Run, state: State) -> None:
    if run.note:
        st.info(run.note)
    for warning in run.warnings:
        st.warning(as_text(warning))
    if state is State.RUNNING and _is_saved_as_it_goes(run):
        st.caption(
            "Each replication is saved as it ends. If the app is closed, open this run under Runs "
            "and press Resume."
        )
    if obstacle := warm_start.missing_simulator(run.plan):
        st.info(f"This run can be looked at and decided on. {obstacle}")
    elif state is State.INTERRUPTED:
        exactly = _resumes_exactly(run)
        how = "Press Resume, and it ends exactly as it would have." if exactly else _NOT_EXACTLY
        st.info(f"The app was shut down while this run was going. {how}")
    if run.autosaver is None or run.autosaver.error is None:
        return
    st.warning(as_text(f"This run is not being kept. {run.autosaver.error}"))
    if state.over:
        with st.container(horizontal=True):
            st.button("Try keeping it again", on_click=run.autosaver.save, args=(run.history,))
            st.download_button(
                "Export it",
                lambda: export_unkept(run.history),
                file_name(run.plan.title),
                on_click="ignore",
            )


def offer_resuming(run: Run, state: State) -> None:
    """For a run that is over."""
    if warm_start.missing_simulator(run.plan):
        return
    try:
        if state.cut_short:
            how, urgent = resume_help(_resumes_exactly(run)), state is State.INTERRUPTED
            if st.button("Resume", type="primary" if urgent else "secondary", help=how):
                visit.resume_run(run)
                st.rerun()
        elif run.frames:
            with st.popover("More budget", key=f"more_budget_{run.id}"):
                if ask_for_budget(run):
                    st.rerun()
    except MosaError as error:
        st.toast(as_text(str(error)), duration="long")


def ask_for_budget(run: Run) -> bool:
    """True once the longer run has started. Raises MosaError if it cannot."""
    warm_start.require_simulator(run.plan)
    spent = run.history.spent
    least = spent + warm_start.least_more(run.plan)
    noun = effort_noun(run.plan.problem.follower is not None)
    if least > MOST_BUDGET:
        st.caption(f"A run in the app takes up to {MOST_BUDGET:,} {noun}s.")
        return False
    with st.form(f"budget_of_{run.id}", border=False):
        budget = st.number_input(
            "New budget in all",
            least,
            MOST_BUDGET,
            min(max(2 * run.plan.budget, least), MOST_BUDGET),
            step=max(run.plan.budget // 2, 1),
        )
        st.caption(
            f"That counts the {spent:,} {noun}s already spent. A new run goes on from the "
            "designs found, and this one is kept as it is."
        )
        if not st.form_submit_button("Go on", type="primary"):
            return False
    visit.extend_run(run, budget)
    return True


def _is_saved_as_it_goes(run: Run) -> bool:
    """Only a [simulator] is slow enough for that to be worth saying."""
    kept = run.autosaver is not None and run.autosaver.error is None and not run.warnings
    in_workers = pooled_simulator(run.plan.problem)
    return kept and bool(in_workers and run.journals and run.journals.has(0))


def _resumes_exactly(run: Run) -> bool:
    with suppress(StoreError):
        return run_entry(database(), run.id).resumes_exactly
    return False
