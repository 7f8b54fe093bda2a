"""The weight sliders. The decision holds their values, so they survive any change of page."""

import numpy as np
import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.presentation.decision.wording import statement_words, weights_sentence
from mosa_core.presentation.weight_wording import range_words
from mosa_core.presentation.wording import counted, listed
from mosa_core.runs.decisions.state import Decision
from mosa_core.ui.decide.session import DecisionSession
from mosa_core.ui.text import as_text

_HELP = (
    "A weight is the worth of moving an objective from its worst value to its best, as a share "
    "of the whole. Moving a slider needs no new simulation."
)
_MOST_SPELT_OUT = 4


def show_intervals(session: DecisionSession) -> None:
    alternatives, decision = session.alternatives, session.decision
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**How much does each matter?**", help=_HELP, width="stretch")
        st.button("Reset", type="tertiary", on_click=_reset, args=(session,))
    for index, objective in enumerate(alternatives.objectives):
        key = _key(index)
        st.session_state[key] = tuple(map(float, decision.intervals[index]))
        label = f"**{as_text(objective.name)}** {as_text(range_words(objective))}"
        st.slider(label, 0.0, 1.0, step=0.01, key=key, on_change=_move, args=(session,))
    if decision.statements:
        said = [statement_words(alternatives, each) for each in decision.statements]
        brief = len(said) <= _MOST_SPELT_OUT and max(map(len, said)) < 100
        words = listed(said) if brief else counted(len(said), "further condition")
        st.caption(as_text(f"Kept from the run: {words}."))
        st.button("Drop these conditions", on_click=session.change, kwargs={"statements": ()})
    try:
        weights = session.narrowed.weights
    except MosaError:
        return  # the page says why, where the recommendation would stand
    spans = zip(alternatives.objectives, weights.intervals, strict=True)
    left = listed([f"{low:.2f} to {high:.2f} for {each.name}" for each, (low, high) in spans])
    cause = "With your answers, that" if decision.answers else "Weights add up to 1, which"
    narrower = f"{cause} leaves {left}. " * (not np.allclose(weights.intervals, decision.intervals))
    st.caption(as_text(narrower + weights_sentence(alternatives, weights)))


def _key(index: int) -> str:
    return f"decide_weight_{index}"


def _move(session: DecisionSession) -> None:
    """It reads every slider, since a quick second move can stop the first one's callback."""
    before = enumerate(session.decision.intervals)
    session.change(
        intervals=tuple(tuple(st.session_state.get(_key(at), old)) for at, old in before)
    )


def _reset(session: DecisionSession) -> None:
    """To the weights of the run, or to no preference. The answers stay."""
    if session.source.result is None:
        session.change(intervals=((0.0, 1.0),) * len(session.decision.intervals))
    else:
        start = Decision.starting_from(session.source.result.weights)
        session.change(intervals=start.intervals, statements=start.statements)
