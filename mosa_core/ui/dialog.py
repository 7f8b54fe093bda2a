"""A dialog that is remembered while open, so that neither a refresh nor a mistake closes it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.ui.text import as_text


class Dialog:
    def __init__(self, key: str) -> None:
        self._open, self._done = key, f"{key}_done"

    def ask(self, title: str, body: Callable[..., None], *args: Any, typing: bool = False) -> None:
        """With `typing`, a click beside it does not close it, so it needs a button that does."""
        st.session_state[self._open] = (title, partial(body, *args), typing)

    def show(self) -> None:
        if done := st.session_state.pop(self._done, None):
            st.toast(as_text(done))
        if self._open in st.session_state:
            title, body, typing = st.session_state[self._open]
            width: Any = "medium" if typing else "small"
            dialog = st.dialog(title, width=width, dismissible=not typing, on_dismiss=self.close)
            dialog(_explaining)(body)

    def close(self) -> None:
        st.session_state.pop(self._open, None)

    def finish(self, message: str = "") -> None:
        self.close()
        st.session_state[self._done] = message
        st.rerun()


RUNS_DIALOG, STUDY_DIALOG = Dialog("runs_dialog"), Dialog("study_dialog")


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except MosaError as error:
        st.error(as_text(str(error)))


def _explaining(body: Callable[[], None]) -> None:
    with explained():
        body()
