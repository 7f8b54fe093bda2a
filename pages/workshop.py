"""Open a workshop and lead it. The projector view and the phone page are in workshops/web."""

from importlib.resources import files
from pathlib import Path

import streamlit as st

from mosa_core.errors import MosaError
from mosa_core.ui.navigation import require_router
from mosa_core.ui.server.startup import current_access
from mosa_core.ui.text import as_text
from mosa_core.ui.workshop.console import show_console, shown_room
from mosa_core.ui.workshop.setup_form import show_earlier, show_form

require_router()
st.html(Path(str(files("mosa_core.ui.workshop"))) / "workshop.css")

room = None
try:
    room = shown_room()
except MosaError as error:
    st.error(as_text(str(error)))

if room is not None:
    show_console(room)
else:
    st.title("Workshop", anchor=False)
    st.caption("A room says by phone what matters, and reaches one decision.")
    for column, show in zip(st.columns(2, gap="large"), (show_form, show_earlier), strict=True):
        with column:
            try:
                show()
            except MosaError as error:
                st.error(as_text(str(error)))

access = current_access()
if access is None or not access.key:
    st.info(
        "Only this computer can take part. For phones, start the app with `mosa app --share` "
        "or `make run ARGS=--share`."
    )
