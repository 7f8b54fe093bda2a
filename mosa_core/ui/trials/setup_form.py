"""The form for a new study: a problem without formulas, and the weights."""

import secrets
from contextlib import suppress

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.problems.files import TEMPLATES, ProblemSpec, build_problem, parse_problem
from mosa_core.problems.files.operator import operator_specs
from mosa_core.runs.store.database import database
from mosa_core.runs.store.problems import list_problems, load_problem_spec
from mosa_core.runs.trials.storage import add_study, list_studies, load_study
from mosa_core.runs.trials.study import Study
from mosa_core.runs.trials.suggestions import MOST_AT_ONCE, next_trials
from mosa_core.ui.dialog import STUDY_DIALOG
from mosa_core.ui.navigation import MY_PROBLEM
from mosa_core.ui.problem_controls import OWN_TEXT
from mosa_core.ui.problem_description import show_description
from mosa_core.ui.problem_form import autosave
from mosa_core.ui.problem_form.draft import Draft
from mosa_core.ui.saved.problems import MOST_OFFERED
from mosa_core.ui.trials import address, uploading
from mosa_core.ui.trials.weights import about_equal, weight_sliders

FIRST_COUNT = 6


def show_start() -> None:
    st.markdown(
        "For experiments that you carry out yourself. The app proposes a few trials, you bring "
        "back the results, days later if need be, and it tells you what to try next."
    )
    about, controls = st.columns([3, 2], gap="medium")
    with about:
        spec = _pick_problem()
        problem = build_problem(spec)
        with st.container(border=True):
            show_description(problem)
        if st.button("Change it to fit your own problem", type="tertiary", icon=":material/edit:"):
            _edit(spec)
    with controls:
        size = len(problem.objectives)
        intervals = weight_sliders(problem, about_equal(size), f"new_{size}")
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            count = st.number_input("How many", 1, MOST_AT_ONCE, FIRST_COUNT, width=130)
            planning = st.button("Propose the first trials", type="primary", disabled=not intervals)
        earlier = st.button(
            "I have results already",
            type="tertiary",
            icon=":material/upload:",
            disabled=not intervals,
        )
    if intervals and (planning or earlier):
        study = Study.of(spec, intervals, secrets.randbits(32))
        if planning:
            with controls, st.spinner("Choosing the first trials"):
                study = study.with_new(next_trials(study, count))
        address.open_study(study_id := add_study(database(), study))
        if earlier:
            STUDY_DIALOG.ask(uploading.TITLE, uploading.upload_sheet, study_id)
        st.rerun()


def _pick_problem() -> ProblemSpec:
    offered = {}
    if text := st.session_state.get(OWN_TEXT):
        own = parse_problem(text)
        offered[f"My problem: {own.name}"] = own
    offered |= {f"File: {each.name}": each for each in operator_specs()}
    for entry in list_problems(database())[:MOST_OFFERED]:
        with suppress(MosaError):  # the Runs page says why it cannot be opened
            offered[f"Saved: {entry.name}"] = load_problem_spec(database(), entry.id)
    for study in list_studies(database())[:MOST_OFFERED]:
        with suppress(MosaError):
            spec = parse_problem(load_study(database(), study.id).text)
            if spec not in (*offered.values(), *TEMPLATES.values()):
                offered[f"As in the study: {study.name}"] = spec
    offered |= {f"Example: {name}": each for name, each in TEMPLATES.items()}
    titles = [title for title, each in offered.items() if each.by_hand]
    return offered[st.selectbox("Problem", titles, key=address.PROBLEM)]


def _edit(spec: ProblemSpec) -> None:
    autosave.replace_draft(Draft.of(spec))
    autosave.offer_to_explore(spec)  # or the form would follow Explore back to its problem
    st.switch_page(MY_PROBLEM)
