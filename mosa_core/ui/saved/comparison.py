"""Kept runs side by side."""

import streamlit as st

from mosa_core.presentation.report.document import table
from mosa_core.presentation.run_comparison import ComparedRun, RunComparison
from mosa_core.runs.registry import RUNS
from mosa_core.search.registry import ALGORITHMS, AUTOMATIC_CHOICE
from mosa_core.ui.dashboard import show_dashboard
from mosa_core.ui.text import as_text

_COMPARED = "compared_runs"


def compare(names: dict[str, str]) -> None:
    """`names` by id; none ends the comparison."""
    st.session_state[_COMPARED] = names


def is_comparing() -> bool:
    return bool(st.session_state.get(_COMPARED))


def show_comparison() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="kept_bar"):
        st.title("Compare runs", anchor=False, width="stretch")
        st.button("Back to the list", icon=":material/arrow_back:", on_click=compare, args=({},))
    verdict = st.container()
    with st.container(horizontal=True, gap="xsmall"):
        found = [
            (name, _compared_run(each, name)) for each, name in st.session_state[_COMPARED].items()
        ]
        sides = [side for _, side in found if side is not None]
        for name in (name for name, side in found if side is None):
            verdict.warning(as_text(f"“{name}” has no design to compare."))
        if len(sides) < 2:
            return
        comparison = RunComparison(sides)
        names = [each.name for each in sides[0].plan.problem.objectives]
        across, up = _axes(names) if comparison.alike else (0, 1)
    verdict.container(key="choice").markdown(as_text(comparison.sentence()))
    figures = st.container()
    if comparison.alike:
        figures, chart = st.columns([3, 2]) if len(sides) < 4 else (figures, st.container())
        with chart:
            show_dashboard(comparison.dashboard(across, up).to_json(), "compared", "medium")
    figures.html(table(comparison.grid(), "mosa-sides"))


def _compared_run(run_id: str, name: str) -> ComparedRun | None:
    run = RUNS.open(run_id)
    last = (each for frame in run.frames[-1:] for each in frame)
    found = {each.result.algorithm: each for each in last if len(each.result.designs)}
    if not found:
        return None
    names = list(found)
    algorithm = AUTOMATIC_CHOICE if AUTOMATIC_CHOICE in found else names[-1]
    if len(found) > 1:
        algorithm = st.selectbox(
            as_text(name),
            names,
            names.index(algorithm),
            format_func=lambda each: ALGORITHMS[each].label,
            key=f"compared_{run_id}",
            width=170,
        )
    return ComparedRun(name, run.plan, found[algorithm])


def _axes(names: list[str]) -> tuple[int, int]:
    if len(names) == 2:
        return 0, 1
    across, up = (
        st.selectbox(label, range(len(names)), start, format_func=names.__getitem__, width=170)
        for start, label in enumerate(("Across", "Up"))
    )
    return across, up
