"""The Streamlit screens that the scripts in `pages/` put together."""
