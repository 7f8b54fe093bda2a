"""How far an experiment has got, and the buttons that stop, resume, extend and delete it."""

from dataclasses import replace

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.experiments import background, storage
from mosa_core.experiments.background import Job
from mosa_core.experiments.executor import Progress
from mosa_core.experiments.grid import MAX_SEEDS, Grid, checked_grid
from mosa_core.experiments.runs import Runs
from mosa_core.ui.experiments.header import NEW, open_experiment
from mosa_core.ui.text import as_text

_SECONDS_TO_STOP = 10.0


def job_of(experiment_id: str) -> Job | None:
    job = background.latest_job()
    return job if job is not None and job.id == experiment_id else None


def runs_so_far(experiment_id: str) -> Runs:
    job = job_of(experiment_id)
    return (
        job.executor.runs() if job is not None and job.working else storage.runs_of(experiment_id)
    )


@st.fragment(run_every=1.0)
def show_progress(job: Job) -> None:
    if not job.working:
        st.rerun()
    now = job.executor.progress()
    with st.container(horizontal=True, vertical_alignment="center", key="experiment_progress"):
        st.progress((now.finished + now.failed) / now.total, _progress_text(now))
        if st.button("Stop"):
            job.executor.stop()
            job.wait(_SECONDS_TO_STOP)
            st.rerun()


def show_other_job() -> None:
    job = background.latest_job()
    if job is not None and job.working:
        with st.container(horizontal=True, vertical_alignment="center", key="changed"):
            st.markdown(f"{as_text(job.title)} is running.", width="stretch")
            if st.button("Show it"):
                open_experiment(job.id)


def show_actions(experiment_id: str, title: str, runs: Runs) -> None:
    """For an experiment that is not running."""
    grid = runs.grid
    if not runs.complete and st.button("Resume", type="primary"):
        _resume(experiment_id, title, grid)
    if grid.seeds < MAX_SEEDS:
        with st.popover("More seeds"):
            usual = min(2 * grid.seeds, MAX_SEEDS)
            seeds = st.number_input("Seeds in all", grid.seeds + 1, MAX_SEEDS, usual)
            st.caption("Adding seeds until a difference shows makes a false one more likely.")
            if st.button("Run the new seeds", type="primary"):
                _resume(experiment_id, title, replace(grid, seeds=seeds))
    with st.popover("Delete", key=f"experiment_delete_{experiment_id}"):
        st.markdown("Its runs cannot be brought back.")
        if st.button("Delete this experiment", type="primary"):
            storage.delete(experiment_id)
            open_experiment(NEW)


def show_errors(experiment_id: str) -> None:
    """What went wrong when this server last worked on it."""
    if (job := job_of(experiment_id)) is None:
        return
    if job.error:
        st.error(as_text(f"The experiment stopped: {job.error} Finished runs are kept."))
    if job.executor.progress().failed:
        failures = job.executor.runs().failures
        cell, reason = next(iter(failures.items()))
        st.warning(as_text(f"{len(failures):,} of the runs failed. The first was {cell}: {reason}"))


def _resume(experiment_id: str, title: str, grid: Grid) -> None:
    try:
        background.start(title, checked_grid(vars(grid)), experiment_id)
    except MosaError as error:
        st.toast(as_text(str(error)), duration="long")
    else:
        st.rerun()


def _progress_text(now: Progress) -> str:
    done = f"{now.finished:,} of {now.total:,} runs" + f", {now.failed:,} failed" * bool(now.failed)
    if (seconds := now.seconds_left) is None:
        return f"{done}. Starting up."
    if seconds < 55:
        return f"{done}. About {max(5, 5 * round(seconds / 5))} seconds left."
    if seconds < 100 * 60:
        minutes = round(seconds / 60)
        return f"{done}. About {minutes} minute{'s' * (minutes > 1)} left."
    return f"{done}. About {seconds / 3600:.1f} hours left."
