"""The weight sliders of a study."""

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.trials.wording import swing_words
from mosa_core.presentation.weight_wording import trade_off_sentence
from mosa_core.problems.problem import Problem
from mosa_core.runs.trials.study import Intervals
from mosa_core.ui.text import as_text

_HELP = (
    "A weight is the worth of moving an objective from its worst value to its best, as a share "
    "of the whole. Give a range, as wide as your doubt. You can change it at any time."
)


def about_equal(size: int) -> Intervals:
    return ((round(0.6 / size, 2), round(1.4 / size, 2)),) * size


def note_kept(owner: str, intervals: Intervals) -> None:
    """These came from the sliders, which may have moved on since and must not be set back."""
    st.session_state[f"study_weights_{owner}"] = intervals


def weight_sliders(problem: Problem, kept: Intervals, owner: str) -> Intervals | None:
    """What the sliders say, or None, with the reason shown, if they clash.

    They follow `kept` whenever that changes, as it does when another tab moves them.
    """
    state, keys = st.session_state, [f"study_weight_{owner}_{h}" for h in range(len(kept))]
    if state.get(f"study_weights_{owner}") != kept or any(key not in state for key in keys):
        state.update(dict(zip(keys, kept, strict=True)))
        note_kept(owner, kept)
    with st.container(key="weights", gap="xxsmall"):
        st.markdown("**How much does each matter?**", help=_HELP)
        for objective, key in zip(problem.objectives, keys, strict=True):
            label = f"**{as_text(objective.name)}** {as_text(swing_words(objective))}"
            st.slider(label, 0.0, 1.0, step=0.01, key=key)
        intervals = tuple(tuple(state[key]) for key in keys)
        try:
            st.caption(as_text(trade_off_sentence(problem, Weights.from_intervals(intervals))))
        except MosaError as error:
            st.error(as_text(str(error)))
            return None
    return intervals
