"""The lists of kept decisions and of saved problems."""

from collections.abc import Sequence

import streamlit as st

from mosa_core.runs.store.database import database
from mosa_core.runs.store.decisions import DecisionEntry, list_decisions
from mosa_core.runs.store.entries import TableName
from mosa_core.runs.store.problems import ProblemEntry, list_problems
from mosa_core.ui.decide.sources import want_decision
from mosa_core.ui.dialog import RUNS_DIALOG, explained
from mosa_core.ui.navigation import DECIDE, MY_PROBLEM
from mosa_core.ui.saved import dialogs, rows
from mosa_core.ui.saved.problems import open_saved
from mosa_core.ui.workshop.hand_over import RUN, TABLE, TAKE_IT, HandOver, take_to_workshop


def show_decisions(query: str) -> None:
    entries = list_decisions(database())
    if not entries:
        why = "No decision is kept yet. One is kept as soon as you change anything under Decide."
        rows.show_none(why, DECIDE, "Go to Decide")
        return
    listed = rows.matching(entries, query, lambda each: f"{each.name} {each.summary}")
    rows.show_paged(listed, "decisions", _show_decision)


def show_problems(query: str) -> None:
    entries = list_problems(database())
    if not entries:
        why = "No problem is saved yet. Write one under My problem, and press Save."
        rows.show_none(why, MY_PROBLEM, "Go to My problem")
        return
    rows.show_paged(rows.matching(entries, query, lambda e: e.name), "problems", _show_problem)


def _show_decision(entry: DecisionEntry) -> None:
    details = [rows.moment(entry.changed), "on a run" if entry.on else "on a table", entry.summary]
    pressed = _show_row("decisions", entry.id, entry.name, details, [TAKE_IT])
    if pressed == TAKE_IT:
        kind, chosen = (RUN, entry.on.run) if entry.on else (TABLE, entry.id)
        take_to_workshop(HandOver(kind, chosen, entry.name))
    elif pressed:
        with explained():
            want_decision(entry)
            st.switch_page(DECIDE)


def _show_problem(entry: ProblemEntry) -> None:
    if _show_row("problems", entry.id, entry.name, [rows.moment(entry.changed)]):
        with explained():
            open_saved(entry)
            st.switch_page(MY_PROBLEM)


def _show_row(
    table: TableName, entry_id: str, name: str, details: list[str], onwards: Sequence[str] = ()
) -> str | None:
    """The way onwards that was chosen: "Open", or one of `onwards`."""
    with rows.row(entry_id):
        rows.show_words(entry_id, name, details)
        with st.container(horizontal=True, width="content", gap="xsmall"):
            opening = st.button("Open", key=f"open_{entry_id}")
            options = [*onwards, "Rename", "Delete"]
            chosen = st.menu_button("More", options, key=f"more_{entry_id}", type="tertiary")
    if chosen == "Rename":
        RUNS_DIALOG.ask(chosen, dialogs.rename, table, entry_id, name)
    elif chosen == "Delete":
        RUNS_DIALOG.ask(chosen, dialogs.delete, table, {entry_id: name})
    return "Open" if opening else chosen if chosen in onwards else None
