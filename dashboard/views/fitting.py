"""Step 3: fit, and say what came of it."""

import streamlit as st

from dashboard.session import current_session
from dashboard.views.common import bound_to, button_to, plain, require_files, save_button, show_finding
from dashboard.wording.checks import findings
from dashboard.wording.methods import METHOD_NAMES, METHOD_NOTES, weights_in_words
from dashboard.workspace import Fitted
from och_core import METHODS, InputError
from och_core.fitting import RECOMMENDED


def show() -> None:
    st.title("Fit", anchor=False)
    if not require_files():
        return
    workspace = current_session().workspace
    profile = workspace.study().profile
    in_trial, in_cohort = sum(profile.trial_flow.analysed), sum(profile.cohort_flow.analysed)
    st.markdown(
        f"The cohort's {in_cohort:,} patients show how the outcome varies from patient to patient. The trial's "
        f"{in_trial:,} show how much of that to believe."
    )
    with st.expander("Advanced", expanded=workspace.method != RECOMMENDED):
        st.selectbox("Method", METHODS, format_func=METHOD_NAMES.__getitem__, **bound_to(workspace, "method"))
        st.caption(METHOD_NOTES[workspace.method])
    if workspace.current:
        _results(workspace.current)
        return
    if workspace.fitted:
        st.warning("The fit is out of date: the data, rules or settings have changed since.")
    if st.button("Fit the study", type="primary"):
        bar = st.progress(0.0, "Starting")
        try:
            workspace.fit(bar.progress)
        except InputError:
            bar.empty()
            raise
        st.rerun()


def _results(fitted: Fitted) -> None:
    st.header("Fitted", anchor=False)
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in weights_in_words(fitted.model)))
    with st.container(horizontal=True):
        button_to("patient", "Next: see a patient")
        button_to("evidence", "See the evidence", primary=False)
    st.subheader("Keep it", anchor=False)
    st.markdown(
        "Reloading or closing the page forgets everything. Save the study, and the way back is to open that file, "
        "under *Data*, *A saved study*."
    )
    save_button(fitted)
    st.subheader("Checks", anchor=False)
    for finding in findings(fitted.model):
        show_finding(finding, plain(f"{finding.question} {finding.verdict}"))
    for warning in fitted.model.warnings:
        st.warning(plain(warning))
