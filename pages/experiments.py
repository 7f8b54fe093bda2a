"""Many runs of several algorithms, and which differences between them are real."""

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.experiments import storage
from mosa_core.ui.experiments import controls
from mosa_core.ui.experiments.header import add_style, choose_experiment
from mosa_core.ui.experiments.results import Results
from mosa_core.ui.experiments.setup_form import show_setup_form
from mosa_core.ui.navigation import require_router
from mosa_core.ui.text import as_text

SECONDS_BETWEEN_LOOKS = 4.0

require_router()
add_style()

bar = st.container(horizontal=True, vertical_alignment="center", key="experiments_bar")
with bar:
    st.title("Experiments", anchor=False, width="content")
    chosen, heading = choose_experiment()
running = heading is not None and storage.is_running(chosen)


@st.fragment(run_every=SECONDS_BETWEEN_LOOKS if running else None)
def show_results(title: str) -> None:
    if running and not storage.is_running(chosen):
        st.rerun()
    controls.show_errors(chosen)
    runs = controls.runs_so_far(chosen)
    if runs.outcomes:
        Results(chosen, title, runs).show()
    elif running:
        st.info("Results appear here as the runs finish.")
    else:
        st.info("No run has finished yet. Press Resume to go on.")


try:
    if heading is None:
        with st.container(key="experiment_form"):
            controls.show_other_job()
            show_setup_form()
    elif isinstance(heading, MosaError):
        st.error(as_text(str(heading)))
    else:
        job = controls.job_of(chosen)
        with st.container():  # always there, so that what follows keeps its place
            if running and job is not None and job.working:
                controls.show_progress(job)
            elif running:
                st.info("A `mosa experiment` command is running this. Stop it there with Ctrl-C.")
        if not running:
            with bar:
                controls.show_actions(chosen, heading.title, storage.runs_of(chosen))
        show_results(heading.title)
except MosaError as error:
    st.error(as_text(str(error)))
