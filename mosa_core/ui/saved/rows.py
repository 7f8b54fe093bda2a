"""What the lists of kept things share."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone
from importlib.resources import files
from pathlib import Path
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mosa_core.ui.text import as_text

PAGE_LENGTH = 12

_Entry = TypeVar("_Entry")


def add_style() -> None:
    st.html(Path(str(files("mosa_core.ui.saved"))) / "saved.css")


def moment(seconds: float) -> str:
    """On the visitor's clock."""
    zone = timezone(timedelta(minutes=-(st.context.timezone_offset or 0)))
    when = datetime.fromtimestamp(seconds, UTC).astimezone(zone)
    return f"{when.day} {when:%b %Y, %H:%M}"


def matching(entries: Sequence[_Entry], query: str, words: Callable[[_Entry], str]) -> list[_Entry]:
    wanted = query.casefold().split()
    return [each for each in entries if all(word in words(each).casefold() for word in wanted)]


def show_none(why: str, page: str, label: str) -> None:
    """For an empty list: the page on which to make the first entry."""
    st.info(why)
    st.page_link(page, label=label, icon=":material/arrow_forward:")


def show_paged(entries: Sequence[_Entry], key: str, show: Callable[[_Entry], None]) -> None:
    box, pages = st.container(gap=None), -(-len(entries) // PAGE_LENGTH)
    if not entries:
        box.caption("Nothing matches that search.")
    page = st.pagination(pages, key=f"kept_page_{key}_{pages}") if pages > 1 else 1
    with box:
        for entry in entries[(page - 1) * PAGE_LENGTH : page * PAGE_LENGTH]:
            show(entry)


def row(key: str) -> DeltaGenerator:
    return st.container(
        horizontal=True, vertical_alignment="center", gap="xsmall", key=f"kept_row_{key}"
    )


def show_words(key: str, name: str, details: Sequence[str], badge: str = "") -> None:
    """`badge` is Markdown."""
    with st.container(gap=None, key=f"kept_words_{key}"):
        st.markdown(f"**{as_text(name)}** {badge}")
        st.caption(as_text(" · ".join(filter(None, details))))
