"""Write a problem of your own in tables and formulas, and take it to Explore or Trials."""

import streamlit as st

from mosa_core.problems.files import ProblemError, dump_problem
from mosa_core.runs.source import Source
from mosa_core.ui.current_run import current_run, put_run_away
from mosa_core.ui.navigation import EXPLORE, LEADER_AND_FOLLOWER, require_router
from mosa_core.ui.problem_controls import choose_problem
from mosa_core.ui.problem_form import actions, autosave
from mosa_core.ui.problem_form.draft import TABLES
from mosa_core.ui.problem_form.tables import mistake_words, show_head, show_table
from mosa_core.ui.saved import problems
from mosa_core.ui.trials.address import go_to_new_study

require_router()

autosave.enter_form()
draft = autosave.current_draft()
spec = mistake = None
try:
    spec = draft.spec()
    autosave.offer_to_explore(spec)
except ProblemError as error:
    mistake = error
by_hand = spec is not None and spec.by_hand

with st.container(key="form_bar", gap="xxsmall"):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.title("My problem", anchor=False, width="stretch")
        actions.template_menu()
        open_slot = st.container(width="content")
        saving = st.button("Save")
        uploading = st.button("Upload")
        actions.download_button(draft, ready=spec is not None)
        st.button("Undo", on_click=autosave.undo, disabled=not autosave.can_undo())
        # Never disabled: the click that ends the edit which mends a mistake must count.
        trying = st.button("Try it once")
        exploring = st.button("Plan trials" if by_hand else "Explore it", "onwards", type="primary")
    with st.container(key="form_status"):
        if saving and spec is not None:
            st.markdown(problems.save(draft, spec))
        elif spec is not None:
            st.markdown(actions.health_words(spec))
        elif mistake is not None:
            st.markdown(f":red[:material/error:] {mistake_words(mistake)}")

with open_slot:  # after saving, so that it lists what has just been saved
    problems.open_menu()
if exploring and by_hand:
    go_to_new_study()
elif exploring and spec is not None:
    choose_problem(Source("text", text=dump_problem(spec)))
    if not draft.bilevel and (run := current_run()) and run.state.over:
        put_run_away()
    st.switch_page(LEADER_AND_FOLLOWER if draft.bilevel else EXPLORE)

show_head(draft, mistake)
for table in TABLES:
    show_table(draft, table, mistake)
with st.expander("What a formula can contain"):
    actions.formula_guide()

if uploading:
    actions.upload_dialog()
elif trying and by_hand:
    st.toast("There are no formulas to try. Press Plan trials.")
elif trying and spec is not None:
    actions.trial_dialog(spec)
elif trying or exploring or (saving and spec is None):
    st.toast("Mend the mistake first.")
