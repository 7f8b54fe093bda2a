"""The dialogs of a study. The open one is remembered, so a mistake in it does not close it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from mosa_core.ui.saved.dialogs import explained
from mosa_core.ui.text import as_text

_OPEN = "study_dialog"
_DONE = "study_dialog_done"


def ask(title: str, body: Callable[..., None], *arguments: Any, typing: bool = False) -> None:
    """With `typing`, a stray click beside it does not close it, so it needs a button that does."""
    st.session_state[_OPEN] = (title, partial(body, *arguments), typing)


def show_dialog() -> None:
    if done := st.session_state.pop(_DONE, None):
        st.toast(as_text(done))
    if _OPEN in st.session_state:
        title, body, typing = st.session_state[_OPEN]
        width: Any = "medium" if typing else "small"
        st.dialog(title, width=width, dismissible=not typing, on_dismiss=close)(_explaining)(body)


def close() -> None:
    st.session_state.pop(_OPEN, None)


def finish(message: str = "") -> None:
    close()
    st.session_state[_DONE] = message
    st.rerun()


def _explaining(body: Callable[[], None]) -> None:
    with explained():
        body()
