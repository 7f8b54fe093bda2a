"""An open study: the advice so far, the trials to make, and those that were made."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from mosa_core.presentation.report.document import table
from mosa_core.presentation.trials import tables, wording
from mosa_core.presentation.trials.progress import progress_dashboard
from mosa_core.runs.store.database import database
from mosa_core.runs.trials.storage import StudyEntry, change_study, load_study
from mosa_core.runs.trials.study import Entry, Study
from mosa_core.runs.trials.suggestions import (
    MOST_AT_ONCE,
    StudyAnalysis,
    Suspect,
    analyse_study,
    next_trials,
    untried_choice,
)
from mosa_core.search.result import Result
from mosa_core.ui.dashboard import show_dashboard
from mosa_core.ui.decide.sources import want_study
from mosa_core.ui.dialog import STUDY_DIALOG, explained
from mosa_core.ui.navigation import DECIDE
from mosa_core.ui.problem_description import show_description
from mosa_core.ui.text import as_text
from mosa_core.ui.trials import uploading
from mosa_core.ui.trials.entry_form import UNPLANNED, ask_for_results
from mosa_core.ui.trials.managing import download_button
from mosa_core.ui.trials.weights import note_kept, weight_sliders

USUAL_COUNT = 3
MOST_SUSPECTS = 3  # at a time


def show_study(entry: StudyEntry) -> None:
    study = load_study(database(), entry.id)
    main, side = st.columns([72, 28], gap="medium")
    # Always the same containers, so that a change in one does not rebuild those below it.
    advice, plan, record = (main.container(gap="xsmall") for _ in range(3))
    analysis = None
    with advice, explained():  # without advice, the results can still be seen and corrected
        with st.spinner("Updating the advice"):
            analysis = analyse_study(study)
        if study.reported:
            _show_suspects(entry, study, analysis)
            _show_advice(entry, study, analysis)
    with plan, explained():
        _show_plan(entry, study, analysis)
    with record:
        _show_record(entry, study, analysis)
    with side:
        _show_weights(entry, study, analysis.result if analysis else None)
        with st.expander("About this problem"), st.container(key="study_description"):
            show_description(study.problem)


def _show_weights(entry: StudyEntry, study: Study, result: Result | None) -> None:
    intervals = weight_sliders(
        result.problem if result else study.problem, study.intervals, entry.id
    )
    if intervals and intervals != study.intervals:
        change_study(database(), entry.id, lambda now: now.with_intervals(intervals))
        note_kept(entry.id, intervals)
        st.rerun()
    if result and result.proposed.any():
        st.caption("Best and worst values that the problem leaves out follow the results.")


def _change(entry: StudyEntry, change: Callable[[Study], Study]) -> None:
    change_study(database(), entry.id, change)
    st.rerun()


def _show_suspects(entry: StudyEntry, study: Study, analysis: StudyAnalysis) -> None:
    for suspect in analysis.suspects[:MOST_SUSPECTS]:
        key = f"suspect_{suspect.number}_{suspect.column}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key):
            st.markdown(as_text(wording.suspect_sentence(study.problem, suspect)), width="stretch")
            if st.button("Correct it", key=f"correct_{key}"):
                ask_for_results(entry.id, suspect.number, "Correct a trial")
            if st.button("It is right", key=f"vouch_{key}", type="tertiary"):
                _change(entry, partial(_verified, suspect))


def _verified(suspect: Suspect, study: Study) -> Study:
    return study.with_verified(suspect.number, suspect.column, suspect.value)


def _show_advice(entry: StudyEntry, study: Study, analysis: StudyAnalysis) -> None:
    result, choice = analysis.result, analysis.choice
    with st.container(key="verdict", gap="xsmall"):
        st.subheader(as_text(wording.advice_sentence(study, analysis)), anchor=False)
        with st.container(
            horizontal=True, vertical_alignment="center", gap="xsmall", key="study_worth"
        ):
            st.markdown(as_text(wording.worth_sentence(analysis)), width="stretch")
            if choice is not None:
                _offer_next_steps(entry, study, analysis)
    if result is not None and choice is not None and not wording.fits_a_sentence(study.problem):
        st.html(table(tables.choice_grid(result, choice), "narrow"))
    if dashboard := progress_dashboard(study, analysis):
        show_dashboard(dashboard.to_json(), "study_progress", "aside")


def _offer_next_steps(entry: StudyEntry, study: Study, analysis: StudyAnalysis) -> None:
    enough = analysis.worthwhile is False
    if enough and (untried := untried_choice(study, analysis)):
        why = "No trial has had exactly these settings. This plans one, to check the estimates."
        if st.button("Try it first", f"check_{len(study.trials)}", help=why):
            _plan(entry, study, [untried])
    if st.button(
        "Decide",
        type="primary" if enough else "secondary",
        icon=":material/arrow_forward:",
        icon_position="right",
    ):
        want_study(entry.id)
        st.switch_page(DECIDE)


def _plan(entry: StudyEntry, seen: Study, new: list[Entry]) -> None:
    """Unless another tab has just added trials of its own."""
    _change(entry, lambda now: now.with_new(new) if len(now.trials) == len(seen.trials) else now)


def _show_plan(entry: StudyEntry, study: Study, analysis: StudyAnalysis | None) -> None:
    waiting = study.waiting
    st.subheader("Trials to make", anchor=False)
    if waiting:
        if not study.reported:
            st.markdown("Make these in any order, and come back with some or all of the results.")
        st.html(table(tables.plan_grid(study)))
    else:
        _offer_more(entry, study, primary=analysis is None or analysis.worthwhile is not False)
    with st.container(horizontal=True, gap="xsmall"):
        label = "Enter results" if waiting else "Enter a trial of your own"
        if st.button(label, type="primary" if waiting else "secondary"):
            ask_for_results(entry.id, waiting[0].number if waiting else UNPLANNED)
        download_button(entry, "Download sheet", "xlsx")
        if st.button("Upload sheet", icon=":material/upload:"):
            STUDY_DIALOG.ask(uploading.TITLE, uploading.upload_sheet, entry.id)
        if waiting:
            with st.popover("Other trials", type="tertiary", key=f"other_{len(study.trials)}"):
                _offer_more(entry, study, primary=False)
                if st.button(
                    "Drop those not begun", disabled=not any(t.entry.blank for t in waiting)
                ):
                    _change(
                        entry, partial(Study.without_plans, numbers=[t.number for t in waiting])
                    )


def _offer_more(entry: StudyEntry, study: Study, primary: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        count = st.number_input(
            "How many",
            1,
            MOST_AT_ONCE,
            USUAL_COUNT,
            width=130,
            key="study_count",
            persist_state="session",
        )
        # The key keeps a second click, or one in a tab that is behind, from proposing twice.
        key = f"propose_{entry.id}_{len(study.trials)}"
        asked = st.button("Propose more trials", key, type="primary" if primary else "secondary")
    if asked:
        with st.spinner("Choosing the next trials"):
            new = next_trials(study, count)
        _plan(entry, study, new)


def _show_record(entry: StudyEntry, study: Study, analysis: StudyAnalysis | None) -> None:
    made = [t for t in study.trials if t.entry.complete or (t.left_out and not t.entry.blank)]
    if not made:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.subheader("Results so far", anchor=False, width="stretch")
        if st.button("Correct a trial", type="tertiary", icon=":material/edit:"):
            ask_for_results(entry.id, made[-1].number, "Correct a trial")
    suspects = analysis.suspects if analysis else []
    st.html(table(tables.trial_grid(study.problem, made[::-1], suspects), "record"))
