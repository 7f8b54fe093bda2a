"""Data in, Plotly figures and sentences out. Nothing here knows of Streamlit."""
