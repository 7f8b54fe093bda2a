"""Downloading, renaming and deleting a study."""

import re
from collections.abc import Callable

import streamlit as st

from mosa_core.presentation.trials.sheets import study_csv, study_xlsx
from mosa_core.presentation.wording import counted
from mosa_core.runs.store.database import database
from mosa_core.runs.store.entries import LONGEST_NAME
from mosa_core.runs.trials.storage import StudyEntry, delete_study, load_study, rename_study
from mosa_core.runs.trials.study import Study
from mosa_core.ui.dialog import STUDY_DIALOG
from mosa_core.ui.text import as_text
from mosa_core.ui.trials import address

_FILES: dict[str, tuple[str, Callable[[Study], bytes | str]]] = {
    "xlsx": ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", study_xlsx),
    "csv": ("text/csv", study_csv),
    "toml": ("application/toml", lambda study: study.text),
}


def more_menu(entry: StudyEntry) -> None:
    bodies = {"Download": _download, "Rename": _rename, "Delete": _delete}
    if chosen := st.menu_button("More", list(bodies), key=f"more_{entry.id}", type="tertiary"):
        STUDY_DIALOG.ask(chosen, bodies[chosen], entry)


def download_button(entry: StudyEntry, label: str, suffix: str) -> None:
    kind, write = _FILES[suffix]
    stem, store = re.sub(r"\W+", "-", entry.name.lower()).strip("-")[:60] or "trials", database()
    st.download_button(
        label,
        lambda: write(load_study(store, entry.id)),  # at the click, with what other tabs added
        f"{stem}.{suffix}",
        kind,
        on_click="ignore",
        icon=":material/download:",
    )


def _download(entry: StudyEntry) -> None:
    st.markdown(
        "The sheet holds every trial. To go on elsewhere, or with other bounds, start a study on "
        "the problem file and upload the sheet there."
    )
    with st.container(horizontal=True, gap="xsmall"):
        download_button(entry, "Excel sheet", "xlsx")
        download_button(entry, "CSV", "csv")
        download_button(entry, "Problem file", "toml")


def _rename(entry: StudyEntry) -> None:
    with st.form("study_rename", border=False):
        name = st.text_input("Name", entry.name, max_chars=LONGEST_NAME)
        if st.form_submit_button("Rename", type="primary"):
            rename_study(database(), entry.id, name)
            STUDY_DIALOG.finish()


def _delete(entry: StudyEntry) -> None:
    made = counted(entry.results, "trial")
    st.markdown(
        as_text(f"Delete “{entry.name}”, with the results of {made}? This cannot be undone.")
    )
    with st.container(horizontal=True):
        sure = st.button("Delete for good", type="primary")
        if st.button("Cancel"):
            STUDY_DIALOG.finish()
    if sure:
        delete_study(database(), entry.id)
        address.start_afresh()
        STUDY_DIALOG.finish(f"Deleted “{entry.name}”.")
