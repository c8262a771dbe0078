"""The checks, each as a picture with a verdict and what to do next."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard.consult.state import Consult
from dashboard.figures import curve_match as curve_figures
from dashboard.figures import evidence as figures
from dashboard.figures.survival import kaplan_meier_figure
from dashboard.figures.tipping import tipping as tipping_figure
from dashboard.session import current_session
from dashboard.views.common import bound, chart, plain, require_fit, show_finding, text_table
from dashboard.wording import checks, curve_match, survival_checks, tipping
from dashboard.wording.findings import Finding
from dashboard.wording.quantities import Terms
from dashboard.wording.study import provenance, sources
from och_core import Model


def show() -> None:
    st.title("Evidence", anchor=False)
    if (fitted := require_fit()) is None:
        return
    study = fitted.model
    consult = _choose_outcome(study)
    model, patient = study.outcomes[consult.outcome], consult.patient(study)
    if model.profile.trial_only:
        st.info(plain(checks.trial_only(model)))
    else:
        st.info(checks.NOT_PROOF)
        _hull(model)
        (_survival if model.evidence.survival else _curves)(model)
        _weights(model)
        _overlap(model, patient)
        _rehearsal(model)
        _comparison(model)
        _tipping_point(model, patient)

    st.header("About the data", anchor=False)
    for paragraph in filter(str.strip, study.setup.about.split("\n\n") if study.setup else []):
        st.markdown(plain(paragraph))
    for warning in model.warnings:
        st.warning(plain(warning))
    lines = [*sources(model.profile), *model.notes, model.density_origin, provenance(study)]
    st.markdown("\n".join(f"- {plain(line)}" for line in lines))


def _choose_outcome(study: Model) -> Consult:
    """The outcome here is the one that is open in the consult."""
    workspace = current_session().workspace
    consult = Consult.on(study, workspace.consult)

    def store(outcome: int) -> None:
        workspace.consult = replace(consult, outcome=outcome)

    if len(study.outcomes) > 1:
        names = [Terms(model.profile).title for model in study.outcomes]
        labels = [name + f" ({i + 1})" * (names.count(name) > 1) for i, name in enumerate(names)]
        binding = bound("evidence-outcome", consult.outcome, store)
        st.selectbox("Outcome: each has its own checks", range(len(labels)), format_func=labels.__getitem__, **binding)
    return consult


def _heading(finding: Finding) -> Finding:
    st.header(finding.question, anchor=False)
    show_finding(finding, f"{plain(finding.verdict)}\n\n**What to do.** {plain(finding.advice)}")
    return finding


def _hull(model: Model) -> None:
    finding = _heading(checks.hull_finding(model))
    chart(figures.hull(model), finding.verdict)
    st.caption(survival_checks.HULL_EXPLAINED if model.evidence.survival else checks.HULL_EXPLAINED)


def _curves(model: Model) -> None:
    finding, profile = _heading(curve_match.curves_finding(model)), model.profile
    if (check := model.evidence.curves) is None:
        return
    chart(curve_figures.outcomes(profile, check), finding.verdict)
    st.caption(curve_match.EXPLAINED_BY_LEVEL if profile.scale.is_discrete else curve_match.EXPLAINED)
    if profile.scale.type != "binary":
        with st.expander("Patient by patient", expanded=check.verdict != "passed"):
            chart(curve_figures.tenths(profile, check), "How many patients ended in each tenth of their own curve")
            st.caption(curve_match.TENTHS_EXPLAINED)


def _survival(model: Model) -> None:
    finding = _heading(survival_checks.survival_finding(model))
    chart(kaplan_meier_figure(model), finding.verdict)
    st.caption(survival_checks.KAPLAN_MEIER_EXPLAINED)


def _weights(model: Model) -> None:
    finding = _heading(checks.weights_finding(model))
    chart(figures.weights(model), finding.verdict)
    if model.evidence.survival:
        st.caption(survival_checks.WEIGHTS_EXPLAINED)


def _overlap(model: Model, patient: pd.DataFrame) -> None:
    _heading(checks.overlap_finding(model))
    st.markdown(f"**The patient on screen.** {plain(checks.patient_cover(model.eligibility(patient)[0]))}")
    chart(figures.balance(model), "How far trial and cohort differ in each covariate. The table below has the numbers.")
    text_table(pd.DataFrame(checks.balance_table(model)).T, "Trial against cohort, covariate by covariate")
    st.caption(checks.BALANCE_EXPLAINED)


def _rehearsal(model: Model) -> None:
    finding = _heading(checks.rehearsal_finding(model))
    if model.evidence.rehearsal:
        chart(figures.rehearsal(model, model.evidence.rehearsal), finding.verdict)


def _comparison(model: Model) -> None:
    st.header("What does each source say alone?", anchor=False)
    verdict = checks.comparison_in_words(model)
    st.markdown(plain(verdict))
    chart(figures.comparison(model), verdict)


def _tipping_point(model: Model, patient: pd.DataFrame) -> None:
    st.header(tipping.QUESTION, anchor=False)
    stakes = tipping.Stakes.of(model, patient)
    st.markdown(plain(stakes or tipping.NOBODY))
    if stakes:
        chart(tipping_figure(stakes), str(stakes))
        st.caption(tipping.UNTESTABLE)
