"""Choosing a problem: the visitor's own, one of the operator's files, or a built-in one."""

from typing import Any

import streamlit as st

from mosa_core.problems.bilevel.catalogue import BILEVEL
from mosa_core.problems.catalogue import CASES, CATALOGUE, DEFAULT_NOISE
from mosa_core.problems.files.operator import operator_problems
from mosa_core.problems.known import KnownProblem
from mosa_core.problems.problem import MAX_OBJECTIVES, MIN_OBJECTIVES, Problem
from mosa_core.runs.source import Source
from mosa_core.ui.form import Form
from mosa_core.ui.text import as_text
from mosa_core.ui.trials.address import go_to_new_study

OWN_TEXT = "own_problem"  # the key of the visitor's problem, as the text of a problem file
FIRST_CASE = "clinic"  # a description and real units, where a test problem has neither
_OWN = "own:"
_FILE = "file:"
_HELP = (
    "A case is a realistic simulation. The rest are test problems, whose true answer is known, so "
    "that you can see how near a search gets. Write your own under *My problem*."
)
_BILEVEL_HELP = (
    "The watershed is a published case, and the rest are test problems. To write your own, switch "
    "on *A follower answers* under *My problem*."
)


def choose_problem(source: Source) -> None:
    """On Explore, or on Leader and follower if it has a follower. Its options stay as they are."""
    st.session_state.update(_picker_values(source))


def problem_values(source: Source) -> dict[str, Any]:
    """The widgets' values, by key, that choose `source`."""
    values, problem = _picker_values(source), source.problem()
    if (
        isinstance(problem, KnownProblem)
        and problem.follower is None
        and source.kind == "catalogue"
    ):
        values[_noise_key(Source("catalogue", source.name))] = min(100, round(100 * problem.noise))
        if CATALOGUE[problem.name].scalable:
            values["objectives"] = len(problem.objectives)
    return values


def problem_picker(form: Form, *, bilevel: bool = False) -> Source:
    """Among the problems that have a follower, or among those that have none."""
    files = {
        _FILE + name: f"File: {name}"
        for name, problem in operator_problems().items()
        if _can_be_searched(problem, bilevel)
    }
    titles = files | _built_in_titles(bilevel)
    default = next(iter(files or (BILEVEL if bilevel else CATALOGUE)))
    text = st.session_state.get(OWN_TEXT)
    own = Source("text", text=text).problem() if text else None
    if own is not None and _can_be_searched(own, bilevel):
        titles = {_OWN: f"My problem: {own.name}"} | titles
    if not bilevel:
        _point_to_trials([own, *operator_problems().values()])
    field = form.field(_picker_key(bilevel), default)
    if (
        st.session_state[field["key"]] not in titles
    ):  # it has gained or lost its follower or its formulas
        st.session_state[field["key"]] = form.values[field["key"]] = default
    choice = st.selectbox(
        "Problem",
        list(titles),
        format_func=titles.__getitem__,
        help=_BILEVEL_HELP if bilevel else _HELP,
        **field,
    )
    if choice == _OWN:
        return Source("text", text=form.value(OWN_TEXT, ""))
    if choice in files:
        return Source("operator", choice.removeprefix(_FILE))
    st.caption(as_text((CASES | CATALOGUE | BILEVEL)[choice].summary))
    return Source("catalogue", choice)


def problem_options(form: Form, source: Source) -> Source:
    """A test problem's noise and, where it allows a choice, its number of objectives."""
    entry = CATALOGUE.get(source.name) if source.kind == "catalogue" else None
    if entry is None or not entry.known:
        return source
    usual = getattr(source.problem(), "noise", DEFAULT_NOISE)
    percent = st.slider(
        "Noise",
        0,
        100,
        format="%d%%",
        help="The standard deviation of one replication, as a share of each objective's largest "
        "absolute value on the true front.",
        **form.field(_noise_key(source), round(100 * usual)),
    )
    objectives = None
    if entry.scalable:
        objectives = st.number_input(
            "Number of objectives", MIN_OBJECTIVES, MAX_OBJECTIVES, **form.field("objectives", 3)
        )
    else:
        st.caption("This problem has a fixed number of objectives; DTLZ2, for one, takes 2 to 8.")
    return Source("catalogue", source.name, noise=percent / 100, objectives=objectives)


def _can_be_searched(problem: Problem, bilevel: bool) -> bool:
    return problem.simulate is not None and (problem.follower is not None) == bilevel


def _point_to_trials(problems: list[Problem | None]) -> None:
    if problem := next((each for each in problems if each and each.simulate is None), None):
        st.info(as_text(f"“{problem.name}” has no formulas, so it cannot be simulated here."))
        if st.button("Plan trials by hand", type="tertiary", icon=":material/arrow_forward:"):
            go_to_new_study()


def _built_in_titles(bilevel: bool) -> dict[str, str]:
    if bilevel:
        return {name: entry.title for name, entry in BILEVEL.items()}
    return {
        name: entry.title if entry.known else f"Case: {entry.title}"
        for name, entry in (CASES | CATALOGUE).items()
    }


def _picker_key(bilevel: bool) -> str:
    return "bilevel_problem" if bilevel else "problem"


def _picker_values(source: Source) -> dict[str, Any]:
    problem = source.problem()
    key = _picker_key(problem.follower is not None)
    if source.kind == "text":
        return {key: _OWN, OWN_TEXT: source.text}
    return {key: _FILE + source.name if source.kind == "operator" else problem.name}


def _noise_key(source: Source) -> str:
    return "noise" if getattr(source.problem(), "noise", DEFAULT_NOISE) else "added_noise"
