"""Step 1: where the data come from."""

import pandas as pd
import streamlit as st

from dashboard.choices import SIDES
from dashboard.examples import EXAMPLES, description, example_file
from dashboard.session import OPENED, OWN, SCENARIO, Session, current_session
from dashboard.views.columns import choose_columns, choose_covariates
from dashboard.views.common import bound_to, button_to, go_to, plain, text_table
from dashboard.views.files import file_panel, questions_panel, uploaded
from dashboard.views.outcome import describe_outcome
from dashboard.wording.flow import head_counts
from dashboard.workspace import Workspace
from och_core import InputError, load

_UPLOAD_LABELS = {"trial": "The randomised trial", "cohort": "The observational cohort (routine care)"}


def show() -> None:
    session = current_session()
    st.title("Data", anchor=False)
    sources = {} if session.launch.demo else {OWN: "My own data", OPENED: "A saved study"}
    sources |= {name: f"Example: {name}" for name in EXAMPLES}
    if SCENARIO in session.workspaces:
        sources[SCENARIO] = "Teaching scenario"
    st.radio(
        "Work with", list(sources), format_func=sources.__getitem__, horizontal=True, **bound_to(session, "active")
    )
    if session.active == OPENED:
        _open_study(session)
        return
    _files(session)
    if session.workspace.has_files:
        _set_up(session.workspace)


def _open_study(session: Session) -> None:
    def take(name: str, content: bytes) -> None:
        try:
            session.show(OPENED, Workspace.opened(load(content)))
        except InputError as error:
            session.refusal = f"{name}: {error}"
        else:
            session.refusal = ""

    if uploaded("A study file, saved after a fit", OPENED, ["och"], take):
        if not session.refusal:
            go_to("patient")
        st.rerun()
    if session.refusal:
        st.error(plain(session.refusal))
    if session.workspace.current:
        button_to("patient", "Back to the study that is open")


def _files(session: Session) -> None:
    workspace, is_own = session.workspace, session.active == OWN
    if session.active in EXAMPLES:
        st.info(plain(description(session.active)["about"]))
        st.caption(plain(description(session.active)["terms"]))
    if is_own:
        st.markdown(
            "Both files need the treatment, the outcome, and what was known of each patient beforehand. CSV, "
            "Excel, SPSS, Stata, SAS, Parquet and REDCap files all work. They stay in memory, for this tab only."
        )
    for column, side in zip(st.columns(2, gap="large"), SIDES, strict=True):
        with column:
            label = _UPLOAD_LABELS[side] if is_own else None
            file_panel(workspace.slots[side], side, label, workspace.files_changed)
            if session.active in EXAMPLES or not workspace.slots[side].upload:
                content = example_file(session.active if session.active in EXAMPLES else EXAMPLES[0], side)
                st.download_button(
                    f"Download a {side} file as a template", content, f"{side}.csv", "text/csv", on_click="ignore"
                )
            if not workspace.has_files:
                questions_panel(workspace.slots[side], side, (), workspace.files_changed)


def _set_up(workspace: Workspace) -> None:
    st.header("Which column is which?", anchor=False)
    st.caption("Guessed from names and values. Check each one, above all which arm is which.")
    choose_columns(workspace)
    st.header("What is known before treatment?", anchor=False)
    choose_covariates(workspace)
    st.header("The outcome, in words", anchor=False)
    describe_outcome(workspace)

    st.header("Who is left?", anchor=False)
    for side in SIDES:
        questions_panel(workspace.slots[side], side, workspace.used_columns(side), workspace.files_changed)
    try:
        with st.spinner("Checking the data"):
            study = workspace.study()
    except InputError as error:
        st.error(plain(error))
        if workspace.rules:
            button_to("exclusions", "Change the exclusion criteria", primary=False)
        return
    text_table(pd.DataFrame(head_counts(study.profile)).T, "Patients in each file, and how many are analysed")
    st.caption(
        "\n".join([f"- The outcome is read as {study.profile.scale.type}.", *(f"- {plain(n)}" for n in study.notes)])
    )
    for warning in study.warnings:
        st.warning(plain(warning))
    if workspace.choices.better is None:
        st.info("One thing is left: say above which outcome is better.")
    button_to("exclusions", "Next: exclusion criteria", disabled=workspace.choices.better is None)
