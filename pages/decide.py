"""From a run or a table to one choice with a reason."""

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.ui.decide.details import show_details
from mosa_core.ui.decide.header import add_style, choose_source, show_save_status, wait_for
from mosa_core.ui.decide.intervals import show_intervals
from mosa_core.ui.decide.next_steps import offer_workshop
from mosa_core.ui.decide.own_table import needs_table, offer_editing, show_table_form
from mosa_core.ui.decide.recommendation import show_recommendation
from mosa_core.ui.decide.session import DecisionSession
from mosa_core.ui.navigation import require_router
from mosa_core.ui.text import as_text

require_router()
add_style()

bar = st.container(horizontal=True, vertical_alignment="center", key="decide_bar")
with bar:
    st.title("Decide", anchor=False, width="content")
    source = choose_source()
session = DecisionSession(source)
show_save_status(source)

if source.run is not None and source.result is None:
    wait_for(source.run)
elif needs_table(session):
    show_table_form(session)
else:
    if source.run is None:
        with bar:
            offer_editing(session)
    # The recommendation comes first on a phone too, where the columns stack.
    verdict = st.container()
    weights, details = st.columns([27, 73], gap="medium")
    try:
        with weights.container(key="weights", gap="xxsmall"):
            show_intervals(session)
        with verdict:
            show_recommendation(session)
        with details:
            show_details(session)
        with bar:
            offer_workshop(session)
    except MosaError as error:
        verdict.error(as_text(str(error)))
