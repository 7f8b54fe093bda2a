"""Leading a workshop. It may be mirrored to the projector, so it shows no unrevealed answer."""

import time
from collections.abc import Callable
from functools import partial

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.ui.server.startup import current_access
from mosa_core.ui.text import as_text
from mosa_core.workshops import steps
from mosa_core.workshops.model import Stage
from mosa_core.workshops.room import Room
from mosa_core.workshops.rooms import rooms
from mosa_core.workshops.screens import wording
from mosa_core.workshops.screens.minutes import minutes_csv, minutes_html
from mosa_core.workshops.screens.projector import join_link

REFRESH_SECONDS = 1.0
DOUBLE_CLICK_SECONDS = 0.8

_SHOWN = "workshop"  # the key in the session and in the address
_REFUSAL = "workshop_refusal"
_LAST_STEP = "workshop_last_step"


def show_workshop(workshop_id: str | None) -> None:
    """None goes back to the list."""
    st.session_state[_SHOWN] = workshop_id
    st.query_params.pop(_SHOWN, None)


def shown_room() -> Room | None:
    """Its id lives in the address, so that a reload finds it again."""
    wanted = st.query_params.get(_SHOWN) or st.session_state.get(_SHOWN)
    if not wanted:
        return None
    try:
        room = rooms().open(wanted)
    except MosaError:
        show_workshop(None)
        raise
    st.session_state[_SHOWN] = st.query_params[_SHOWN] = wanted
    return room


def show_console(room: Room) -> None:
    workshop = room.workshop
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(as_text(workshop.title), anchor=False, width="stretch")
        st.link_button("Open the projector view", f"/room/{workshop.id}", icon=":material/tv:")
        st.button("All workshops", on_click=show_workshop, args=(None,))
    controls, screen = st.columns([27, 73], gap="medium")
    with screen.container(key="projector", gap="xsmall"):
        st.iframe(f"/room/{workshop.id}", alt="What the projector shows")
        if access := current_access():
            link = join_link(access.public, workshop)
            st.caption(f"This is what the projector shows. People join at [{link}]({link}).")
    with controls:
        st.fragment(_controls, run_every=REFRESH_SECONDS)(room)
        _show_downloads(room)


@st.dialog("Delete this workshop?")
def confirm_deletion(workshop_id: str, title: str) -> None:
    st.markdown(
        f"**{as_text(title)}** will be erased with every name, answer and vote. Download the "
        "minutes first if you need them."
    )
    if st.button("Delete for good", type="primary"):
        try:
            rooms().delete(workshop_id)
        except MosaError as error:
            st.error(as_text(str(error)))
        else:
            show_workshop(None)
            st.rerun()


def _controls(room: Room) -> None:
    workshop = room.workshop
    with st.container(gap="xsmall", key="steps"):
        counting = workshop.round.stage in (Stage.ANSWERING, Stage.VOTING) and not workshop.ended
        count = f"{wording.people(len(workshop.people))} present"
        st.markdown(
            f"**Round {len(workshop.rounds)}.** {wording.turnout(workshop) if counting else count}."
        )
        st.caption(steps.advice(workshop, room.search is not None))
        if error_message := st.session_state.get(_REFUSAL) or room.error_message:
            st.error(as_text(error_message))
        for place, step in enumerate(room.next_steps()):
            _step_button(room, step, primary=not (place or workshop.ended))
    with st.container(horizontal=True, gap="xsmall"):
        _step_button(room, steps.names_switch(workshop))
        if not workshop.ended:
            _step_button(room, steps.joining_switch(workshop))
    with st.expander("People"):
        done = wording.done_by(workshop)
        for person in workshop.people:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(
                    person.name + " (waiting)" * (counting and person.id not in done),
                    width="stretch",
                )
                with st.popover("Remove", type="tertiary", key=f"person_{person.id}"):
                    st.button(
                        "Erase their name, answers and votes",
                        key=f"erase_{person.id}",
                        on_click=_attempt,
                        args=(partial(room.remove, person.id),),
                    )


def _step_button(room: Room, step: str, primary: bool = False) -> None:
    st.button(
        steps.step_named(step).label,
        key=f"step_{step}",
        type="primary" if primary else "secondary",
        width="stretch",
        on_click=_debounced if step in steps.STEPS else _attempt,
        args=(partial(room.take_step, step),),
    )


def _debounced(step: Callable[[], None]) -> None:
    """The next step appears under the pointer, and a double click must not take that too."""
    last = st.session_state.get(_LAST_STEP)
    if last is None or time.monotonic() - last >= DOUBLE_CLICK_SECONDS:
        _attempt(step)
        st.session_state[_LAST_STEP] = time.monotonic()


def _attempt(action: Callable[[], None]) -> None:
    st.session_state.pop(_REFUSAL, None)
    try:
        action()
    except MosaError as error:
        st.session_state[_REFUSAL] = str(error)


def _show_downloads(room: Room) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        for words, name, kind, content in (
            ("Minutes", "minutes.html", "text/html", lambda: minutes_html(room.workshop)),
            ("CSV", "minutes.csv", "text/csv", lambda: minutes_csv(room.workshop)),
        ):
            icon = ":material/download:"
            st.download_button(words, content, name, kind, icon=icon, on_click="ignore")
        if st.button("Delete"):
            confirm_deletion(room.workshop.id, room.workshop.title)
