"""The consult."""

from html import escape

import streamlit as st

from dashboard.consult.component import live_consult
from dashboard.consult.state import Consult
from dashboard.consult.templating import frontend
from dashboard.session import OWN, current_session
from dashboard.views.common import go_to, guarded, offer_to_save, require_fit


def show() -> None:
    session = current_session()
    if (fitted := require_fit()) is None:
        return
    st.html(f"<style>{frontend('heading.css')}</style>")
    with st.container(horizontal=True, vertical_alignment="center", key="study-heading"):
        name = escape(session.workspace.title)
        st.html(f'<p class="och-title" title="{name}">{name}</p>')
        if not session.launch.study:
            offer_to_save(session.workspace, fitted)
            if session.active == OWN or session.launch.demo:
                if st.button("Change the study", key="change-study"):
                    go_to("data")
            elif st.button("Use my own data", type="primary"):
                session.active = OWN
                go_to("data")
    _consult()


@st.fragment
def _consult() -> None:
    with guarded():
        session = current_session()
        name, workspace = session.active, session.workspace
        if fitted := workspace.current:
            model, key = fitted.model, f"consult-{name}-{fitted.model.fingerprint}"
            workspace.consult = live_consult(model, Consult.on(model, workspace.consult), key)
