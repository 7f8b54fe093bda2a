"""The page's style, and the bar that chooses a study."""

from importlib.resources import files
from pathlib import Path

import streamlit as st

from mosa_core.runs.store.database import database
from mosa_core.runs.trials.storage import StudyEntry, list_studies
from mosa_core.ui.trials import address, managing

_CHOICE = "trials_study"


def add_style() -> None:
    for package, name in (("decide", "decide.css"), ("trials", "trials.css")):
        st.html(Path(str(files(f"mosa_core.ui.{package}"))) / name)


def choose_study() -> StudyEntry | None:
    """None for a new one. Raises MosaError if the store cannot be read."""
    bar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="trials_bar")
    bar.title("Trials", anchor=False, width="content")
    kept = {each.id: each for each in list_studies(database())}
    wanted = address.wanted_study(kept)
    if wanted not in (*kept, address.NEW):
        st.info("That study is not kept here. It may have been deleted.")
        address.open_study(address.NEW)
    entry = kept.get(wanted)
    if not kept:
        return None
    with bar:
        names = {address.NEW: "A new study"} | {each.id: each.name for each in kept.values()}
        # A new key for new names, since the box would go on showing the old one.
        key = f"{_CHOICE}_{hash(frozenset(names.items()))}"
        st.session_state[key] = entry.id if entry else address.NEW
        st.selectbox(
            "Study",
            names,
            format_func=names.__getitem__,
            key=key,
            label_visibility="collapsed",
            on_change=lambda: address.open_study(st.session_state[key]),
            width=280,
        )
        if entry is not None:
            st.button("New study", on_click=address.start_afresh)
            managing.more_menu(entry)
    return entry
