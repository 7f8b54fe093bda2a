"""A run or a table on its way from another page to the form that opens a workshop."""

from dataclasses import dataclass

import streamlit as st

from mosa_core.ui.navigation import WORKSHOP
from mosa_core.ui.workshop.console import show_workshop
from mosa_core.workshops.creation import Subject

TAKE_IT = "Take it to a workshop"
RUN, TABLE = "A run", "A table"
KIND = "workshop_on"  # the key of the form's first control
_HANDED_OVER = "workshop_handed_over"


@dataclass(frozen=True)
class HandOver:
    kind: str  # RUN or TABLE
    id: str  # of the run, or of the decision on the table
    name: str
    subject: Subject | None = None  # as Decide had it; without it, the store is read


def take_to_workshop(handed_over: HandOver) -> None:
    show_workshop(None)  # the form, even if a workshop was on screen before
    st.session_state.update({_HANDED_OVER: handed_over, KIND: handed_over.kind})
    st.switch_page(WORKSHOP)


def pending_hand_over() -> HandOver | None:
    """Call it before the form is drawn. It lasts until the visitor leaves the form."""
    if KIND not in st.session_state:
        st.session_state.pop(_HANDED_OVER, None)
    return st.session_state.get(_HANDED_OVER)
