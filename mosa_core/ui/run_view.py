"""A run on screen: its state, its buttons and its live charts."""

from weakref import WeakKeyDictionary

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.presentation.dashboard import RunDashboards
from mosa_core.presentation.wording import duration, effort_noun
from mosa_core.runs.registry import RUNS
from mosa_core.runs.run import Run
from mosa_core.runs.snapshot import Frame, ranged_problem, replay_stops, replications_spent
from mosa_core.runs.state import State
from mosa_core.ui.current_run import current_run, started_here
from mosa_core.ui.dashboard import show_dashboard
from mosa_core.ui.result_view import offer_replications, show_failures, show_outcome
from mosa_core.ui.saved.resuming import offer_resuming, show_save_status
from mosa_core.ui.text import as_text

REFRESH_SECONDS = 0.5
SLOW_SECONDS = 20  # with more than this to go, a run says how long it will take

_HEADLINES = {
    State.PREPARING: "**Getting ready.** The first run can take a minute to compile.",
    State.RUNNING: "**Running**",
    State.PAUSED: "**Paused**",
    State.STOPPING: "**Stopping**",
    State.STOPPED: "**Stopped** early",
    State.INTERRUPTED: "**Interrupted**",
    State.FINISHED: "**Finished**",
    State.FAILED: "**Failed**",
}
_dashboards: WeakKeyDictionary[Run, RunDashboards] = WeakKeyDictionary()


def show_run(run: Run, piloting: bool) -> None:
    """`piloting` says whether the rest of the page was drawn before the ranges were known."""
    polling = run.state.working
    st.fragment(_show_live, run_every=REFRESH_SECONDS if polling else None)(polling, piloting)


def is_piloting(run: Run) -> bool:
    return ranged_problem(run.plan.problem, run.frames) is None


def _show_live(polling: bool, piloting: bool) -> None:
    run = current_run()
    if run is None:
        st.rerun()
    state = run.state  # read first: once it says over, the frames are complete
    frames = run.frames
    if state.working != polling or is_piloting(run) != piloting:
        st.rerun()  # only a full rerun can start or end the timer, or fill in the ranges

    # Each part has a container of its own, so the charts keep their place and are not remounted.
    with st.container():
        show_ending(run, state)
    if state is State.FAILED and not _has_designs(frames):  # empty charts would hide the reasons
        for snapshot in frames[-1][:1] if frames else ():
            show_failures(snapshot.result)
            offer_replications(run, 0)
        return
    with st.container(horizontal=True, vertical_alignment="center", key="run_controls"):
        shown = _replay(run, state, frames) if state.over else _run_controls(run, state, frames)
        if state.over:
            offer_resuming(run, state)
        true_positions = run.scorer is not None and st.toggle(
            "True positions",
            key="true_positions",
            persist_state="session",
            help="Off: where the noisy simulations put each design. On: where it really is, "
            "which only a test problem can tell.",
        )
    if run not in _dashboards:
        _dashboards[run] = RunDashboards(run.plan, run.scorer, run.id)
    dashboards = _dashboards[run]
    final = state is State.FINISHED and shown == len(frames) - 1
    designs = dashboards.designs_json(frames, shown, true_positions, final)
    if frames or not state.over:
        show_dashboard(designs, "designs", "medium", live=polling, reveal=started_here(run))
    if not piloting and (frames or not state.over):
        show_dashboard(dashboards.curves_json(frames, shown), "curves", "small", live=polling)
    if frames and state not in (State.PREPARING, State.RUNNING):
        show_outcome(run, frames[shown], not final, true_positions)


def _has_designs(frames: tuple[Frame, ...]) -> bool:
    return any(len(each.result.designs) for frame in frames for each in frame)


def show_ending(run: Run, state: State) -> None:
    if state is State.FAILED:
        kept = " What it had found is kept below." * _has_designs(run.frames[-1:])
        st.error(f"The run failed. {as_text((run.reason or '')[:600].rstrip('.'))}.{kept}")
    elif state is State.STOPPED and run.reason:
        st.info(f"The run stopped by itself. {as_text(run.reason)}")
    show_save_status(run, state)


def show_run_controls(run: Run, state: State, frames: tuple[Frame, ...], spent: str) -> None:
    """The state and the buttons, with no replay. `spent` says what a run that is over has used."""
    if state.over:
        st.markdown(f"{_HEADLINES[state]} {spent}".strip() + ".", width="stretch")
        offer_resuming(run, state)
    else:
        _run_controls(run, state, frames)


def _run_controls(run: Run, state: State, frames: tuple[Frame, ...]) -> int:
    spent, budget = replications_spent(frames[-1]) if frames else 0, run.plan.budget
    notes = ""
    if (left := run.seconds_left or 0) > SLOW_SECONDS:  # then pictures come far apart
        spent = max(spent, round(run.spent))
        notes = f", about {duration(left)} to go" * (state is not State.STOPPING)
    if failed := sum(each.result.samples_failed for frame in frames[-1:] for each in frame):
        notes += f"; {failed:,} failed"
    noun = effort_noun(run.plan.problem.follower is not None)
    count = f" at {spent:,} of {budget:,} {noun}s{notes}"
    st.progress(spent / budget, _HEADLINES[state] + count * (state is not State.PREPARING))
    ending = state is State.STOPPING
    if state is State.PAUSED:
        st.button("Resume", on_click=_resume, args=(run,), width=88)
    else:
        st.button("Pause", on_click=run.set_paused, args=(True,), width=88, disabled=ending)
    st.button("Stop", on_click=run.stop, disabled=ending)
    return len(frames) - 1


def _resume(run: Run) -> None:
    try:
        RUNS.resume(run)
    except MosaError as error:
        st.toast(as_text(str(error)))


def _replay(run: Run, state: State, frames: tuple[Frame, ...]) -> int:
    stops = replay_stops(frames)
    if len(stops) < 2:
        st.markdown(f"{_HEADLINES[state]}.", width="stretch")
        return len(frames) - 1
    box = st.container(gap=None)
    box.markdown(f"{_HEADLINES[state]}. Drag back to replay, or [go to the outcome](#outcome).")
    spent = box.select_slider(
        "Replay",
        list(stops),
        max(stops),
        format_func="{:,}".format,
        label_visibility="collapsed",
        key=f"replay_{run.id}",
    )
    return stops[spent]
