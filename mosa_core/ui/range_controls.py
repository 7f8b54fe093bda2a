"""The best and worst values that the weights refer to: given, or frozen from a pilot."""

import hashlib
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import Problem
from mosa_core.runs.run import Run
from mosa_core.runs.snapshot import has_ranges, ranged_problem
from mosa_core.runs.source import Source
from mosa_core.ui.form import Form
from mosa_core.ui.text import as_text

_ENDS = ("best", "worst")
_ADOPTED = "ranges_adopted_from"
_ADOPTED_AT = "pilot_adopted_at"
_IN_FLIGHT_SECONDS = 5


def range_controls(form: Form, source: Source, run: Run | None) -> Source | None:
    """`source` with the visitor's ranges, or None, with the reason shown, if they are unsound."""
    problem = source.problem()
    given = range_values(source, problem)
    if not given:
        return source
    proposed = {} if run is None else proposals(run)
    with st.expander("Best and worst values", expanded=not has_ranges(problem)):
        st.caption(
            "The weights refer to these. For one left empty, a pilot at the start of the run "
            "proposes a value, which then stays until you change or clear it."
        )
        for index, objective in enumerate(problem.objectives):
            for end, column in zip(_ENDS[::-1], st.columns(2, gap="xsmall"), strict=True):
                key = _key(source, index, end)
                field = form.field(key, given[key])
                by_pilot = key in proposed and form.values[key] == proposed[key]
                column.number_input(
                    f"{end.capitalize()} {as_text(objective.name)}" + " (pilot)" * by_pilot,
                    value=None,
                    step=1.0,
                    format="%.12g",
                    placeholder="by pilot",
                    **field,
                )
        st.button(
            "Restore the original values",
            type="tertiary",
            on_click=st.session_state.update,
            args=(given,),
        )
    try:
        return _ranged(source, [form.values[key] for key in given])
    except MosaError as error:
        # The library's advice to change the direction does not apply here.
        st.error(as_text(str(error).split(", or set maximize")[0].rstrip(".") + "."))
        return None


def range_values(source: Source, problem: Problem) -> dict[str, Any]:
    """The widgets' values, by key, that give the ranges of `problem`."""
    if isinstance(problem, KnownProblem):  # its ranges are the ends of its true front
        return {}
    return {
        _key(source, index, end): getattr(objective, end)
        for index, objective in enumerate(problem.objectives)
        for end in _ENDS
    }


def with_ranges_of_explore(source: Source) -> Source:
    """`source` with the ranges that the visitor has for it on Explore, if those are sound."""
    given = range_values(source, source.problem())
    values = [st.session_state.get(key, end) for key, end in given.items()]
    with suppress(MosaError):
        return _ranged(source, values) if values != [*given.values()] else source
    return source


def proposals(run: Run) -> dict[str, Any]:
    """The values that the run's pilot has proposed, by widget key."""
    source, asked = run.plan.source, run.plan.problem
    found = ranged_problem(asked, run.frames)
    if source is None or found is None:
        return {}
    return {
        _key(source, index, end): getattr(found.objectives[index], end)
        for index, objective in enumerate(asked.objectives)
        for end in _ENDS
        if getattr(objective, end) is None
    }


def adopt_proposals(run: Run) -> None:
    """Fill the empty fields from the run's pilot, once. Call it before they are drawn."""
    proposed = proposals(run)
    if proposed and st.session_state.get(_ADOPTED) != run.id:
        st.session_state.update({_ADOPTED: run.id, _ADOPTED_AT: time.monotonic()})
        for key, value in proposed.items():
            if st.session_state.get(key) is None:
                st.session_state[key] = value


def distrust_empty_ranges() -> None:
    """A poll that left the browser before the proposals reached it reports the fields as empty."""
    adopted_at = st.session_state.get(_ADOPTED_AT)
    if adopted_at is not None and time.monotonic() - adopted_at < _IN_FLIGHT_SECONDS:
        st.session_state.pop(_ADOPTED, None)


def _ranged(source: Source, ends: list[float | None]) -> Source:
    ranged = replace(source, ranges=tuple(zip(ends[::2], ends[1::2], strict=True)))
    ranged.problem()  # for its checks
    return ranged


def _key(source: Source, index: int, end: str) -> str:
    """A changed problem starts afresh: its old ranges might no longer fit."""
    digest = hashlib.sha256(source.identity.encode()).hexdigest()
    return f"{end}_{index}_{digest[:12]}"
