"""Opening a link on the Explore page, and offering one."""

from dataclasses import replace
from typing import Any
from urllib.parse import urljoin

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.runs.plan import Plan
from mosa_core.runs.run import Run
from mosa_core.ui.links.set_up import SetUp, is_link, is_part_of_link, read_link, write_link
from mosa_core.ui.problem_controls import problem_values
from mosa_core.ui.range_controls import range_values
from mosa_core.ui.search_controls import search_values
from mosa_core.ui.server.startup import current_access
from mosa_core.ui.text import as_text

_OPENED = "opened_link"  # its query, and what was wrong with it
_AS_OPENED = "controls_from_link"


def open_link() -> None:
    """Set the widgets from the address, once. Call it before they are drawn. It starts nothing."""
    query = [(name, value) for name in _link_names() for value in st.query_params.get_all(name)]
    if not query:
        st.session_state.pop(_OPENED, None)
    elif st.session_state.get(_OPENED, [None])[0] != query:
        fault = ""
        try:
            st.session_state.update(_controls(read_link(query)))
        except MosaError as error:
            fault = str(error)
        st.session_state[_OPENED] = query, fault
        st.session_state.pop(_AS_OPENED, None)


def tell_of_link(controls: dict[str, Any], seed: int) -> None:
    """Say what the link did. It leaves the address once the `controls` no longer match it."""
    if _OPENED not in st.session_state:
        return
    if st.session_state.setdefault(_AS_OPENED, controls) != controls:
        drop_link()
    elif fault := st.session_state[_OPENED][1]:
        st.error(f"**This link cannot be used**, so it has changed nothing. {as_text(fault)}")
    else:
        st.caption(f"A link has set everything up, with seed {seed}. Press **Run**.")


def drop_link() -> None:
    st.session_state.pop(_OPENED, None)
    for name in _link_names():
        del st.query_params[name]


def offer_link(set_up: SetUp | None, matching: Run | None) -> None:
    """`matching` is the run on screen, if the controls still describe it."""
    with st.expander("Link to this set-up"):
        if set_up is None:
            st.caption("There is no link until the set-up can be run.")
            return
        if matching is not None and (asked := matching.plan.source) is not None:
            # Its pilot has since filled in ranges, and a run that began with those would differ.
            set_up = replace(set_up, source=replace(set_up.source, ranges=asked.ranges))
        try:
            query = write_link(set_up)
        except MosaError as error:
            st.error(as_text(str(error)))
            return
        st.caption("Whoever opens this and presses **Run** sees the same run, seed included.")
        with st.container(key="set_up_link"):
            address = urljoin(st.context.url or "/", f"./?{query}")
            st.code(address, language=None, wrap_lines=len(query) < 400)
        if set_up.source.kind == "operator":
            st.caption("Their app must have been started with the same problem file.")
        if (access := current_access()) and access.key:
            st.caption(
                "This address needs the host key. For a class, keep the part from the question "
                "mark on, and put it after the address of their own app."
            )


def _link_names() -> list[str]:
    return [*filter(is_part_of_link, st.query_params)] if is_link(st.query_params) else []


def _controls(set_up: SetUp) -> dict[str, Any]:
    """The widgets' values, by key."""
    source, stated = set_up.source, set_up.weights
    problem = source.problem()
    size = len(problem.objectives)
    plan = Plan(problem, stated.weights(size), set_up.configs, set_up.budget, set_up.seed)
    return {
        **problem_values(source),
        **range_values(source, problem),
        **stated.values(size),
        **search_values(plan, source),
    }
