"""MOSA Workbench. Start it with `mosa app` or `streamlit run app.py`."""

import streamlit as st

if __name__ == "__main__":  # Streamlit runs this file for every visit
    from mosa_core.ui.navigation import show_app

    show_app()
else:  # and imports it once, to start the server
    from mosa_core.ui.server.startup import server_parts

    app = st.App(__file__, **server_parts())
