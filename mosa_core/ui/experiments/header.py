"""The page's style, and the choice of experiment, which lives in the address."""

import time
from importlib.resources import files
from pathlib import Path

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.experiments import storage
from mosa_core.experiments.journal import Heading

NEW = ""
_CHOSEN = "experiment"
_WANTED = "experiment_wanted"


def add_style() -> None:
    st.html(Path(str(files("mosa_core.ui.experiments"))) / "experiments.css")


def open_experiment(experiment_id: str) -> None:
    """Go to an experiment, or to `NEW`."""
    st.session_state[_WANTED] = experiment_id
    st.rerun()


def choose_experiment() -> tuple[str, Heading | MosaError | None]:
    """Its id and heading; `NEW` has none."""
    kept, state = storage.listed(), st.session_state
    wanted = state.pop(_WANTED, state.get(_CHOSEN, st.query_params.get(_CHOSEN, NEW)))
    state[_CHOSEN] = wanted if wanted in kept else NEW
    labels = {NEW: "New experiment"}
    for experiment_id, heading in kept.items():
        label = _label(experiment_id, heading)
        while label in labels.values():  # the box tells its options apart by their labels
            label += "\u2060"
        labels[experiment_id] = label
    chosen = st.selectbox(
        "Experiment",
        labels,
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        key=_CHOSEN,
        persist_state="session",
        width=380,
    )
    if chosen == NEW:
        st.query_params.pop(_CHOSEN, None)
    elif st.query_params.get(_CHOSEN) != chosen:
        st.query_params[_CHOSEN] = chosen
    return chosen, kept.get(chosen)


def _label(experiment_id: str, heading: Heading | MosaError) -> str:
    if isinstance(heading, MosaError):
        return f"{experiment_id} (cannot be opened)"
    return f"{heading.title}, {time.strftime('%d %b %Y %H:%M', time.localtime(heading.created))}"
