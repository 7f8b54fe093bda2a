"""The draft as rows of fields, with a mistake shown at its place.

Plain fields, not a data grid: a grid cannot mark one cell, and is hard to use on a phone.
"""

import html
import math
import re
from typing import Any

import streamlit as st

from mosa_core.problems.files import ProblemError
from mosa_core.ui.problem_form.autosave import cell_key, current_draft, remove_row
from mosa_core.ui.problem_form.columns import LAYOUT, Column
from mosa_core.ui.problem_form.draft import CHOICE, Draft, Row
from mosa_core.ui.text import as_text

ROWS_A_PAGE = 20


def show_head(draft: Draft, mistake: ProblemError | None) -> None:
    head = draft.head
    with st.container(horizontal=True, gap="xsmall", key="row_head"):
        st.text_input("Name of the problem", head.cells["name"], **_tied(head, "name"))
        st.text_area(
            "Description", head.cells["description"], height=68, **_tied(head, "description")
        )
    _leave_room_for(mistake if mistake and draft.row_of(mistake) is head else None, head)
    st.toggle(
        "A follower answers",
        draft.bilevel,
        help="You choose first. Somebody else then sets variables of their own, for objectives of "
        "their own. The formulas can then have no random terms.",
        **_tied(head, "bilevel"),
    )


def show_table(draft: Draft, name: str, mistake: ProblemError | None) -> None:
    table, rows = LAYOUT[name], draft.tables[name]
    wrong = draft.row_of(mistake) if mistake else None
    with st.container(key=f"table_{name}", gap="xsmall"):
        st.subheader(table.title, anchor=name)
        st.caption(table.about)
        with st.container(gap="xsmall", key=f"rows_{name}"):
            for row in _page_of(rows, f"page_{name}"):
                _show_row(name, row, draft.bilevel)
                _leave_room_for(mistake if row is wrong else None, row)
        with st.container(horizontal=True, vertical_alignment="center"):
            article = "an" if table.noun[0] in "aeiou" else "a"
            st.button(
                f"Add {article} {table.noun}",
                icon=":material/add:",
                type="tertiary",
                on_click=_add_row,
                args=(name,),
                disabled=len(rows) >= table.most_rows,
            )
            if len(rows) > ROWS_A_PAGE:
                st.pagination(_pages(rows), key=f"page_{name}")


def mistake_words(mistake: ProblemError) -> str:
    """Its place and its reason in the form's own terms, as Markdown."""
    place = re.sub("^constraints", "Limits", re.sub("^Constraint", "Limit", mistake.place))
    table = LAYOUT.get(mistake.table or "")
    if table and mistake.place == mistake.table:
        place = table.title
    for column in table.columns if table else ():
        if column.field == mistake.field:
            place = place.removesuffix(column.field) + column.label
    link = f"[{as_text(place)}](#{mistake.table})" if table else as_text(place)
    return f"{link}: {as_text(_reason(mistake))}" if place else as_text(_reason(mistake))


def _reason(mistake: ProblemError) -> str:
    """A file's keys are the form's headings."""
    reason = mistake.reason
    for key, words in {
        "Mark at least one with follower = true": "Set Whose to Follower for at least one",
        "at_most": "At most",
        "at_least": "At least",
        "set maximize=True": "choose Maximise",
        "set maximize=False": "choose Minimise",
        "without quotes, units": "without units",
    }.items():
        reason = reason.replace(key, words)
    return reason


def _pages(rows: list[Row]) -> int:
    return max(1, math.ceil(len(rows) / ROWS_A_PAGE))


def _page_of(rows: list[Row], key: str) -> list[Row]:
    page = st.session_state[key] = min(st.session_state.get(key, 1), _pages(rows))
    return rows[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE]


def _add_row(table: str) -> None:
    rows = current_draft().tables[table]
    rows.append(Row.blank(table))
    st.session_state[f"page_{table}"] = _pages(rows)


def _show_row(table: str, row: Row, bilevel: bool) -> None:
    hidden = ("low", "high") if row.cells.get("kind") == CHOICE else ("choices",)
    with st.container(
        horizontal=True, gap="xsmall", vertical_alignment="bottom", key=f"row_{row.id}"
    ):
        for column in LAYOUT[table].columns:
            if column.field not in hidden and (bilevel or column.field != "follower"):
                _show_cell(row, column)
        st.button(
            "Remove",
            icon=":material/close:",
            type="tertiary",
            key=f"remove_{row.id}",
            on_click=remove_row,
            args=(table, row),
        )


def _show_cell(row: Row, column: Column) -> None:
    value, tied = row.cells[column.field], _tied(row, column.field)
    if not column.options:
        st.text_input(column.label, value, placeholder=column.hint, autocomplete="off", **tied)
        return
    options = dict(column.options)
    options.setdefault(value, str(value))  # a file can hold any degree of risk
    index = list(options).index(value)
    st.selectbox(column.label, list(options), index, options.__getitem__, filter_mode=None, **tied)


def _tied(row: Row, field: str) -> dict[str, Any]:
    """Streamlit would drop the last edit at a page switch, before the draft could take it."""
    return {"key": cell_key(row, field), "persist_state": "session"}


def _leave_room_for(mistake: ProblemError | None, row: Row) -> None:
    """Always one element: a shift would rebuild the fields below, and drop what is being typed."""
    if mistake:
        _point_at(mistake, row)
    else:
        st.empty()


def _point_at(mistake: ProblemError, row: Row) -> None:
    marked = ""
    if mistake.formula and mistake.span:
        start, end = mistake.span
        text = mistake.formula
        parts = [html.escape(each) for each in (text[:start], text[start:end] or " ", text[end:])]
        marked = "<code>{}<mark>{}</mark>{}</code>".format(*parts)
    cell = (
        f".st-key-{cell_key(row, mistake.field)}"
        if mistake.field and mistake.field in row.cells
        else ""
    )
    outline = f"<style>{cell} [data-testid$=RootElement] {{ border-color: #E5484D; }}</style>"
    reason = html.escape(_reason(mistake))
    st.html(f'<div class="mosa-mistake">{marked}{reason}</div>{outline if cell else ""}')
