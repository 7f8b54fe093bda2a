"""A leader-follower run on screen: the two fronts, a point to choose, and who gets what."""

from functools import lru_cache

import streamlit as st

from mosa_core.analysis.follower_view import FollowerView, follower_view, outcome_of
from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.bilevel import wording
from mosa_core.presentation.bilevel.fronts import OrderedFront, fronts_dashboard, waiting_dashboard
from mosa_core.presentation.wording import outcome_sentence
from mosa_core.problems.problem import Problem, follower_objectives
from mosa_core.runs.run import Run
from mosa_core.search.result import Result
from mosa_core.ui.current_run import current_run
from mosa_core.ui.dashboard import picked_on, show_dashboard
from mosa_core.ui.result_view import offer_deciding, offer_download, show_failures
from mosa_core.ui.run_view import REFRESH_SECONDS, show_ending, show_run_controls
from mosa_core.ui.text import as_text

_DASHBOARD = "fronts"
_POINT = "bilevel_point"
_POINT_FOR = "bilevel_point_for"


def show_steps(problem: Problem) -> None:
    for (heading, words), column in zip(wording.steps(problem), st.columns(3), strict=True):
        column.markdown(f"**{as_text(heading)}**  \n{as_text(words)}")


def show_before_run(problem: Problem, weights: Weights | None) -> None:
    show_dashboard(
        _waiting_json(problem, weights, "Press Run, then choose a point."), _DASHBOARD, "inset"
    )
    _show_ties(problem)


def show_run(run: Run, weights: Weights) -> None:
    """`weights` may have changed since the start: the search covers the whole front."""
    polling = run.state.working
    st.fragment(_show_fronts, run_every=REFRESH_SECONDS if polling else None)(polling, weights)


def _show_fronts(polling: bool, weights: Weights) -> None:
    run = current_run()
    if run is None or run.state.working != polling:
        st.rerun()  # only a full rerun can start or end the timer
    state = run.state  # read first: once it says over, the frames are complete
    frames = run.frames
    result = frames[-1][0].result if frames else None
    # Each part has a container of its own, so the charts keep their place and are not remounted.
    with st.container():
        show_ending(run, state)
    top = st.container(horizontal=True, vertical_alignment="center", key="run_controls")
    with top:
        show_run_controls(
            run, state, frames, f"after {wording.effort_words(result)}" if result else ""
        )
    if result is None or not result.feasible.any():
        note = "Nothing within the limits yet." if polling else "Nothing within the limits."
        show_dashboard(
            _waiting_json(run.plan.problem, weights, note), _DASHBOARD, "inset", live=polling
        )
        if result is not None and state.over:
            st.warning(as_text(outcome_sentence(result)))
            show_failures(result)
        return

    ordered = OrderedFront.of(result, weights)
    place = ordered.best if polling else _chosen_place(result, ordered, weights)
    view = (
        "Pause, or wait for the end, to see it."
        if polling
        else _view(result, int(ordered.rows[place]))
    )
    dashboard = fronts_dashboard(result, ordered, place, view, run.id)
    show_dashboard(dashboard.to_json(), _DASHBOARD, "inset", live=polling, pickable=True)
    if not polling:
        _show_point(result, ordered, place, view)
    _show_ties(result.problem)
    if not polling:
        offer_deciding(run, result.algorithm, weights)
        offer_download(result)
        show_failures(result)


def _chosen_place(result: Result, ordered: OrderedFront, weights: Weights) -> int:
    """The slider's point, or a clicked one. New weights or a new front move it to their best."""
    state, inputs = st.session_state, (result, weights)
    if _POINT not in state or state.get(_POINT_FOR) != inputs:
        state[_POINT], state[_POINT_FOR] = ordered.best + 1, inputs
    picked = picked_on(_DASHBOARD)
    if picked is not None and picked.isdecimal() and int(picked) < len(ordered.rows):
        state[_POINT] = int(picked) + 1
    return int(state[_POINT]) - 1


def _show_point(
    result: Result, ordered: OrderedFront, place: int, view: FollowerView | str
) -> None:
    if len(ordered.rows) > 1:
        clicking = ", or click one" * (len(result.problem.objectives) == 2)
        label = f"Choose a point along the leader's front{clicking}"
        st.slider(label, 1, len(ordered.rows), key=_POINT)
    problem, chosen = result.problem, outcome_of(result, ordered.rows[place])
    middle = None if isinstance(view, str) else view.middle
    st.container(key="choice").markdown(as_text(wording.outcome_words(problem, chosen, middle)))
    st.subheader("Who gets what", anchor=False)
    for following, column in zip((False, True), st.columns(2), strict=True):
        table = wording.party_table(problem, following, chosen, middle).map(as_text)
        table = table.rename(columns={"": "The follower" if following else "The leader"})
        column.table(table, hide_index=True, border="horizontal")


def _show_ties(problem: Problem) -> None:
    notes = "\n\n".join(map(as_text, wording.tie_notes(problem)))
    st.info(f"**Ties go the leader's way.** {notes}")


@lru_cache(maxsize=64)
def _view(result: Result, row: int) -> FollowerView | str:
    if len(follower_objectives(result.problem)) == 1:
        return "This follower has one objective, so its front is the one answer in the table below."
    if result.problem.simulate is None:
        return "The model was not kept with this run, so the follower's front cannot be drawn."
    try:
        return follower_view(result, row)
    except MosaError as error:
        return str(error)


@lru_cache(maxsize=16)
def _waiting_json(problem: Problem, weights: Weights | None, message: str) -> str:
    return waiting_dashboard(problem, weights, message).to_json()
