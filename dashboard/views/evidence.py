"""The checks, each as a picture with a verdict and what to do next."""

import pandas as pd
import streamlit as st

from dashboard.consult.outlook import Outlook
from dashboard.figures import evidence as figures
from dashboard.session import current_session
from dashboard.views.common import chart, plain, require_fit, show_finding, text_table
from dashboard.wording import checks
from dashboard.wording.patient import PatientWords
from och_core import Model


def show() -> None:
    st.title("Evidence", anchor=False)
    if (fitted := require_fit()) is None:
        return
    model = fitted.model
    consult = current_session().workspace.consult_on(model.profile)
    words = PatientWords(model, Outlook.of(model, consult.values, consult.goal))
    st.info(checks.NOT_PROOF)
    hull, weights, overlap, rehearsal = checks.findings(model)

    _heading(hull)
    chart(figures.hull(model), hull.verdict)
    st.caption(checks.HULL_EXPLAINED)
    _heading(weights)
    chart(figures.weights(model), weights.verdict)
    _heading(overlap)
    st.markdown(f"**The patient on screen.** {plain(checks.patient_cover(words.outlook.eligibility))}")
    chart(figures.balance(model), "How far trial and cohort differ in each covariate. The table below has the numbers.")
    text_table(pd.DataFrame(checks.balance_table(model)).T, "Trial against cohort, covariate by covariate")
    st.caption(checks.BALANCE_EXPLAINED)
    _heading(rehearsal)
    if model.evidence.rehearsal:
        chart(figures.rehearsal(model, model.evidence.rehearsal), rehearsal.verdict)
    _comparison(model)

    st.header("About the data", anchor=False)
    for warning in model.warnings:
        st.warning(plain(warning))
    lines = [*words.sources, *model.profile.notes, model.density_origin, words.provenance]
    st.markdown("\n".join(f"- {plain(line)}" for line in lines))


def _heading(finding: checks.Finding) -> None:
    st.header(finding.question, anchor=False)
    show_finding(finding, f"{plain(finding.verdict)}\n\n**What to do.** {plain(finding.advice)}")


def _comparison(model: Model) -> None:
    st.header("What does each source say alone?", anchor=False)
    verdict = checks.comparison_in_words(model)
    st.markdown(plain(verdict))
    chart(figures.comparison(model), verdict)
