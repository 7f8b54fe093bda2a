"""The chart component: it draws a dashboard in place, with the plotly.js that plotly.py ships."""

from importlib.resources import files
from typing import Literal

import streamlit as st
from streamlit.components import v1, v2

_SCRIPT = files("mosa_core.ui").joinpath("dashboard.js").read_text(encoding="utf-8")
_STYLE = files("mosa_core.ui").joinpath("dashboard.css").read_text(encoding="utf-8")
_PLOTLY_FOLDER = str(files("plotly") / "package_data")

Size = Literal["large", "medium", "small", "inset", "aside"]


def show_dashboard(
    dashboard_json: str,
    key: str,
    size: Size,
    *,
    live: bool = False,
    reveal: bool = False,
    pickable: bool = False,
) -> None:
    """Draw or update the dashboard with this key.

    A `live` dashboard skips frames rather than delay the answer to a click. With `reveal`, the page
    scrolls to the dashboard if it is cut off, once for each revision. If it is `pickable`, a click
    on a point that has an id reruns the page, and `picked_on` tells which.
    """
    # Declared only so that Streamlit serves that folder, and nothing loads from the internet.
    library = v1.declare_component("plotly", path=_PLOTLY_FOLDER)
    mount = v2.component(
        "mosa_dashboard",
        html='<div class="mosa-dashboard"></div>',
        js=_SCRIPT,
        css=_STYLE,
        isolate_styles=False,  # plotly.js puts its own style sheet in the document's head
    )
    source = f"component/{library.name}/plotly.min.js"
    options = {"size": size, "live": live, "reveal": reveal, "pickable": pickable, "source": source}
    mount(key=key, data={"dashboard": dashboard_json, **options}, on_picked_change=lambda: None)


def picked_on(key: str) -> str | None:
    """The id of the point that was just clicked on the dashboard with this key."""
    picked = (st.session_state.get(key) or {}).get("picked")
    return picked if isinstance(picked, str) else None
