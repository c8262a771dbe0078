"""Results for a table of patients."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.consult.state import goal_choices
from dashboard.session import current_session
from dashboard.views.common import bound, plain, require_fit
from dashboard.views.files import file_panel, questions_panel
from dashboard.wording.patient import CAVEAT
from dashboard.wording.quantities import Terms
from dashboard.workspace import Workspace
from och_core import Goal
from och_core.checks.reliance import checks_warning
from och_core.patient_list import results_table, to_csv
from och_core.study.labels import matching_columns
from och_core.study.profile import Profile

_SHOWN = 200


def show() -> None:
    st.title("A list of patients", anchor=False)
    if (fitted := require_fit()) is None:
        return
    session, model, profile = current_session(), fitted.model, fitted.model.profile
    names, slot = [covariate.name for covariate in profile.covariates], session.patient_list
    st.markdown(
        f"Upload a table with a row per patient and these columns: {plain(', '.join(names))}. A blank is unknown."
    )
    st.download_button(
        "Download a template", to_csv(profile.typical_patient()), "patients.csv", "text/csv", on_click="ignore"
    )
    file_panel(slot, "list", "The patients")
    if slot.reading is None:
        return
    patients = slot.reading.table
    if not questions_panel(slot, "list", [column for name in names for column in matching_columns(patients, name)]):
        return

    st.header("Results", anchor=False)
    goal, terms = _goal(session.workspace, profile), Terms(profile)
    shown = results_table(model, patients[:_SHOWN], goal)
    shown = shown.drop(columns=shown.columns[1 : patients.shape[1]])  # The first column usually says who it is.
    model.profile.read(patients)  # A bad value further down is reported now, not by a failed download.
    if warning := checks_warning(model):
        (st.error if warning[0] == "failed" else st.warning)(plain(warning[1]))
    st.dataframe(shown, hide_index=True, alt="Each patient's effect, chances and eligibility")
    st.caption(
        plain(
            f"The effect is {profile.arms[1]} minus {profile.arms[0]}; low and high are 95% intervals. Chances run "
            f"from 0 to 1, for the goal: {terms.goal(goal)} {terms.when}. {CAVEAT}"
        )
    )
    st.download_button(
        f"Download results for all {len(patients):,}",
        lambda: to_csv(results_table(model, patients, goal)),
        "results.csv",
        "text/csv",
        type="primary",
        on_click="ignore",
    )


def _goal(workspace: Workspace, profile: Profile) -> Goal:
    """The consult's goal, which can be changed here too."""
    consult = workspace.consult_on(profile)
    goal = consult.goal

    def store(**change: Any) -> None:
        workspace.consult = replace(consult, goal=replace(goal, **change))

    with st.container(horizontal=True):
        if goals := goal_choices(profile):
            binding = bound("goal", goal, lambda chosen: store(direction=chosen.direction, value=chosen.value))
            st.selectbox("Goal", list(goals), format_func=goals.__getitem__, **binding)
        else:
            st.selectbox(
                "Goal", ["at most", "at least"], **bound("way", goal.direction, lambda way: store(direction=way))
            )
            st.number_input("Value", format="%g", **bound("threshold", goal.value, lambda value: store(value=value)))
    return goal
