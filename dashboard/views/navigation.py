"""Which pages there are."""

import streamlit as st

from dashboard.locations import ASSETS
from dashboard.session import current_session
from dashboard.views import data, evidence, exclusions, fitting, learn, patient, patient_list
from dashboard.views.common import PAGES_KEY, guarded

_PAGES = {
    "data": ("1 · Data", data.show),
    "exclusions": ("2 · Exclusions", exclusions.show),
    "fit": ("3 · Fit", fitting.show),
    "patient": ("4 · Patient", patient.show),
    "evidence": ("Evidence", evidence.show),
    "list": ("Patient list", patient_list.show),
    "learn": ("Learn", learn.show),
}
_CONSULT_PAGES = ("patient", "evidence", "list")


def run() -> None:
    st.set_page_config("OCH", str(ASSETS / "logo.svg"), layout="wide")
    st.logo(str(ASSETS / "logo.svg"))
    st.html(ASSETS / "page.css")
    with guarded():
        launch = current_session().launch
        pages = {
            name: st.Page(
                show, title=title.split(" · ")[-1] if launch.study else title, url_path=name, default=name == "patient"
            )
            for name, (title, show) in _PAGES.items()
            if (name in _CONSULT_PAGES or not launch.study) and not (name == "list" and launch.demo)
        }
        st.session_state[PAGES_KEY] = pages
        page = st.navigation(list(pages.values()), position="top")
        with st.container(key="wide" if page is pages["patient"] else "narrow"):
            page.run()
