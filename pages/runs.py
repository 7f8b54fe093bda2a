"""Everything that is kept: runs, studies by hand, decisions and saved problems."""

import streamlit as st

from mosa_core.runs.store.database import database
from mosa_core.ui.dialog import RUNS_DIALOG, explained
from mosa_core.ui.navigation import require_router
from mosa_core.ui.saved import dialogs
from mosa_core.ui.saved.comparison import is_comparing, show_comparison
from mosa_core.ui.saved.other_lists import show_decisions, show_problems
from mosa_core.ui.saved.rows import add_style
from mosa_core.ui.saved.run_list import show_runs
from mosa_core.ui.text import as_text
from mosa_core.ui.trials.study_list import show_studies

require_router()
add_style()

with st.container(key="kept_page", gap="xsmall"), explained():
    if is_comparing():
        show_comparison()
    else:
        with st.container(horizontal=True, vertical_alignment="center", key="kept_bar"):
            st.title("Runs", anchor=False, width="stretch")
            query = st.text_input(
                "Search", placeholder="Search", label_visibility="collapsed", width=170
            )
            st.button("Import", on_click=RUNS_DIALOG.ask, args=("Import runs", dialogs.upload))
        lists = {
            "Runs": show_runs,
            "Trials": show_studies,
            "Decisions": show_decisions,
            "Saved problems": show_problems,
        }
        tabs = st.tabs(list(lists), key="kept_tab", on_change="rerun")
        for tab, show in zip(tabs, lists.values(), strict=True):
            if tab.open:
                with tab:
                    show(query)
        store = database()
        st.caption(as_text(f"All this is kept in {store.path} ({store.nbytes / 2**20:.1f} MB)."))

RUNS_DIALOG.show()
