"""Opening a workshop, and the list of earlier ones."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mosa_core.analysis.decision.alternatives import Alternatives
from mosa_core.analysis.decision.extra_replications import with_extra
from mosa_core.errors import MosaError
from mosa_core.problems.catalogue import CATALOGUE
from mosa_core.runs.decisions.from_table import table_alternatives
from mosa_core.runs.precompile import precompile_in_background
from mosa_core.runs.registry import RUNS
from mosa_core.runs.store import decisions
from mosa_core.runs.store.database import database
from mosa_core.runs.store.runs import list_runs
from mosa_core.search.registry import AUTOMATIC_CHOICE
from mosa_core.ui.bilevel.controls import BUDGET_FOR_FILES
from mosa_core.ui.decide.example import example_decision
from mosa_core.ui.decide.sources import EXAMPLE
from mosa_core.ui.form import Form
from mosa_core.ui.navigation import DECIDE, EXPLORE
from mosa_core.ui.problem_controls import FIRST_CASE, problem_options, problem_picker
from mosa_core.ui.range_controls import with_ranges_of_explore
from mosa_core.ui.saved.rows import moment
from mosa_core.ui.search_controls import LEAST_TO_RACE, MOST_BUDGET
from mosa_core.ui.text import as_text
from mosa_core.ui.workshop.console import confirm_deletion, show_workshop
from mosa_core.ui.workshop.hand_over import KIND, RUN, TABLE, HandOver, pending_hand_over
from mosa_core.workshops import creation
from mosa_core.workshops.creation import Subject
from mosa_core.workshops.model import LONGEST_TITLE
from mosa_core.workshops.rooms import rooms

_FILE_BUDGET = 2_000  # an operator's file can name a slow simulator

Choice = Callable[[int], Subject]  # it takes the budget, and does the slow part


class _Following(Form):
    """Starts at the problem chosen on another page. A key shared with that page would reset it."""

    def field(self, key: str, default: Any) -> dict[str, Any]:
        first = FIRST_CASE if default in CATALOGUE else default
        self.value(f"workshop_{key}", st.session_state.get(key, first))
        return {"key": f"workshop_{key}"}


def show_form() -> None:
    st.subheader("Open a workshop", anchor=False)
    handed_over, top = pending_hand_over(), st.container()
    title = st.text_input("Title", max_chars=LONGEST_TITLE, placeholder="Optional")
    advanced = st.expander("Advanced")
    pickers = {
        "A problem": partial(_pick_problem, advanced, bilevel=False),
        RUN: partial(_pick_run, handed_over if handed_over and handed_over.kind == RUN else None),
        TABLE: partial(
            _pick_table, handed_over if handed_over and handed_over.kind == TABLE else None
        ),
        "Leader and follower": partial(_pick_problem, advanced, bilevel=True),
    }
    st.session_state.setdefault(KIND, "A problem")
    with top:
        kind = st.segmented_control(
            "On", list(pickers), required=True, label_visibility="collapsed", key=KIND
        )
        choice, usual_budget = pickers[str(kind)]()
    with advanced:
        budget = st.number_input(
            "Budget (replications for each search)",
            LEAST_TO_RACE,
            MOST_BUDGET,
            usual_budget or creation.USUAL_BUDGET,
            step=1000,
            disabled=not usual_budget,
        )
        tolerance = st.slider(
            "Acceptable loss of utility",
            1,
            25,
            round(100 * creation.USUAL_TOLERANCE),
            format="%d%%",
            help="A design is acceptable to a person if it is this close to their best one, at "
            "the middle of their weights.",
        )
    with st.container(horizontal=True):
        real = st.button("Open the workshop", type="primary", disabled=choice is None)
        simulated = st.button("Rehearse with simulated people", disabled=choice is None)
    if choice is not None and (real or simulated):
        with st.spinner("Opening. A problem without ranges needs a short pilot first."):
            subject = choice(budget)
            workshop = creation.new_workshop(
                subject, title, budget=budget, tolerance=tolerance / 100, simulated=simulated
            )
        show_workshop(rooms().add(workshop).workshop.id)
        if subject.source is not None:
            # So that the room waits for no compiler.
            precompile_in_background(subject.source.problem())
        st.rerun()


def show_earlier() -> None:
    entries = rooms().entries()
    if not entries:
        st.subheader("How it goes", anchor=False)
        st.markdown(
            "1. People scan a code and say on their phones what matters to them.\n"
            "2. You reveal the common ground, or where views clash.\n"
            "3. The room watches the search, and sees which designs suit whom.\n"
            "4. Everyone votes, and you leave with the minutes."
        )
        return
    st.subheader("Earlier workshops", anchor=False)
    for entry in entries:
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            day = as_text(moment(entry.created))
            st.markdown(f"**{as_text(entry.title)}**  \n:gray[{day}]", width="stretch")
            st.button("Open", key=f"open_{entry.id}", on_click=show_workshop, args=(entry.id,))
            if st.button("Delete", key=f"delete_{entry.id}"):
                confirm_deletion(entry.id, entry.title)


def _pick_problem(advanced: DeltaGenerator, bilevel: bool) -> tuple[Choice | None, int]:
    form = _Following()
    source = problem_picker(form, bilevel=bilevel)
    if bilevel:
        st.caption("The room weighs the leader's objectives.")
    else:
        with advanced:
            source = with_ranges_of_explore(problem_options(form, source))
    usual = creation.usual_budget(source.problem())
    if source.kind == "operator":
        usual = BUDGET_FOR_FILES if bilevel else _FILE_BUDGET
    return partial(creation.on_problem, source), min(usual, MOST_BUDGET)


def _pick_run(handed_over: HandOver | None) -> tuple[Choice | None, int]:
    runs = list_runs(database())
    names = {each.id: each.name for each in runs if each.state.over and each.spent}
    if not names and handed_over is None:
        st.info("No run has ended yet. Make one, or open the workshop on a problem.")
        st.page_link(EXPLORE, label="Make a run under Explore", icon=":material/arrow_forward:")
        return None, 0
    chosen, subject = _pick("Run", names, handed_over)
    st.caption("The room starts with this run's designs, and can search for more.")
    budget = next((each.budget for each in runs if each.id == chosen), creation.USUAL_BUDGET)
    return lambda _: subject or _on_run(chosen), min(max(budget, LEAST_TO_RACE), MOST_BUDGET)


def _pick(
    label: str, names: dict[str, str], handed_over: HandOver | None
) -> tuple[str, Subject | None]:
    """The chosen id, and its subject if that came along. What was brought heads the list."""
    if handed_over is not None:
        names = {handed_over.id: handed_over.name} | {
            k: v for k, v in names.items() if k != handed_over.id
        }
    chosen = st.selectbox(label, names, format_func=names.__getitem__)
    return chosen, handed_over.subject if handed_over and chosen == handed_over.id else None


def _on_run(run_id: str) -> Subject:
    run = RUNS.open(run_id)
    results = [each.result for each in run.frames[-1]]
    result = max(results, key=lambda each: (each.confirmed, each.algorithm == AUTOMATIC_CHOICE))
    found = Alternatives.from_result(result)
    on = decisions.OnRun(run.id, result.algorithm, result.samples_used)
    if decided := decisions.decision_id(database(), on):
        found = with_extra(found, decisions.load_decision(database(), decided).extra)
    return creation.on_run(result, run.plan.source, found)


def _pick_table(handed_over: HandOver | None) -> tuple[Choice | None, int]:
    kept = {each.id: each.name for each in decisions.list_decisions(database()) if not each.on}
    chosen, subject = _pick("Table", kept | {EXAMPLE.key: EXAMPLE.label}, handed_over)
    st.page_link(DECIDE, label="Add a table of your own under Decide", icon=":material/add:")
    return lambda _: subject or _on_table(chosen), 0


def _on_table(entry_id: str) -> Subject:
    is_example = entry_id == EXAMPLE.key
    decision = example_decision() if is_example else decisions.load_decision(database(), entry_id)
    if decision.table is None or decision.layout is None:
        raise MosaError("Confirm this table's columns under Decide first.")
    return creation.on_table(table_alternatives(decision.table, decision.layout)[0])
