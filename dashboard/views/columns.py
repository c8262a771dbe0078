"""Confirm each column's role, in each file."""

from functools import partial

import streamlit as st

from dashboard.choices import SIDES, Side
from dashboard.views.common import bound, bound_to, choose, plain
from dashboard.workspace import Workspace
from och_core.limits import MAX_COVARIATES
from och_core.study.guessing import closest_column, labels_in, unmatched_labels
from och_core.study.numbers import holds_numbers

_ROLES = {
    "treatment": ("Treatment column", None),
    "control": ("Control arm", "What the treatment is compared with. Other arms are left out."),
    "treated": ("Treated arm", None),
    "outcome": ("Outcome after treatment", None),
    "baseline": ("Outcome before treatment", "Optional, but the cohort's makes the results much better."),
    "time": ("Visit column", "Only for a file with one row per visit. The outcome column then holds every visit's."),
    "before": ("Visit before treatment", None),
    "after": ("Visit after treatment", None),
    "patient": ("Patient identifier", "Optional. It pairs a patient's rows, and is never saved."),
}
_LABELS_FROM = {"control": "treatment", "treated": "treatment", "before": "time", "after": "time"}
_OPTIONAL = ("baseline", "time", "patient")


def choose_columns(workspace: Workspace) -> None:
    for column, side in zip(st.columns(2, gap="large"), SIDES, strict=True):
        with column:
            for row in (
                ("treatment",),
                ("control", "treated"),
                ("outcome", "baseline"),
                ("time", "patient"),
                ("before", "after"),
            ):
                for cell, role in zip(st.columns(len(row)), row, strict=True):
                    with cell:
                        _choose_role(workspace, side, role)


def _choose_role(workspace: Workspace, side: Side, role: str) -> None:
    table, roles = workspace.table(side), workspace.choices.roles[side]
    options = list(table.columns)
    if role in _LABELS_FROM:
        if (source := getattr(roles, _LABELS_FROM[role])) is None:
            return
        options = labels_in(table[source])
    label, hint = _ROLES[role]
    choose(
        f"{side.capitalize()}: {label[0].lower()}{label[1:]}",
        options,
        f"{side}-{role}",
        getattr(roles, role),
        partial(workspace.choices.assign, side, table, role),
        help=hint,
        placeholder="None" if role in _OPTIONAL else "Choose",
        disabled=role == "baseline" and bool(roles.time),
    )


def choose_covariates(workspace: Workspace) -> None:
    choices, trial, cohort = workspace.choices, workspace.table("trial"), workspace.table("cohort")

    def keep(names: list[str]) -> None:
        choices.covariates = {name: choices.covariates.get(name) or closest_column(name, cohort) for name in names}

    st.multiselect(
        "Covariates: each becomes a slider or a selector. Leave out anything measured after treatment began.",
        list(trial.columns),
        max_selections=MAX_COVARIATES,
        **bound("covariates", list(choices.covariates), keep),
    )
    for name, other in choices.covariates.items():
        left, middle, right = st.columns([2, 2, 1], vertical_alignment="bottom")
        with left:
            store = partial(choices.covariates.__setitem__, name)
            choose(f"**{plain(name)}** in the cohort", list(cohort.columns), f"cohort-of-{name}", other, store)
        store = partial(choices.labels.__setitem__, name)
        middle.text_input(
            f"{plain(name)}: name on screen, with its unit",
            placeholder=name,
            max_chars=60,
            **bound(f"label-{name}", choices.labels.get(name, ""), store),
        )
        if name in choices.categorical or (holds_numbers(trial[name]) and 2 < len(labels_in(trial[name])) <= 12):
            toggle = partial(choices.mark_categorical, name)
            right.checkbox("Numbers are codes", **bound(f"codes-{name}", name in choices.categorical, toggle))
        if other:
            match_labels(workspace, name, other)
    roles = choices.roles["cohort"]
    if (roles.baseline or roles.time) and choices.roles["trial"].baseline not in choices.covariates:
        st.checkbox(
            "Also ask for the patient's current score (the outcome before treatment)",
            **bound_to(choices, "current_score"),
        )


def match_labels(workspace: Workspace, name: str, other: str) -> None:
    """Where each file has labels that the other lacks, ask which belong together."""
    strays, targets = unmatched_labels(workspace.table("trial")[name], workspace.table("cohort")[other])
    if not strays:
        return
    with st.container(border=True, horizontal=True):
        for stray in strays:
            choose(
                plain(f"The cohort's '{stray}' in {other} is the trial's"),
                targets,
                f"recode-{name}-{stray}",
                workspace.choices.recode.get(name, {}).get(stray),
                partial(workspace.choices.match, name, stray),
                placeholder="Leave it as it is",
                width=300,
            )
