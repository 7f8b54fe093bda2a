"""The list of studies on the Runs page."""

import streamlit as st

from mosa_core.presentation.trials.wording import progress_words
from mosa_core.runs.store.database import database
from mosa_core.runs.trials.storage import StudyEntry, list_studies
from mosa_core.ui.dialog import STUDY_DIALOG
from mosa_core.ui.saved import rows
from mosa_core.ui.trials import address
from mosa_core.ui.trials.address import TRIALS
from mosa_core.ui.trials.managing import more_menu


def show_studies(query: str) -> None:
    if entries := list_studies(database()):
        rows.show_paged(rows.matching(entries, query, lambda each: each.name), "studies", _show_row)
    else:
        why = "No study is kept yet. A study plans trials that you carry out by hand."
        rows.show_none(why, TRIALS, "Go to Trials")
    STUDY_DIALOG.show()


def _show_row(entry: StudyEntry) -> None:
    with rows.row(entry.id):
        details = [rows.moment(entry.changed), progress_words(entry.results, entry.waiting)]
        rows.show_words(entry.id, entry.name, details)
        with st.container(horizontal=True, width="content", gap="xsmall"):
            opening = st.button("Open", key=f"open_{entry.id}")
            more_menu(entry)
    if opening:
        address.open_study(entry.id)
        st.switch_page(TRIALS)
