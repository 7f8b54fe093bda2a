"""Saving the form under My problem, and opening what was saved."""

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.problems.files import ProblemSpec
from mosa_core.runs.store.database import StoreError, database
from mosa_core.runs.store.problems import (
    ProblemEntry,
    list_problems,
    load_problem_spec,
    save_problem,
)
from mosa_core.ui.problem_form import autosave
from mosa_core.ui.problem_form.draft import Draft
from mosa_core.ui.text import as_text

MOST_OFFERED = 20  # the Runs page lists them all

_SAVED_AS = "saved_problems"  # an entry's id, by the draft and the name that it was saved under


def save(draft: Draft, spec: ProblemSpec) -> str:
    """Returns the status line. Saving again replaces the entry; a new name makes another."""
    saved_as, key = st.session_state.setdefault(_SAVED_AS, {}), (draft.head.id, spec.name)
    try:
        entry = save_problem(database(), spec, saved_as.get(key))
    except StoreError as error:
        return f":red[:material/error:] Not saved, but Download still works. {as_text(str(error))}"
    saved_as[key] = entry.id
    return f":green[:material/check_circle:] Saved as “{as_text(entry.name)}”."


def open_saved(entry: ProblemEntry) -> None:
    spec = load_problem_spec(database(), entry.id)
    draft = Draft.of(spec)
    autosave.replace_draft(draft)
    autosave.offer_to_explore(spec)  # or the form would follow Explore back to its problem
    st.session_state.setdefault(_SAVED_AS, {})[draft.head.id, spec.name] = entry.id


def open_menu() -> None:
    try:
        entries = {each.id: each for each in list_problems(database())[:MOST_OFFERED]}
    except StoreError:
        entries = {}  # Save says why
    chosen = st.menu_button(
        "Open",
        list(entries) or [""],
        format_func=lambda each: as_text(entries[each].name) if entries else "",
        disabled=not entries,
    )
    if not chosen:
        return
    try:
        open_saved(entries[chosen])
    except MosaError as error:
        st.toast(as_text(str(error)), duration="long")
    else:
        st.rerun()
