"""What a visitor does with the whole draft: start, upload, try, download."""

import re

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.problems.files import (
    TEMPLATES,
    ProblemSpec,
    build_problem,
    dump_problem,
    parse_problem,
)
from mosa_core.problems.formulas.functions import FUNCTIONS
from mosa_core.problems.parts import Variable
from mosa_core.ui.problem_form.autosave import replace_draft
from mosa_core.ui.problem_form.draft import Draft
from mosa_core.ui.problem_form.preview import DESIGNS_TRIED, failures_at_random, try_design
from mosa_core.ui.text import as_text

_BLANK = "An empty form"
_DRAWS = "trial_draws"


def health_words(spec: ProblemSpec) -> str:
    """For a problem that is written correctly: whether it also works, as Markdown."""
    if spec.by_hand:
        return (
            ":green[:material/check_circle:] No objective has a formula, so you will measure them "
            "in trials by hand. To simulate instead, give each a formula."
        )
    failed, reason = failures_at_random(spec)
    if not failed:
        return ":green[:material/check_circle:] No mistakes. Try it once, or explore it."
    if failed == DESIGNS_TRIED:
        found = f":red[:material/error:] It fails for all {failed} designs that were tried."
    else:
        found = (
            f":orange[:material/warning:] It fails for {failed} of {DESIGNS_TRIED} designs tried."
        )
    return f"{found} {as_text(reason)}"


def template_menu() -> None:
    by_hand = {title: f"{title} (by hand)" for title, spec in TEMPLATES.items() if spec.by_hand}
    chosen = st.menu_button(
        "Start from", [*TEMPLATES, _BLANK], format_func=lambda title: by_hand.get(title, title)
    )
    if chosen:
        replace_draft(Draft.blank() if chosen == _BLANK else Draft.of(TEMPLATES[chosen]))
        st.rerun()


@st.dialog("Upload a problem file")
def upload_dialog() -> None:
    st.caption(
        "A TOML file with formulas, such as one downloaded here. It replaces the form; Undo "
        "brings yours back. A file that names Python or a program opens with `mosa app FILE`."
    )
    file = st.file_uploader("Problem file", max_upload_size=1, label_visibility="collapsed")
    if file is None:
        return
    try:
        replace_draft(Draft.of(parse_problem(file.getvalue())))
    except MosaError as error:
        words, _, marked_formula = str(error).partition("\n")
        st.error(as_text(words))
        if marked_formula:
            st.code(marked_formula, language=None)
    else:
        st.rerun()


def download_button(draft: Draft, ready: bool) -> None:
    stem = re.sub(r"\W+", "-", draft.head.cells["name"].lower()).strip("-")[:60] or "problem"
    st.download_button(
        "Download",
        lambda: dump_problem(draft.spec()),  # at the click, which may also have ended an edit
        f"{stem}.toml",
        "application/toml",
        on_click="ignore",
        disabled=not ready,
    )


@st.dialog("Try it once", width="large")
def trial_dialog(spec: ProblemSpec) -> None:
    st.caption("Choose a design, and see what one replication of it gives.")
    with st.container(horizontal=True, gap="xsmall"):
        design = [_value_of(variable) for variable in build_problem(spec).variables]
    results = st.container()
    draws = st.session_state[_DRAWS] = st.session_state.get(_DRAWS, 0) + st.button("Draw again")
    trial = try_design(spec, design, draws)
    for warning in trial.warnings:
        results.warning(as_text(warning))
    if len(trial.table):
        results.table(trial.table.map(as_text), hide_index=True, border="horizontal")


def formula_guide() -> None:
    st.markdown(
        "Use the names from the tables, spaces and all, with `+ - * /`, `^` for a power, "
        "`< <= > >= == !=` (1 if true, otherwise 0) and `and`, `or`, `not`. Write a choice in "
        'quotes, as in `if(freight == "air", 5.5, 1)`.'
    )
    for column, random in zip(st.columns(2), (True, False), strict=True):
        entries = [each for each in FUNCTIONS.values() if each.random == random]
        lines = "\n".join(f"- `{each.usage}` {as_text(each.help)}" for each in entries)
        column.markdown(f"**{'Random terms' if random else 'Functions'}**\n{lines}")


def _value_of(variable: Variable) -> float:
    """A field for it, starting in the middle of its range."""
    label = as_text(f"{variable.name} ({variable.unit})" if variable.unit else variable.name)
    key, low, high = f"trial_{variable!r}", variable.low, variable.high
    if variable.choices:
        choice = st.selectbox(label, variable.choices, key=key, width=170)
        return float(variable.choices.index(choice) if variable.labelled else choice)
    if variable.integer:
        middle = int(low + high) // 2
        return st.number_input(label, int(low), int(high), middle, key=key, width=170)
    step = (high - low) / 20 or None
    return st.number_input(label, low, high, (low + high) / 2, step, "%g", key, width=170)
