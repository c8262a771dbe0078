"""The script that Streamlit runs."""

from dashboard.views.navigation import run

run()
