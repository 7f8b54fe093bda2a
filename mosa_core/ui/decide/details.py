"""The tabs below the recommendation. Only the open one is worked out."""

import re
from collections.abc import Callable

import numpy as np
import streamlit as st

from mosa_core.analysis.decision.comparison import compare
from mosa_core.preferences.answers import MAX_ANSWERS, Reply
from mosa_core.presentation.dashboard import Dashboard
from mosa_core.presentation.decision import tables, wording
from mosa_core.presentation.decision.ranks import ranks_dashboard
from mosa_core.presentation.decision.trade_offs import trade_off_dashboard
from mosa_core.presentation.decision.winners import winners_dashboard
from mosa_core.presentation.report.decision import decision_report
from mosa_core.presentation.report.document import table
from mosa_core.presentation.report.origin import Origin
from mosa_core.presentation.report.spreadsheets import decision_csv, decision_xlsx
from mosa_core.runs.snapshot import replications_spent
from mosa_core.ui.dashboard import Size, show_dashboard
from mosa_core.ui.decide.questions import show_questions
from mosa_core.ui.decide.session import DecisionSession, remembered
from mosa_core.ui.decide.sources import Source
from mosa_core.ui.text import as_text

MOST_ROWS = 12
MOST_UNFOLDED = 200  # the spreadsheets hold them all
MOST_TO_PICK_FROM = 500
_TAB = "decide_tab"
_QUESTIONS = "A or B?"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def show_details(session: DecisionSession) -> None:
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
                show(session)


def open_questions() -> None:
    st.session_state[_TAB] = _QUESTIONS


def _chart(
    session: DecisionSession, name: str, size: Size, draw: Callable[[], Dashboard | None]
) -> None:
    dashboard = remembered(name, session.assessment, draw)
    if dashboard is not None:
        show_dashboard(dashboard.to_json(), f"decide_{name}", size)


def _short_list(session: DecisionSession) -> None:
    assessment = session.assessment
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
    _chart(session, "trade_offs", "medium", lambda: trade_off_dashboard(assessment))
    if session.notes:
        with st.expander("How the table was read"):
            st.markdown("  \n".join(map(as_text, session.notes)))


def _who_wins(session: DecisionSession) -> None:
    assessment = session.assessment
    rows = assessment.leaders(MOST_ROWS)
    size: Size = "aside" if assessment.weights.n_objectives == 2 else "medium"
    _chart(session, "winners", size, lambda: winners_dashboard(assessment))
    _chart(session, "ranks", "medium", lambda: ranks_dashboard(assessment, rows))
    st.caption(as_text(wording.uncertainty_figures(assessment)))
    rows = assessment.leaders(MOST_UNFOLDED)
    with st.expander("The weights that favour each", expanded=assessment.weights.n_objectives > 3):
        st.caption(wording.CENTRAL_WEIGHTS)
        st.html(table(tables.central_weight_grid(assessment, rows)))
    with st.expander("How often each takes each place"):
        st.html(table(tables.rank_grid(assessment, rows)))


def _compare(session: DecisionSession) -> None:
    assessment = session.assessment
    alternatives = assessment.alternatives
    if len(alternatives) < 2:
        st.info("There is nothing to compare it with.")
        return
    rival = assessment.order[1] if assessment.rival == assessment.choice else assessment.rival
    with st.container(horizontal=True):
        first = _pick(session, "A", assessment.choice)
        second = _pick(session, "B", int(rival))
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
        full = len(session.decision.answers) >= MAX_ANSWERS
        for side, reply in (("A", Reply.FIRST), ("B", Reply.SECOND)):
            arguments = (first, second, reply)
            st.button(f"I prefer {side}", on_click=session.answer, args=arguments, disabled=full)
        st.caption("Saying so narrows your weights.")
    if alternatives.problem is not None:
        with st.expander("What each design sets"):
            st.html(table(tables.design_grid(alternatives, np.array([first, second]))))


def _pick(session: DecisionSession, side: str, start: int) -> int | None:
    """From a list of the leaders; in a larger table, any other name can be typed."""
    names = session.alternatives.names
    key = f"decide_pick_{side}_{session.source.key}_{len(names)}"
    if st.session_state.get(key) not in names:
        st.session_state[key] = names[start]
    leaders = [names[row] for row in np.sort(session.assessment.order[:MOST_TO_PICK_FROM])]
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


def _downloads(session: DecisionSession) -> None:
    assessment, decision, source = session.assessment, session.decision, session.source
    plan = source.run.plan if source.run else None
    origin = Origin(source.result, plan, session.notes or _budget_notes(source))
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
