"""A run or a table on its way from another page to the form that opens a workshop."""

from dataclasses import dataclass

import streamlit as st

from mosa_core.ui.navigation import WORKSHOP
from mosa_core.ui.workshop.console import show_workshop
from mosa_core.workshops.creation import Subject

TAKE_IT = "Take it to a workshop"
RUN, TABLE = "A run", "A table"
KIND = "workshop_on"  # the key of the form's first control
_BROUGHT = "workshop_brought"


@dataclass(frozen=True)
class Brought:
    kind: str  # RUN or TABLE
    id: str  # of the run, or of the decision on the table
    name: str
    subject: Subject | None = None  # as Decide had it; without it, the store is read


def take_to_workshop(brought: Brought) -> None:
    show_workshop(None)  # the form, even if a workshop was on screen before
    st.session_state.update({_BROUGHT: brought, KIND: brought.kind})
    st.switch_page(WORKSHOP)


def what_was_brought() -> Brought | None:
    """Call it before the form is drawn. It lasts until the visitor leaves the form."""
    if KIND not in st.session_state:
        st.session_state.pop(_BROUGHT, None)
    return st.session_state.get(_BROUGHT)
