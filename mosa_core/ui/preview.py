"""What the weights prefer, shown before any search."""

from functools import lru_cache

import streamlit as st

from mosa_core.analysis.scoring import Scorer
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.dashboard import preview_dashboard, weights_dashboard
from mosa_core.presentation.true_front import only_ends_win
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem
from mosa_core.ui.dashboard import Size, show_dashboard
from mosa_core.ui.problem_description import show_assumptions, show_description


def show_preview(problem: KnownProblem, weights: Weights | None, key: str, size: Size) -> None:
    show_dashboard(_preview_json(problem, weights), key, size)


def show_before_run(problem: Problem, weights: Weights | None) -> None:
    """A test problem's true front, or the description of a problem that has none."""
    if isinstance(problem, KnownProblem):
        show_preview(problem, weights, "preview", "large")
        _note_on_shape(problem)
        noise = f"{problem.noise:.0%}" if problem.noise else "no"
        st.markdown(
            "Move a slider to see which trade-offs your weights prefer. Then press **Run** to "
            "watch the algorithms look for them.  \n"
            "This is a test problem, so you see its true front. They see only simulations, with "
            f"{noise} noise (set under *Advanced*)."
        )
        return
    with st.container(border=True, key="description"):
        show_description(problem)
    words = st.container()
    if weights is not None and (dashboard := weights_dashboard(problem, weights)):
        picture, words = words.columns([2, 3])
        with picture:
            show_dashboard(dashboard.to_json(), "preview", "inset")
    with words:
        st.markdown("Set the weights, then press **Run** to search for the best trade-offs.")
        show_assumptions(problem)


def show_beside_run(problem: Problem, weights: Weights | None, changed: bool) -> None:
    """A small picture of the controls' weights, which may have `changed` since the run began."""
    if isinstance(problem, KnownProblem) and changed:
        show_preview(problem, weights, "changed_preview", "aside")
    elif (
        weights and weights.n_objectives == 3 and (dashboard := weights_dashboard(problem, weights))
    ):
        show_dashboard(dashboard.to_json(), "triangle", "aside")


def show_below_run(problem: Problem) -> None:
    if isinstance(problem, KnownProblem):
        _note_on_shape(problem)
        return
    with st.expander("About this problem"):
        show_description(problem)
        show_assumptions(problem)


def _note_on_shape(problem: KnownProblem) -> None:
    if only_ends_win(problem):
        ends = "ends" if len(problem.objectives) == 2 else "corners"
        st.info(
            f"This front is concave or flat, so whatever the weights, only its {ends} (or points "
            "right next to them) are ever best. Anything else is highlighted only because no "
            "single design beats it for all your weights."
        )


@lru_cache(maxsize=64)
def _preview_json(problem: KnownProblem, weights: Weights | None) -> str:
    scorer = None if weights is None else Scorer(problem, weights)
    return preview_dashboard(problem, scorer, weights).to_json()
