"""Saying how much each objective matters, with intervals or with a ranking."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.preferences.weights import Weights
from mosa_core.presentation.weight_wording import (
    intervals_sentence,
    range_words,
    trade_off_sentence,
)
from mosa_core.presentation.wording import listed
from mosa_core.problems.problem import Objective, Problem
from mosa_core.runs.decisions.state import Decision
from mosa_core.ui.form import Form
from mosa_core.ui.text import as_text

_HELP = (
    "A weight is the worth of moving an objective from its worst value to its best, as a share "
    "of the whole. Give a range, as wide as your doubt."
)


@dataclass(frozen=True)
class StatedWeights:
    """What the visitor said: intervals, or else the first places of a ranking."""

    intervals: tuple[tuple[float, float], ...] = ()
    ranking: tuple[int, ...] | None = None

    @staticmethod
    def in_form(form: Form, size: int) -> "StatedWeights":
        if form.values["weights_by"] == "Ranking":
            return StatedWeights(ranking=tuple(form.values[f"ranking_{size}"]))
        return StatedWeights(tuple(form.values[key] for key in _default_intervals(size)))

    def weights(self, size: int) -> Weights:
        if self.ranking is None:
            return _from_intervals(self.intervals)
        return _from_partial_ranking(self.ranking, size)

    def values(self, size: int) -> dict[str, Any]:
        """The widgets' values, by key."""
        if self.ranking is not None:
            return {"weights_by": "Ranking", f"ranking_{size}": list(self.ranking)}
        sliders = zip(_default_intervals(size), self.intervals, strict=True)
        return {"weights_by": "Intervals", **dict(sliders)}


def weight_controls(form: Form, problem: Problem) -> Weights | None:
    """The weights that the visitor allows, or None, with the reason shown, if they clash."""
    size = len(problem.objectives)
    st.markdown("**How much does each objective matter?**", help=_HELP)
    with st.container(
        horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
    ):
        way = st.segmented_control(
            "Way to give weights",
            ["Intervals", "Ranking"],
            required=True,
            label_visibility="collapsed",
            **form.field("weights_by", "Intervals"),
        )
        st.button("Reset", type="tertiary", on_click=_reset, args=(size,))
    try:
        weights = _sliders(form, problem) if way == "Intervals" else _ranking(form, problem)
    except MosaError as error:
        st.error(as_text(str(error)))
        return None
    words = (trade_off_sentence(problem, weights), intervals_sentence(problem, weights))
    st.caption("  \n".join(map(as_text, words)))
    return weights


def weight_values(weights: Weights) -> dict[str, Any]:
    """The widgets' values, by key. A set that they cannot show gets the intervals round it."""
    size, stated = weights.n_objectives, Decision.starting_from(weights)
    order = [*dict.fromkeys(int(np.argmax(each.coefficients)) for each in stated.statements)]
    if order and _from_partial_ranking(tuple(order), size) == weights:
        return StatedWeights(ranking=tuple(order)).values(size)
    spans = weights.intervals if stated.statements else np.array(stated.intervals)
    ends = [(math.floor(low) / 100, math.ceil(high) / 100) for low, high in (100 * spans).round(6)]
    return StatedWeights(tuple(ends)).values(size)


def _sliders(form: Form, problem: Problem) -> Weights:
    defaults = _default_intervals(len(problem.objectives))
    with st.container(gap=None):
        intervals = [
            st.slider(
                _described(objective),
                0.0,
                1.0,
                step=0.01,
                **form.field(key, default),
            )
            for objective, (key, default) in zip(problem.objectives, defaults.items(), strict=True)
        ]
    return _from_intervals(tuple(intervals))


def _ranking(form: Form, problem: Problem) -> Weights:
    objectives = problem.objectives
    order = st.multiselect(
        "Most important first; any left out come last",
        range(len(objectives)),
        format_func=lambda index: objectives[index].name,
        placeholder="No preference",
        select_all=False,
        **form.field(f"ranking_{len(objectives)}", [0]),
    )
    st.caption(f"You rank the worth of moving {listed([*map(_described, objectives)])}.")
    return _from_partial_ranking(tuple(order), len(objectives))


def _described(objective: Objective) -> str:
    return f"**{as_text(objective.name)}** {as_text(range_words(objective))}"


def _default_intervals(size: int) -> dict[str, tuple[float, float]]:
    """By widget key. The last is left open, so that moving any other always has an effect."""
    stated = {2: [(0.4, 0.7)], 3: [(0.2, 0.6), (0.2, 0.5)]}.get(size, [(0.2, 0.5), (0.1, 0.4)])
    intervals = stated + [(0.0, 1.0)] * (size - len(stated))
    return {f"weight_{index}_of_{size}": interval for index, interval in enumerate(intervals)}


def _reset(size: int) -> None:
    st.session_state.update({**_default_intervals(size), f"ranking_{size}": [0]})


@lru_cache(maxsize=64)
def _from_intervals(intervals: Sequence[tuple[float, float]]) -> Weights:
    return Weights.from_intervals(intervals)


@lru_cache(maxsize=64)
def _from_partial_ranking(order: Sequence[int], size: int) -> Weights:
    unranked = [(last, other) for last in order[-1:] for other in range(size) if other not in order]
    axes = np.eye(size)
    pairs = [*pairwise(order), *unranked]
    statements = [((axes[more] - axes[less]).tolist(), ">=", 0) for more, less in pairs]
    return Weights.unrestricted(size).with_statements(statements)
