"""The home page: pick a problem, say what matters, and watch the algorithms race."""

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.runs.plan import Plan
from mosa_core.runs.precompile import precompile_in_background
from mosa_core.runs.snapshot import has_ranges
from mosa_core.ui import current_run as visit
from mosa_core.ui.form import Form
from mosa_core.ui.known_controls import known_controls, tell_of_known
from mosa_core.ui.links.set_up import SetUp
from mosa_core.ui.links.sharing import drop_link, offer_link, open_link, tell_of_link
from mosa_core.ui.navigation import require_router
from mosa_core.ui.page_layout import page_columns
from mosa_core.ui.preview import show_before_run, show_below_run, show_beside_run
from mosa_core.ui.problem_controls import problem_options
from mosa_core.ui.range_controls import adopt_proposals, range_controls
from mosa_core.ui.run_view import is_piloting, show_run
from mosa_core.ui.search_controls import (
    algorithm_controls,
    algorithm_picker,
    budget_and_seed,
    introduce_algorithms,
)
from mosa_core.ui.text import as_text
from mosa_core.ui.weight_controls import StatedWeights, weight_controls

require_router()

run = visit.current_run()
if run is not None and run.plan.problem.follower is not None:
    run = None  # it is on the Leader and follower page
piloting = run is not None and is_piloting(run)
if run is not None:
    adopt_proposals(run)
open_link()

form = Form()
tagline = "Choose well between conflicting objectives."
source, controls, display = page_columns(form, "MOSA Workbench", tagline)
with controls:
    weight_box = st.container(gap="xsmall", key="weights")
    range_box = st.container(gap="xsmall", key="ranges")
    advanced = st.expander("Advanced")
    link_slot = st.container()
    aside = st.container()
with display:
    toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    notices = st.container()
    run_area = st.container(gap="xsmall")
run_slot = toolbar.container(width="content")

with toolbar:
    st.markdown("with", width="content")
    algorithms = algorithm_picker(form, source)
    st.space("stretch")
    visit.pace_toggle()
with advanced:
    source = problem_options(form, source)
    budget, seed = budget_and_seed(form, source)
    reading = known_controls(form, source)
    configs = algorithm_controls(form, source.problem(), algorithms)
with range_box:
    ranged = range_controls(form, source, run)
problem = (ranged or source).problem()
with weight_box:
    weights = weight_controls(form, problem)

ready = weights is not None and ranged is not None and bool(configs) and not reading.error
if run_slot.button("Run", type="primary", width=88, disabled=not ready) and weights is not None:
    try:
        visit.start_run(
            Plan(problem, weights, configs, budget, seed, form.values, ranged, known=reading.known)
        )
    except MosaError as error:
        notices.error(as_text(str(error)))
    else:
        drop_link()
        run = visit.current_run()
        piloting = not has_ranges(problem)

changed = run is not None and visit.has_changed(run, form.values, piloting)
set_aside = run is not None and visit.is_set_aside(run, source)
with link_slot:
    stated = StatedWeights.in_form(form, len(problem.objectives))
    set_up = SetUp(ranged or source, stated, configs, budget, seed) if ready else None
    offer_link(set_up, None if changed or set_aside else run)
with notices:
    tell_of_link(form.values, seed)
    if not configs:
        st.warning("Choose at least one algorithm to run.")
    introduce_algorithms(algorithms)
    tell_of_known(reading)
    if why := visit.why_run_was_lost():
        st.info(as_text(why))
    if run is not None and set_aside:
        st.button(
            f"Back to the {as_text(run.plan.title)} run",
            type="tertiary",
            icon=":material/arrow_back:",
            on_click=visit.restore_controls,
            args=(run,),
        )
    elif run is not None and changed:
        with st.container(horizontal=True, vertical_alignment="center", key="changed"):
            st.markdown(
                f"The controls no longer match the {as_text(run.plan.title)} run below. "
                "Press Run to use them.",
                width="stretch",
            )
            st.button("Restore controls", on_click=visit.restore_controls, args=(run,))
            st.button("Clear the run", on_click=visit.put_run_away)

if run is None or set_aside:
    with run_area:
        show_before_run(problem, weights)
else:
    with aside:
        show_beside_run(problem, weights, changed)
    with run_area:
        show_run(run, piloting)
        show_below_run(run.plan.problem)

precompile_in_background(problem)  # last, so that compiling does not hold up the first screen
