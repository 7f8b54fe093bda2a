"""The Plotly figures, sentences and reports that features share. It does not use Streamlit."""
