"""The Streamlit app and the `och` command."""
