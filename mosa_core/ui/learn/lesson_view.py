"""One lesson on one screen."""

import streamlit as st

from mosa_core.lessons.lesson import Lesson
from mosa_core.ui.dashboard import show_dashboard
from mosa_core.ui.learn.course_view import show_next_link
from mosa_core.ui.learn.sliders import set_sliders, show_sliders


@st.fragment
def show_lesson(lesson: Lesson) -> None:
    # learn.css lays these three out: the picture beside the others, or on a phone between them.
    with st.container(key="lesson"):
        with st.container(gap="xsmall"):
            st.title(lesson.title, anchor=False)
            _say(lesson.idea)
            values = show_sliders(lesson)
        with st.container(gap="xsmall"):
            scene = lesson.draw(**values)
            show_dashboard(scene.dashboard.to_json(), "lesson_picture", "large")
            with st.container(key="lesson_sentence"):
                _say(scene.sentence)
        with st.container(gap="xsmall", key="lesson_question"):
            _show_question(lesson)


def _say(text: str) -> None:
    st.markdown(text.replace(" k EUR", "\N{NO-BREAK SPACE}k\N{NO-BREAK SPACE}EUR"))


def _show_question(lesson: Lesson) -> None:
    key = f"lesson_answered_{lesson.tab}"

    def turn(answered: bool) -> None:
        st.session_state[key] = answered
        set_sliders(lesson, lesson.proof if answered else {})

    _say(f"**Question.** {lesson.question}")
    if st.session_state.get(key):
        _say(f"**Answer.** {lesson.answer}")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Hide the answer", on_click=turn, args=(False,))
            show_next_link(lesson)
    else:
        st.button("Show the answer", type="primary", on_click=turn, args=(True,))
