"""The visitor's draft, kept across page switches and reloads, with a way back from each removal."""

import secrets
import threading
from contextlib import suppress
from copy import deepcopy
from itertools import chain

import streamlit as st

from mosa_core.problems.files import (
    TEMPLATES,
    ProblemError,
    ProblemSpec,
    dump_problem,
    parse_problem,
)
from mosa_core.ui.problem_controls import OWN_TEXT
from mosa_core.ui.problem_form.draft import Draft, Row

MOST_UNDONE = 20
MOST_DRAFTS = 200
_DRAFT = "draft"
_OFFERED = "offered_problem"
_EARLIER = "earlier_drafts"
_ID = "draft_id"
_ON_FORM = "on_problem_form"

_drafts: dict[str, Draft] = {}  # of all visitors by id, the longest unseen first
_lock = threading.Lock()


def current_draft() -> Draft:
    if _DRAFT not in st.session_state:
        st.session_state[_DRAFT] = Draft.of(next(iter(TEMPLATES.values())))
    draft: Draft = st.session_state[_DRAFT]
    return draft


def cell_key(row: Row, field: str) -> str:
    return f"cell_{field}_{row.id}"


def enter_form() -> None:
    """Call it before anything of the form is drawn."""
    st.session_state[_ON_FORM] = True
    _take_edits()
    _follow_explore()
    _keep_draft_in_address()  # last: a draft is newer than the run that came from it


def leave_form() -> None:
    """For any other page: the click that led there may have cut the form's last script short."""
    if st.session_state.get(_ON_FORM):
        _take_edits()
        with suppress(ProblemError):
            offer_to_explore(current_draft().spec())
        st.session_state[_ON_FORM] = False


def _take_edits() -> None:
    """Copy the fields into the draft.

    No `on_change` can do this. The next edit stops the script, even inside a callback, and by the
    next script run Streamlit counts the field as unchanged.
    """
    state = st.session_state
    if (draft := state.get(_DRAFT)) is None:
        return
    draft.bilevel = state.get(cell_key(draft.head, "bilevel"), draft.bilevel)
    for row in chain([draft.head], *draft.tables.values()):
        for field, before in row.cells.items():
            row.cells[field] = state.get(cell_key(row, field), before)


def _keep_draft_in_address() -> None:
    """Take up the draft that the address names, and name this visitor's own there.

    A newcomer gets a copy under a new id, so two people with one link never edit each other's.
    """
    if _ID not in st.session_state:
        st.session_state[_ID] = secrets.token_urlsafe(16)
        if named := st.query_params.get("draft"):
            _take_up(named)
    own = st.session_state[_ID]
    if st.query_params.get("draft") != own:  # each write is a step in the browser's history
        st.query_params["draft"] = own
    with _lock:
        _drafts.pop(own, None)
        _drafts[own] = current_draft()
        if len(_drafts) > MOST_DRAFTS:
            del _drafts[next(iter(_drafts))]


def _take_up(named: str) -> None:
    if (draft := _drafts.get(named)) is None:
        st.toast("That draft is gone: the server has restarted or needed the room.")
    else:
        st.session_state[_DRAFT] = deepcopy(draft)


def _follow_explore() -> None:
    """Open the problem that Explore has taken over from a run, if it is not the form's own."""
    text = st.session_state.get(OWN_TEXT)
    if text and text != st.session_state.get(_OFFERED):
        st.session_state[_OFFERED] = text
        replace_draft(Draft.of(parse_problem(text)))


def offer_to_explore(spec: ProblemSpec) -> None:
    st.session_state[OWN_TEXT] = st.session_state[_OFFERED] = dump_problem(spec)


def replace_draft(draft: Draft) -> None:
    _remember()
    st.session_state[_DRAFT] = draft


def remove_row(table: str, row: Row) -> None:
    _remember()
    tables = current_draft().tables
    tables[table] = [each for each in tables[table] if each.id != row.id]


def can_undo() -> bool:
    return bool(st.session_state.get(_EARLIER))


def undo() -> None:
    """Bring back what was last removed or replaced. Rows that are still there keep their edits."""
    if not can_undo():
        return
    now, earlier = current_draft(), st.session_state[_EARLIER].pop()
    if earlier.head.id != now.head.id:
        st.session_state[_DRAFT] = earlier
        return
    for table, rows in earlier.tables.items():
        present = {row.id for row in now.tables[table]}
        for at, row in enumerate(rows):
            if row.id not in present:
                now.tables[table].insert(at, row)


def _remember() -> None:
    if _DRAFT not in st.session_state:
        return
    _take_edits()
    earlier = [*st.session_state.get(_EARLIER, ()), deepcopy(current_draft())]
    st.session_state[_EARLIER] = earlier[-MOST_UNDONE:]
