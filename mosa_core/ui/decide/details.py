"""The tabs below the recommendation. Only the open one is worked out."""

import re
from collections.abc import Callable

import numpy as np
import streamlit as st

from mosa_core.analysis.decision.comparison import compare
from mosa_core.preferences.answers import MAX_ANSWERS, Reply
from mosa_core.presentation.dashboard import Board
from mosa_core.presentation.decision import tables, wording
from mosa_core.presentation.decision.ranks import ranks_board
from mosa_core.presentation.decision.trade_offs import trade_off_board
from mosa_core.presentation.decision.winners import winners_board
from mosa_core.presentation.report.decision import decision_report
from mosa_core.presentation.report.document import table
from mosa_core.presentation.report.origin import Origin
from mosa_core.presentation.report.spreadsheets import decision_csv, decision_xlsx
from mosa_core.runs.snapshot import replications_spent
from mosa_core.ui.dashboard import Size, show_board
from mosa_core.ui.decide.questions import show_questions
from mosa_core.ui.decide.session import Desk, remembered
from mosa_core.ui.decide.sources import Source
from mosa_core.ui.text import as_text

MOST_ROWS = 12
MOST_UNFOLDED = 200  # the spreadsheets hold them all
MOST_TO_PICK_FROM = 500
_TAB = "decide_tab"
_QUESTIONS = "A or B?"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def show_details(desk: Desk) -> None:
    views = {
        "Short list": _short_list,
        "Who wins when": _who_wins,
        "Compare": _compare,
        _QUESTIONS: show_questions,
        "Report": _downloads,
    }
    tabs = st.tabs(list(views), key=_TAB, on_change="rerun")
    for tab, show in zip(tabs, views.values(), strict=True):
        if tab.open:
            with tab.container(gap="xsmall"):
                show(desk)


def open_questions() -> None:
    st.session_state[_TAB] = _QUESTIONS


def _chart(desk: Desk, name: str, size: Size, draw: Callable[[], Board | None]) -> None:
    board = remembered(name, desk.assessment, draw)
    if board is not None:
        show_board(board.to_json(), f"decide_{name}", size)


def _short_list(desk: Desk) -> None:
    assessment = desk.assessment
    rows = assessment.leaders(MOST_ROWS)
    sentence = wording.short_list_sentence(assessment, len(rows))
    st.caption(as_text(sentence), help=as_text(wording.short_list_key(assessment)))
    st.html(table(tables.short_list(assessment, rows)))
    more = assessment.leaders(MOST_UNFOLDED)
    if len(more) > len(rows):
        with st.expander(f"The next {len(more) - len(rows)}"):
            st.html(table(tables.short_list(assessment, more[~np.isin(more, rows)])))
    if assessment.alternatives.problem is not None:
        with st.expander("What each design sets"):
            st.html(table(tables.design_grid(assessment.alternatives, rows)))
    _chart(desk, "trade_offs", "medium", lambda: trade_off_board(assessment))
    if desk.notes:
        with st.expander("How the table was read"):
            st.markdown("  \n".join(map(as_text, desk.notes)))


def _who_wins(desk: Desk) -> None:
    assessment = desk.assessment
    rows = assessment.leaders(MOST_ROWS)
    size: Size = "aside" if assessment.weights.n_objectives == 2 else "medium"
    _chart(desk, "winners", size, lambda: winners_board(assessment))
    _chart(desk, "ranks", "medium", lambda: ranks_board(assessment, rows))
    st.caption(as_text(wording.doubt_figures(assessment)))
    rows = assessment.leaders(MOST_UNFOLDED)
    with st.expander("The weights that favour each", expanded=assessment.weights.n_objectives > 3):
        st.caption(wording.CENTRAL_WEIGHTS)
        st.html(table(tables.central_weight_grid(assessment, rows)))
    with st.expander("How often each takes each place"):
        st.html(table(tables.rank_grid(assessment, rows)))


def _compare(desk: Desk) -> None:
    assessment = desk.assessment
    alternatives = assessment.alternatives
    if len(alternatives) < 2:
        st.info("There is nothing to compare it with.")
        return
    rival = assessment.order[1] if assessment.rival == assessment.choice else assessment.rival
    with st.container(horizontal=True):
        first = _pick(desk, "A", assessment.choice)
        second = _pick(desk, "B", int(rival))
    if first is None or second is None or first == second:
        st.info(f"Choose two different {alternatives.noun}s.")
        return
    comparison = compare(alternatives, assessment.weights, first, second)
    st.markdown(as_text(wording.comparison_sentence(alternatives, comparison)))
    for row in (first, second):
        if not alternatives.feasible[row]:
            st.warning(as_text(wording.why_infeasible(alternatives, row)))
    st.html(table(tables.comparison_grid(alternatives, comparison), "wrapping"))
    if key := wording.difference_key(alternatives, comparison):
        st.caption(key)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        full = len(desk.decision.answers) >= MAX_ANSWERS
        for side, reply in (("A", Reply.FIRST), ("B", Reply.SECOND)):
            arguments = (first, second, reply)
            st.button(f"I prefer {side}", on_click=desk.answer, args=arguments, disabled=full)
        st.caption("Saying so narrows your weights.")
    if alternatives.problem is not None:
        with st.expander("What each design sets"):
            st.html(table(tables.design_grid(alternatives, np.array([first, second]))))


def _pick(desk: Desk, side: str, start: int) -> int | None:
    """From a list of the leaders; in a larger table, any other name can be typed."""
    names = desk.alternatives.names
    key = f"decide_pick_{side}_{desk.source.key}_{len(names)}"
    if st.session_state.get(key) not in names:
        st.session_state[key] = names[start]
    leaders = [names[row] for row in np.sort(desk.assessment.order[:MOST_TO_PICK_FROM])]
    options = list(dict.fromkeys([*leaders, st.session_state[key]]))
    name = st.selectbox(side, options, key=key, accept_new_options=len(names) > len(leaders))
    return names.index(name) if name in names else None


def _budget_notes(source: Source) -> list[str]:
    earlier = source.run.history.earlier if source.run else None
    if not earlier:
        return []
    return [
        f"This run was given more budget after {replications_spent(earlier):,} replications, and "
        "went on from its results. An unbroken run with the same budget and seed would differ."
    ]


def _downloads(desk: Desk) -> None:
    assessment, decision, source = desk.assessment, desk.decision, desk.source
    plan = source.run.plan if source.run else None
    origin = Origin(source.result, plan, desk.notes or _budget_notes(source))
    title = plan.title if plan else assessment.alternatives.title
    stem = "decision-" + re.sub(r"[^\w-]+", "-", title)[:60].strip("-")
    st.markdown(
        "The **report** is one file that opens offline and prints well. It holds the "
        "recommendation, the charts, your preferences and what is needed to repeat it. "
        "The **spreadsheets** hold every alternative at full precision."
    )
    files: list[tuple[str, str, str, Callable[[], str | bytes]]] = [
        ("report", "html", "text/html", lambda: decision_report(assessment, decision, origin)),
        ("CSV", "csv", "text/csv", lambda: decision_csv(assessment)),
        ("Excel", "xlsx", _XLSX, lambda: decision_xlsx(assessment)),
    ]
    with st.container(horizontal=True):
        for name, suffix, kind, make in files:
            st.download_button(
                f"Download {name}",
                make,
                f"{stem}.{suffix}",
                kind,
                type="primary" if suffix == "html" else "secondary",
                on_click="ignore",
            )
