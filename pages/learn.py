"""Six short lessons on the ideas behind the app, and a glossary."""

import streamlit as st

from mosa_core.ui.learn.course_view import add_style, lesson_picker
from mosa_core.ui.learn.glossary import show_glossary
from mosa_core.ui.learn.lesson_view import show_lesson
from mosa_core.ui.navigation import EXPLORE, require_router

require_router()
add_style()

with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
    lesson = lesson_picker()
    st.page_link(EXPLORE, label="Back to Explore", icon=":material/arrow_back:")
if lesson is None:
    show_glossary()
else:
    show_lesson(lesson)
