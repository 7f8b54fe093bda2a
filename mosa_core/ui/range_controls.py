"""The best and worst values that the weights refer to: given, or frozen from a pilot.

They live in the session under keys of their own, and the fields only show and edit them.
"""

import hashlib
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
_FIELDS = "range_fields"  # by key: the field's version, and the value that it shows


def range_controls(form: Form, source: Source, run: Run | None) -> Source | None:
    """`source` with the visitor's ranges, or None, with the reason shown, if they are unsound."""
    problem = source.problem()
    given = range_values(source, problem)
    if not given:
        return source
    for key in given:  # a quick second change can stop the first one's callback
        _take_edit(key)
    proposed = {} if run is None else proposals(run)
    with st.expander("Best and worst values", expanded=not has_ranges(problem)):
        st.caption(
            "The weights refer to these. For one left empty, a pilot at the start of the run "
            "proposes a value, which then stays until you change or clear it."
        )
        for index, objective in enumerate(problem.objectives):
            for end, column in zip(_ENDS[::-1], st.columns(2, gap="xsmall"), strict=True):
                key = _key(source, index, end)
                value = form.value(key, given[key])
                by_pilot = key in proposed and value == proposed[key]
                column.number_input(
                    f"{end.capitalize()} {as_text(objective.name)}" + " (pilot)" * by_pilot,
                    value=None,
                    step=1.0,
                    format="%.12g",
                    placeholder="by pilot",
                    key=_field_for(key),
                    on_change=_take_edit,
                    args=(key,),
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
    """The session's values, by key, that give the ranges of `problem`."""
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
    """The values that the run's pilot has proposed, by key."""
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
        st.session_state[_ADOPTED] = run.id
        for key, value in proposed.items():
            if st.session_state.get(key) is None:
                st.session_state[key] = value


def _field_for(key: str) -> str:
    """The key of the widget that shows this value. A value set by the app gets a new widget.

    Every poll reports all widgets as the browser last saw them, and would undo the new value.
    """
    state, fields = st.session_state, st.session_state.setdefault(_FIELDS, {})
    version, shown = fields.get(key, (0, None))
    version += shown != state[key]
    fields[key] = version, state[key]
    state.setdefault(f"{key}_{version}", state[key])
    return f"{key}_{version}"


def _take_edit(key: str) -> None:
    """Store what was typed, unless the app has set another value since the field was drawn."""
    state, fields = st.session_state, st.session_state.get(_FIELDS, {})
    if key in fields:
        version, shown = fields[key]
        if state[key] == shown:
            state[key] = state.get(f"{key}_{version}", shown)
            fields[key] = version, state[key]


def _ranged(source: Source, ends: list[float | None]) -> Source:
    ranged = replace(source, ranges=tuple(zip(ends[::2], ends[1::2], strict=True)))
    ranged.problem()  # for its checks
    return ranged


def _key(source: Source, index: int, end: str) -> str:
    """A changed problem starts afresh: its old ranges might no longer fit."""
    digest = hashlib.sha256(source.identity.encode()).hexdigest()
    return f"{end}_{index}_{digest[:12]}"
