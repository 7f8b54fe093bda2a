"""Typing the results of one trial, or correcting them."""

import secrets
from dataclasses import dataclass, field

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.presentation.report.document import table
from mosa_core.presentation.trials.tables import versions_grid
from mosa_core.presentation.trials.wording import difference_sentence
from mosa_core.presentation.wording import titled
from mosa_core.problems.files.spec import plain_number
from mosa_core.problems.parts import Variable
from mosa_core.problems.problem import Problem
from mosa_core.runs.store.database import database
from mosa_core.runs.trials.form_entry import outputs_of, typed_entry
from mosa_core.runs.trials.merging import Clash, merge_typed
from mosa_core.runs.trials.storage import change_study, load_study
from mosa_core.runs.trials.study import MAX_NOTE, Entry, Study, Trial
from mosa_core.ui.dialog import STUDY_DIALOG
from mosa_core.ui.text import as_text

UNPLANNED = 0  # in place of a trial's number


@dataclass
class _Visit:
    """One opening of the dialog."""

    study_id: str
    first: int
    key: str = field(default_factory=lambda: secrets.token_hex(4))
    shown: dict[int, Trial] = field(default_factory=dict)  # what the fields started from
    overruled: set[int] = field(default_factory=set)  # trials whose clash has been told
    added: bool = False


def ask_for_results(study_id: str, number: int, title: str = "Enter results") -> None:
    STUDY_DIALOG.ask(title, _show_form, _Visit(study_id, number), typing=True)


def _show_form(visit: _Visit) -> None:
    try:
        study = load_study(database(), visit.study_id)
    except MosaError:
        if st.button("Close"):
            STUDY_DIALOG.finish()
        raise
    number = _pick_trial(study, visit)
    trial = visit.shown.setdefault(number, study.trial(number)) if number else None
    later = [each.number for each in study.waiting if number and each.number > number]
    with st.form(f"trial_{visit.key}_{number}", border=False, enter_to_submit=False):
        key = f"{visit.key}_{number}"
        fields = _fields(study.problem, trial.entry if trial else None, key)
        left_out = bool(trial) and st.checkbox(
            "Leave this trial out", bool(trial and trial.left_out), f"left_out_{key}"
        )
        error_box = st.container()
        with st.container(horizontal=True, gap="xsmall"):
            saving = st.form_submit_button("Save", type="primary")
            onwards = bool(later) and st.form_submit_button("Save and next")
            if st.form_submit_button("Cancel", type="tertiary"):
                STUDY_DIALOG.finish()
    if trial and any(not each.blank for each in trial.versions[:-1]):
        with st.expander("What it held before"):
            st.html(table(versions_grid(study.problem, trial)))
    if not (saving or onwards):
        return
    try:
        saved = _save(visit, study.problem, trial, typed_entry(study.problem, *fields), left_out)
    except MosaError as error:
        error_box.error(as_text(str(error)))
        return
    if onwards:
        ask_for_results(visit.study_id, later[0])
        st.rerun()
    STUDY_DIALOG.finish(f"Trial {saved} is saved.")


def _pick_trial(study: Study, visit: _Visit) -> int:
    numbers = [UNPLANNED, *range(1, len(study.trials) + 1)]
    return st.selectbox(
        "Trial",
        numbers,
        numbers.index(visit.first),
        lambda number: f"Trial {number}" if number else "An unplanned trial",
        f"which_{visit.key}",
        label_visibility="collapsed",
    )


def _fields(
    problem: Problem, entry: Entry | None, key: str
) -> tuple[list[str], list[str], bool, str]:
    outputs = outputs_of(problem)
    held = entry.settings if entry else (None,) * len(problem.variables)
    values = entry.values if entry else (None,) * len(outputs)
    st.markdown("**Settings** that you really used")
    with st.container(horizontal=True, gap="xsmall", key="trial_settings"):
        settings = [
            _setting(each, value, f"setting_{key}_{at}")
            for at, (each, value) in enumerate(zip(problem.variables, held, strict=True))
        ]
    st.markdown("**Results**")
    with st.container(horizontal=True, gap="xsmall", key="trial_results"):
        results = [
            _number_field(titled(each), value, f"result_{key}_{at}")
            for at, (each, value) in enumerate(zip(outputs, values, strict=True))
        ]
    note = st.text_input(
        "Note", entry.note if entry else "", MAX_NOTE, f"note_{key}", placeholder="Optional"
    )
    failed = st.checkbox(
        "It failed at these settings",
        bool(entry and entry.failed),
        f"failed_{key}",
        help="Later trials then keep away. After a mere mishap, repeat the trial or leave it out.",
    )
    return settings, results, failed, note


def _setting(variable: Variable, held: float | None, key: str) -> str:
    if not variable.labelled:
        fixed = variable.low == variable.high
        return _number_field(titled(variable), float(variable.low) if fixed else held, key)
    start = None if held is None else int(held)
    return st.selectbox(as_text(titled(variable)), variable.choices, start, key=key) or ""


def _number_field(label: str, value: float | None, key: str) -> str:
    """Text, since a number field would round what is typed, and drop a decimal comma."""
    text = "" if value is None else str(plain_number(value))
    return st.text_input(as_text(label), text, key=key, autocomplete="off")


def _save(
    visit: _Visit, problem: Problem, trial: Trial | None, entry: Entry, left_out: bool
) -> int:
    """Returns the trial's number."""
    if trial is None:
        if visit.added:  # a double click
            STUDY_DIALOG.finish()
        study = change_study(database(), visit.study_id, lambda now: now.with_new([entry]))
        visit.added = True
        return len(study.trials)

    def change(now: Study) -> Study:
        overrule = trial.number in visit.overruled
        now = merge_typed(now, trial.number, trial.entry, entry, overrule=overrule)
        return now if left_out == trial.left_out else now.with_left_out(trial.number, left_out)

    try:
        change_study(database(), visit.study_id, change)
    except Clash as clash:
        visit.overruled.add(trial.number)
        theirs = " ".join(difference_sentence(problem, each, "yours") for each in clash.differences)
        raise MosaError(f"{clash} {theirs} Save again to use yours, or cancel.") from None
    return trial.number
