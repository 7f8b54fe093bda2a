"""Plan trials that are carried out by hand, and learn from their results."""

import streamlit as st

from mosa_core.ui.dialog import STUDY_DIALOG, explained
from mosa_core.ui.navigation import require_router
from mosa_core.ui.trials.header import add_style, choose_study
from mosa_core.ui.trials.setup_form import show_start
from mosa_core.ui.trials.study_view import show_study

require_router()
add_style()

with st.container(key="trials_page", gap="small"), explained():
    if entry := choose_study():
        show_study(entry)
    else:
        show_start()

STUDY_DIALOG.show()
