"""The frame of the two pages that run a search: controls on the left, the picture on the right."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mosa_core.errors import MosaError
from mosa_core.problems.catalogue import CATALOGUE
from mosa_core.runs.source import Source
from mosa_core.ui.form import Form
from mosa_core.ui.navigation import MY_PROBLEM
from mosa_core.ui.problem_controls import FIRST_CASE, choose_problem, problem_picker
from mosa_core.ui.text import as_text


def page_columns(
    form: Form, title: str, tagline: str, *, bilevel: bool = False
) -> tuple[Source, DeltaGenerator, DeltaGenerator]:
    """The chosen problem, the column of controls that its picker heads, and the other column."""
    # No sidebar: a phone would fold it away. The columns stack there, with Run above the charts.
    controls, display = (
        column.container(gap="xsmall") for column in st.columns([27, 73], gap="medium")
    )
    with controls.container(key="brand", gap=None):
        st.title(title, anchor=False)
        st.caption(tagline)
    with controls.container(gap="xxsmall"):
        try:
            source = problem_picker(form, bilevel=bilevel)
        except MosaError as error:  # an operator's file is faulty
            display.error(as_text(str(error)))
            st.stop()
        _show_problem_links(source)
    return source, controls, display


def _show_problem_links(source: Source) -> None:
    if source.kind == "text":
        st.page_link(MY_PROBLEM, label="Edit it", icon=":material/edit:")
    elif source.kind == "catalogue" and source.name in CATALOGUE:  # which tells a manager nothing
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key="problem_links"
        ):
            case = Source("catalogue", FIRST_CASE)
            st.button("See a realistic case", on_click=choose_problem, args=(case,))
            st.page_link(MY_PROBLEM, label="Write your own", icon=":material/edit:")
