"""A lesson's sliders, which move its picture while they are being dragged."""

from collections.abc import Mapping
from importlib.resources import files

import streamlit as st
from streamlit.components import v2

from mosa_core.lessons.lesson import Lesson

_PARTS = {
    kind: files("mosa_core.ui.learn").joinpath(f"sliders.{kind}").read_text(encoding="utf-8")
    for kind in ("html", "css", "js")
}


def show_sliders(lesson: Lesson) -> Mapping[str, float]:
    """Draw them, and return their values by name."""
    values = st.session_state.get(_values_key(lesson), lesson.start)
    key = f"sliders_{lesson.tab}"
    data = {
        "sliders": [
            {"label": each.label, "words": [*map(each.words, each.stops)]}
            for each in lesson.sliders
        ],
        "places": [each.stops.index(values[each.name]) for each in lesson.sliders],
        "answered": st.session_state.get(f"{key}_answered"),
    }
    mount = v2.component("mosa_sliders", html=_PARTS["html"], css=_PARTS["css"], js=_PARTS["js"])
    mount(key=key, data=data, on_moved_change=lambda: _take_report(lesson, key))
    return values


def set_sliders(lesson: Lesson, values: Mapping[str, float]) -> None:
    """Those left out go back to their start."""
    st.session_state[_values_key(lesson)] = {**lesson.start, **values}


def _take_report(lesson: Lesson, key: str) -> None:
    if report := st.session_state[key].get("moved"):
        st.session_state[f"{key}_answered"] = report["id"]
        places = zip(lesson.sliders, report["places"], strict=True)
        set_sliders(lesson, {slider.name: slider.stops[place] for slider, place in places})


def _values_key(lesson: Lesson) -> str:
    return f"lesson_values_{lesson.tab}"
