"""A leader chooses, a follower answers: watch the search, and see who gets what."""

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.runs.plan import Plan
from mosa_core.runs.precompile import precompile_in_background
from mosa_core.runs.snapshot import ranged_problem
from mosa_core.ui import current_run as visit
from mosa_core.ui.bilevel.controls import belongs_on_screen, search_controls
from mosa_core.ui.bilevel.run_view import show_before_run, show_run, show_steps
from mosa_core.ui.form import Form
from mosa_core.ui.navigation import require_router
from mosa_core.ui.page_layout import page_columns
from mosa_core.ui.text import as_text
from mosa_core.ui.weight_controls import weight_controls

require_router()

form = Form()
tagline = "Choose well when somebody else has the last word."
source, controls, display = page_columns(form, "Leader and follower", tagline, bilevel=True)
with controls:
    weight_box = st.container(gap="xsmall", key="weights")
    advanced = st.expander("Advanced")
with display:
    about = st.container(border=True, key="steps")
    toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    run_area = st.container(gap="xsmall")

problem = source.problem()
run = visit.current_run()
if run is not None and not belongs_on_screen(run.plan, source):
    run = None
shown = problem if run is None else run.plan.problem

with advanced:
    config, budget, seed = search_controls(form, source)
    visit.pace_toggle()
with weight_box:
    ranged = ranged_problem(shown, run.frames) if run and run.state.over else None
    weights = weight_controls(form, ranged or shown)
with about:
    show_steps(shown)

if run is not None and run.plan.problem.simulate is None:
    toolbar.button("Put this run away", on_click=visit.put_run_away)
    toolbar.caption(
        f"{as_text(run.plan.problem.name)} was kept without its model, so it cannot run again."
    )
elif toolbar.button("Run", type="primary", width=88, disabled=weights is None) and weights:
    try:
        visit.start_run(Plan(problem, weights, (config,), budget, seed, form.values, source))
    except MosaError as error:
        run_area.error(as_text(str(error)))
    else:
        st.rerun()
toolbar.caption("The search covers the whole front. Your weights highlight a part of it.")
if lost := visit.why_run_was_lost():
    run_area.info(as_text(lost))

with run_area:
    if run is None:
        show_before_run(problem, weights)
    else:
        show_run(run, weights or run.plan.weights)

precompile_in_background(problem)  # last, so that compiling does not hold up the first screen
