"""The list of kept runs, and what can be done with one or several."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.presentation.run_comparison import MOST_COMPARED
from mosa_core.presentation.wording import effort_noun
from mosa_core.runs.registry import RUNS
from mosa_core.runs.state import State
from mosa_core.runs.store.database import database
from mosa_core.runs.store.runs import RunEntry, list_runs
from mosa_core.search.registry import BILEVEL_CHOICE, EVERY_ALGORITHM
from mosa_core.ui import current_run as visit
from mosa_core.ui.decide.sources import want_run
from mosa_core.ui.dialog import RUNS_DIALOG, explained
from mosa_core.ui.navigation import DECIDE, EXPLORE, page_of
from mosa_core.ui.saved import dialogs, rows
from mosa_core.ui.saved.comparison import compare
from mosa_core.ui.saved.resuming import ask_for_budget, resume_help
from mosa_core.ui.text import as_text
from mosa_core.ui.workshop.hand_over import RUN, TAKE_IT, HandOver, take_to_workshop

REFRESH_SECONDS = 2.0

_PICKED = "picked_runs"
_MORE_BUDGET = "Give more budget"
_BADGES = {
    State.RUNNING: ":blue-badge[Running]",
    State.PAUSED: ":blue-badge[Paused]",
    State.STOPPED: ":gray-badge[Stopped]",
    State.INTERRUPTED: ":orange-badge[Interrupted]",
    State.FAILED: ":red-badge[Failed]",
}


def show_runs(query: str) -> None:
    everything = list_runs(database())
    if not everything:
        why = "No run is kept yet. Every run that you make appears here by itself."
        rows.show_none(why, EXPLORE, "Make one on the Explore page")
        return
    listed = rows.matching(everything, query, lambda run: " ".join([run.name, *_details(run)]))
    _show_actions(listed)
    rows.show_paged(listed, "runs", _show_row)
    if any(run.state.working for run in listed):
        st.fragment(_watch, run_every=REFRESH_SECONDS)([run.state for run in everything])


def _watch(states: list[State]) -> None:
    with explained():
        if [run.state for run in list_runs(database())] != states:
            st.rerun()


def _picked() -> list[str]:
    """In the order of picking, across the pages of the list."""
    return st.session_state.setdefault(_PICKED, [])


def _pick(ids: Sequence[str], key: str) -> None:
    others = [each for each in _picked() if each not in ids]
    st.session_state[_PICKED] = [*others, *ids] if st.session_state[key] else others


def _checkbox(label: str, ids: Sequence[str], key: str, *, bare: bool = False) -> None:
    st.session_state[key] = bool(ids) and set(ids) <= set(_picked())
    st.checkbox(
        label,
        key=key,
        on_change=_pick,
        args=(ids, key),
        label_visibility="collapsed" if bare else "visible",
    )


def _show_actions(listed: Sequence[RunEntry]) -> None:
    """They act only on picked runs that the search still lists."""
    names = {run.id: run.name for run in listed}
    picked = {each: names[each] for each in _picked() if each in names}
    count = len(picked)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _checkbox(f"{count} of {len(names)}" if count else "All", list(names), "pick_all")
        st.button(
            "Compare",
            disabled=not 2 <= count <= MOST_COMPARED,
            help=f"Tick 2 to {MOST_COMPARED} runs.",
            on_click=compare,
            args=(picked,),
        )
        stem = next(iter(picked.values())) if count == 1 else f"{count} runs"
        export = ("Export", dialogs.export, list(picked), stem)
        st.button("Export", disabled=not count, on_click=RUNS_DIALOG.ask, args=export)
        delete = ("Delete", dialogs.delete, "runs", picked)
        st.button("Delete", disabled=not count, on_click=RUNS_DIALOG.ask, args=delete)


def _details(run: RunEntry) -> list[str]:
    labels = [
        EVERY_ALGORITHM[name].label if name in EVERY_ALGORITHM else name for name in run.algorithms
    ]
    spent = f"{run.spent:,} of " if run.state.over and run.state is not State.FINISHED else ""
    return [
        rows.moment(run.created),
        "" if run.name.startswith(run.problem) else run.problem,
        ", ".join(labels),
        f"{spent}{run.budget:,} {effort_noun(BILEVEL_CHOICE in run.algorithms)}s",
    ]


def _show_row(run: RunEntry) -> None:
    with rows.row(run.id):
        _checkbox(as_text(f"Pick {run.name}"), [run.id], f"pick_{run.id}", bare=True)
        rows.show_words(run.id, run.name, _details(run), _BADGES.get(run.state, ""))
        with st.container(horizontal=True, width="content", gap="xsmall"):
            resuming = run.state.cut_short and st.button(
                "Resume", key=f"resume_{run.id}", help=resume_help(run.resumes_exactly)
            )
            opening = st.button("Open", key=f"open_{run.id}")
            deciding = st.button("Decide", key=f"decide_{run.id}")
            onwards = [TAKE_IT] * bool(run.spent) + [_MORE_BUDGET] if run.state.over else []
            options = [*onwards, "Rename", "Export", "Delete"]
            chosen = st.menu_button("More", options, key=f"more_{run.id}", type="tertiary")
    if chosen == TAKE_IT:
        take_to_workshop(HandOver(RUN, run.id, run.name))
    elif chosen:
        bodies: dict[str, Callable[[], None]] = {
            "Rename": partial(dialogs.rename, "runs", run.id, run.name),
            _MORE_BUDGET: partial(_more_budget, run.id),
            "Export": partial(dialogs.export, [run.id], run.name),
            "Delete": partial(dialogs.delete, "runs", {run.id: run.name}),
        }
        RUNS_DIALOG.ask(chosen, bodies[chosen])
    if resuming or opening or deciding:
        _go_to(run.id, deciding, resuming)


def _go_to(run_id: str, deciding: bool, resuming: bool) -> None:
    try:
        run = RUNS.open(run_id)
        if resuming:
            visit.resume_run(run)
        elif deciding:
            want_run(run)
        else:
            visit.show_run(run)
    except MosaError as error:
        st.error(as_text(str(error)))
        return
    st.switch_page(DECIDE if deciding else page_of(run))


def _more_budget(run_id: str) -> None:
    if ask_for_budget(run := RUNS.open(run_id)):
        RUNS_DIALOG.close()
        st.switch_page(page_of(run))
