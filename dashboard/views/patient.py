"""The consult."""

import streamlit as st

from dashboard.consult.component import live_consult
from dashboard.session import OWN, current_session
from dashboard.views.common import go_to, guarded, plain, require_fit
from dashboard.wording.quantities import capitalised


def show() -> None:
    session = current_session()
    if (fitted := require_fit()) is None:
        return
    profile = fitted.model.profile
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        cohort = f" Cohort: {profile.cohort_source}." if profile.cohort_source else ""
        about = capitalised(f"{profile.arms[1]} against {profile.arms[0]}.{cohort}")
        st.markdown(f"**{plain(profile.title or 'Your study')}** · {plain(about)}", width="stretch")
        if not session.launch.study:
            if session.active != OWN and not session.launch.demo and st.button("Use my own data", type="primary"):
                session.active = OWN
                go_to("data")
            if st.button("Change the study"):
                go_to("data")
    _consult()


@st.fragment
def _consult() -> None:
    with guarded():
        session = current_session()
        workspace = session.workspace
        if fitted := workspace.current:
            model, key = fitted.model, f"consult-{session.active}-{fitted.model.fingerprint}"
            workspace.consult = live_consult(model, fitted.limits, workspace.consult_on(model.profile), key)
