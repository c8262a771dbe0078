"""Step 2: whom the trial turned away."""

import pandas as pd
import streamlit as st

from dashboard.figures.populations import populations
from dashboard.session import current_session
from dashboard.views.common import bound_to, button_to, chart, plain, require_files, text_table
from dashboard.wording.flow import consort
from dashboard.workspace import Criterion, Workspace
from och_core import InputError, Rule, Study
from och_core.study.guessing import closest_column, labels_in, suggest_rules
from och_core.study.labels import distinct_labels, distinct_names, recoded
from och_core.study.numbers import holds_numbers
from och_core.study.rules import CATEGORY_OPERATORS, OPERATORS


def show() -> None:
    st.title("Exclusion criteria", anchor=False)
    if not require_files():
        return
    workspace = current_session().workspace
    st.markdown(
        "Whom did the trial turn away? Rules narrow the **trial**. The cohort keeps everyone, and is only marked."
    )
    for number, criterion in enumerate(workspace.criteria):
        _criterion(workspace, criterion, number)
    _new_rule(workspace)
    try:
        study = workspace.study()
    except InputError as error:
        st.error(plain(error))
        return
    _suggestions(workspace, study)

    away = study.turned_away
    counts, picture = st.columns([2, 3], gap="large")
    with counts:
        st.subheader("Who is removed", anchor=False)
        text_table(pd.DataFrame(consort(study.profile)).T, "The trial's patients, and how many each rule removes")
        st.markdown(
            f"The trial would have turned away **{away.sum():,} of the cohort's {len(study.cohort):,}** "
            f"patients ({away.mean():.0%}). Their results are extrapolated."
            if away.any()
            else "No rule marks any of the cohort's patients yet."
        )
        button_to("fit", "Next: fit")
    with picture:
        st.subheader("Trial against cohort", anchor=False)
        _picture(study)


def _criterion(workspace: Workspace, criterion: Criterion, number: int) -> None:
    rule, covariates = criterion.rule, workspace.choices.covariates
    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            text = plain(rule.describe(workspace.choices.labels.get(rule.column)))
            st.toggle(f"Exclude: **{text}**", width="stretch", **bound_to(criterion, "is_on", f"rule-{number}-"))
            st.button("Remove", key=f"remove-{number}", on_click=workspace.criteria.remove, args=(criterion,))
        is_current_score = workspace.choices.current_score and rule.column == workspace.choices.roles["trial"].baseline
        if criterion.is_on and rule.column not in covariates and not is_current_score:
            st.warning(
                f"{plain(rule.column)} is not a covariate. That breaks assumption 3: entry to the trial must depend "
                "only on the covariates. Otherwise the model cannot tell whom this rule excludes."
            )
            column = closest_column(rule.column, workspace.table("cohort"))
            if rule.column == workspace.choices.roles["trial"].baseline:
                column = workspace.choices.roles["cohort"].baseline
            st.button(
                "Add it as a covariate",
                key=f"add-{number}",
                on_click=covariates.__setitem__,
                args=(rule.column, column),
            )


def _new_rule(workspace: Workspace) -> None:
    trial, roles = workspace.table("trial"), workspace.choices.roles["trial"]
    barred = {roles.treatment, roles.outcome, roles.time, roles.patient}
    columns = [name for name in dict.fromkeys([*workspace.choices.covariates, *trial.columns]) if name not in barred]
    first, second, third, last = st.columns([3, 2, 3, 2], vertical_alignment="bottom")
    names = distinct_names(columns, workspace.choices.labels)
    name = first.selectbox("Exclude patients whose", columns, format_func=names.__getitem__)
    if name is None:
        return
    labels = labels_in(trial[name])
    value: float | str | None
    if holds_numbers(trial[name]) and name not in workspace.choices.categorical and set(labels) != {"0", "1"}:
        operator = second.selectbox("Comparison", OPERATORS)
        value = third.number_input("Value", value=None, format="%g", key=f"number-for-{name}")
    else:
        operator = second.selectbox("Comparison", CATEGORY_OPERATORS)
        other = workspace.choices.covariates.get(name)
        if other:  # A category that the trial excluded occurs only in the cohort.
            in_cohort = recoded(workspace.table("cohort")[other], workspace.choices.recode.get(name, {}))
            labels = list(distinct_labels([*labels, *labels_in(in_cohort)]).values())
        value = third.selectbox("Value", labels, None, key=f"label-for-{name}")
    if last.button("Add the rule", width="stretch"):
        if value is None:
            st.error("Give the rule a value first.")
        else:
            workspace.add_rule(Rule(name, operator, value))
            st.rerun()


def _suggestions(workspace: Workspace, study: Study) -> None:
    known = [criterion.rule for criterion in workspace.criteria]
    if rules := [rule for rule in suggest_rules(study.profile, study.cohort.values) if rule not in known]:
        st.caption("The trial has nobody here, though the cohort has. Click to add as a rule:")
        with st.container(horizontal=True):
            for number, rule in enumerate(rules):
                label = f"Exclude {plain(study.profile.describe_rule(rule))}"
                st.button(label, key=f"suggested-{number}", on_click=workspace.add_rule, args=(rule,))


def _picture(study: Study) -> None:
    profile = study.profile
    ruled = [position for rule in profile.rules if (position := profile.position(rule.column)) is not None]
    labels = [covariate.label for covariate in profile.covariates]
    position = st.selectbox("Along", range(len(labels)), ruled[-1] if ruled else 0, labels.__getitem__)
    chart(populations(study, position), f"Trial and cohort along {labels[position]}, with the excluded region shaded")
