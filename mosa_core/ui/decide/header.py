"""The page's style, the choice of what to open, and the wait for a run."""

from importlib.resources import files
from pathlib import Path

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.runs.registry import RUNS
from mosa_core.runs.run import Run
from mosa_core.ui.current_run import why_run_was_lost
from mosa_core.ui.decide.sources import (
    WANTED,
    Source,
    load_decision,
    sources,
    want_run,
    why_not_kept,
    with_estimates,
)
from mosa_core.ui.navigation import page_of
from mosa_core.ui.text import as_text
from mosa_core.ui.trials.address import TRIALS, open_study

_CHOSEN = "decide_source"
_IN_ADDRESS = "on"  # so that a reload opens the same decision


def add_style() -> None:
    st.html(Path(str(files("mosa_core.ui.decide"))) / "decide.css")


def choose_source() -> Source:
    """A new run at the head of the list is opened without asking."""
    if _CHOSEN not in st.session_state and WANTED not in st.session_state:
        st.session_state[WANTED] = st.query_params.get(_IN_ADDRESS)
    offered = {source.key: source for source in sources()}
    newest = next(iter(offered))
    if st.session_state.get(_CHOSEN) not in offered or st.session_state["decide_newest"] != newest:
        st.session_state.update({_CHOSEN: newest, "decide_newest": newest})
    if (wanted := st.session_state.pop(WANTED, None)) is not None:
        st.session_state[_CHOSEN] = wanted if wanted in offered else newest
    key = st.selectbox(
        "Decide on",
        offered,
        format_func=lambda key: offered[key].label,
        label_visibility="collapsed",
        key=_CHOSEN,
        persist_state="session",
        width=340,
    )
    source = offered[key]
    if source.other_run is not None:
        _turn_to(source.other_run)
    st.query_params[_IN_ADDRESS] = key
    return source if source.study is None else _estimated(source, source.study)


def _estimated(source: Source, study_id: str) -> Source:
    open_study(study_id)  # for when the visitor goes back
    try:
        return with_estimates(source)
    except MosaError as error:
        with st.container(key="decide_no_estimates"):
            st.info(as_text(str(error)))
            st.page_link(TRIALS, label="Go to the trials", icon=":material/arrow_back:")
        st.stop()


def _turn_to(run_id: str) -> None:
    try:
        want_run(RUNS.open(run_id))
    except MosaError as error:
        st.error(as_text(str(error)))
        st.stop()
    st.rerun()


def show_save_status(source: Source) -> None:
    load_decision(source)  # which may be what fails
    if why := why_run_was_lost():
        st.info(as_text(why))
    if why := why_not_kept(source):
        st.warning(as_text(f"This decision is not being kept. {why}"))


def open_source(key: str) -> None:
    st.session_state[_CHOSEN] = key


def wait_for(run: Run) -> None:
    if not run.state.working:
        st.info(as_text(f"This run has no design to choose from. {run.reason or ''}"))
        st.page_link(page_of(run), label="Go to the run", icon=":material/arrow_back:")
        return
    st.info("The run is still searching. Its designs appear here when it ends or is paused.")
    st.page_link(page_of(run), label="Watch it", icon=":material/arrow_back:")

    @st.fragment(run_every=1.0)
    def look() -> None:
        if not run.state.working:
            st.rerun()

    look()
