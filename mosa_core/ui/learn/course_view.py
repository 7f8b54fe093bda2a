"""Choosing a lesson. The address holds the choice, so a link can lead straight to one."""

from importlib.resources import files
from pathlib import Path

import streamlit as st

from mosa_core.lessons.course import LESSONS
from mosa_core.lessons.lesson import Lesson
from mosa_core.ui.navigation import EXPLORE, LEADER_AND_FOLLOWER

_CHOICE = "lesson"  # its name in the address
_PICKER = "chosen_lesson"
_GLOSSARY = "glossary"
_LESSONS = {str(number): lesson for number, lesson in enumerate(LESSONS, start=1)}
_TABS = {number: f"{number} · {lesson.tab}" for number, lesson in _LESSONS.items()}
_TABS[_GLOSSARY] = "Glossary"


def add_style() -> None:
    st.html(Path(str(files("mosa_core.ui.learn") / "learn.css")))


def show_next_link(lesson: Lesson) -> None:
    """To the next lesson, or after the last one to a real search."""
    number = LESSONS.index(lesson) + 1
    if number == len(LESSONS):
        onwards = {"Now try a real search": EXPLORE, "Or one with a follower": LEADER_AND_FOLLOWER}
        for label, page in onwards.items():
            st.page_link(page, label=label, icon=":material/arrow_forward:")
        return
    following = str(number + 1)
    if st.button(
        f"Next: {_LESSONS[following].tab}", type="primary", on_click=_choose, args=(following,)
    ):
        st.rerun()  # the whole page, and not only the lesson's fragment


def _choose(choice: str) -> None:
    st.session_state[_PICKER] = choice


def lesson_picker() -> Lesson | None:
    """The chosen lesson, or None for the glossary."""
    named = st.query_params.get(_CHOICE, "")
    st.session_state.setdefault(_PICKER, named if named in _TABS else "1")
    choice = st.pills(
        "Lesson",
        list(_TABS),
        format_func=_TABS.__getitem__,
        required=True,
        wrap=True,
        label_visibility="collapsed",
        key=_PICKER,
        persist_state="session",
    )
    if choice != named:
        st.query_params[_CHOICE] = str(choice)
    return _LESSONS.get(str(choice))
