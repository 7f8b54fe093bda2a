"""From a row of an experiment's table to the same race on Explore."""

import streamlit as st

from mosa_core.experiments.grid import Case, Grid
from mosa_core.experiments.tables import noise_text
from mosa_core.experiments.weight_sets import weights_for
from mosa_core.problems.catalogue import CATALOGUE
from mosa_core.runs.plan import Plan
from mosa_core.runs.source import Source
from mosa_core.search.registry import ALGORITHMS
from mosa_core.ui.navigation import EXPLORE
from mosa_core.ui.problem_controls import problem_values
from mosa_core.ui.search_controls import USUAL_RACE, search_values, usual_config
from mosa_core.ui.weight_controls import weight_values


def offer_explore(grid: Grid) -> None:
    with st.popover("Watch a race"):
        case = st.selectbox("On", grid.cases, format_func=_case_words, width=340)
        st.caption(
            "Explore takes the problem, noise, weights and budget, and those algorithms that it "
            "offers, with their usual settings."
        )
        if st.button("Set it up on Explore", type="primary"):
            _set_up(grid, case)
            st.switch_page(EXPLORE)


def _case_words(case: Case) -> str:
    title = CATALOGUE[case.problem].title
    return f"{title}, weight set {case.weights}, noise {noise_text(case.noise)}"


def _set_up(grid: Grid, case: Case) -> None:
    source = Source("catalogue", case.problem, noise=case.noise)
    problem = source.problem()
    weights = weights_for(case.weights, len(problem.objectives))
    asked = {spec.partition(":")[0] for spec in grid.algorithms}
    names = [name for name in ALGORITHMS if name in asked] or USUAL_RACE
    configs = tuple(usual_config(name, problem) for name in names)
    searches = search_values(Plan(problem, weights, configs, grid.budget, 1), source)
    st.session_state.update(problem_values(source) | weight_values(weights) | searches)
