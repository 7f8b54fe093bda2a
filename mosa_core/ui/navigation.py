"""The app's pages, and the frame that they share."""

from importlib.resources import files
from pathlib import Path

import streamlit as st
from streamlit.components import v2

from mosa_core.runs.run import Run
from mosa_core.ui.current_run import keep_run_in_address
from mosa_core.ui.problem_form.autosave import leave_form
from mosa_core.ui.server.startup import is_unguarded
from mosa_core.ui.trials.address import TRIALS

EXPLORE = "pages/explore.py"
MY_PROBLEM = "pages/my_problem.py"
DECIDE = "pages/decide.py"
WORKSHOP = "pages/workshop.py"
RUNS_PAGE = "pages/runs.py"
LEADER_AND_FOLLOWER = "pages/leader_and_follower.py"
EXPERIMENTS = "pages/experiments.py"
LEARN = "pages/learn.py"

_HERE = Path(str(files("mosa_core.ui")))
_SCRIPT = (_HERE / "page.js").read_text(encoding="utf-8")


def show_app() -> None:
    st.set_page_config(page_icon=_HERE / "icon.svg", layout="wide")
    st.html(_HERE / "page.css")
    page = _navigation()
    v2.component("mosa_page", js=_SCRIPT)(key="page_script", data={"page": page.title})
    if page.url_path != Path(MY_PROBLEM).stem:
        leave_form()
    keep_run_in_address()
    page.run()


def page_of(run: Run) -> str:
    """The page on which `run` is watched."""
    return EXPLORE if run.plan.problem.follower is None else LEADER_AND_FOLLOWER


def require_router() -> None:
    """Call first in every page: a fresh server would run a deep link without app.py."""
    if not st.session_state.get("routed"):
        _navigation()
        st.rerun()


def _navigation() -> st.Page:
    if is_unguarded():
        st.error("This app is open to the network without a host key. Use `mosa app --share`.")
        st.stop()
    st.session_state["routed"] = True
    pages = [
        st.Page(EXPLORE, title="Explore", default=True),
        st.Page(MY_PROBLEM, title="My problem"),
        st.Page(TRIALS, title="Trials"),
        st.Page(DECIDE, title="Decide"),
        st.Page(WORKSHOP, title="Workshop"),
        st.Page(RUNS_PAGE, title="Runs"),
        st.Page(LEADER_AND_FOLLOWER, title="Leader and follower"),
        st.Page(EXPERIMENTS, title="Experiments"),
        st.Page(LEARN, title="Learn"),
    ]
    return st.navigation(pages, position="top")
