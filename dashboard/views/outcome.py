"""Ask how to speak of the outcome, the treatments and the study."""

from functools import partial

import streamlit as st

from dashboard.choices import SIDES
from dashboard.views.columns import match_labels
from dashboard.views.common import bound, bound_to, plain
from dashboard.workspace import Workspace
from och_core.study.guessing import worded_levels
from och_core.study.labels import recoded
from och_core.study.outcome import OUTCOME_TYPES


def describe_outcome(workspace: Workspace) -> None:
    choices, roles = workspace.choices, workspace.choices.roles["trial"]
    name, unit, when = st.columns(3)
    name.text_input(
        "Outcome's name", placeholder="such as pain score", max_chars=60, **bound_to(choices, "outcome_name")
    )
    unit.text_input("Unit", placeholder="such as points, or mmHg", max_chars=20, **bound_to(choices, "unit"))
    when.text_input("Time point", placeholder="such as 12 weeks", max_chars=40, **bound_to(choices, "time_point"))

    levels = _levels(workspace)
    ends = [f" ({plain(level)})" for level in (levels[0], levels[-1])] if levels else ["", ""]
    directions = {"lower": f"Lower{ends[0]}", "higher": f"Higher{ends[1]}", "neither": "Neither"}
    st.radio(
        "Which is better?",
        list(directions),
        None,
        directions.__getitem__,
        horizontal=True,
        **bound_to(choices, "better"),
    )

    for column, arm, label in zip(st.columns(2), ("control", "treated"), (roles.control, roles.treated), strict=True):
        if label is not None:
            store = partial(choices.arm_names.__setitem__, label)
            column.text_input(
                f"Name of the {arm} arm ({plain(label)})",
                placeholder=label,
                max_chars=40,
                **bound(f"{arm}-name", choices.arm_names.get(label, ""), store),
            )
    with st.expander("More: the outcome's type and range; the study's title and sources"):
        kind, lowest, highest = st.columns(3)
        kind.selectbox(
            "Outcome type", OUTCOME_TYPES, None, placeholder="Detect it", **bound_to(choices, "outcome_type")
        )
        lowest.number_input("Lowest possible", value=None, format="%g", **bound_to(choices, "lowest"))
        highest.number_input("Highest possible", value=None, format="%g", **bound_to(choices, "highest"))
        st.text_input("Title", max_chars=80, **bound_to(choices, "title"))
        for column, side in zip(st.columns(2), SIDES, strict=True):
            column.text_input(f"Where the {side} comes from", max_chars=120, **bound_to(choices, f"{side}_source"))


def _levels(workspace: Workspace) -> list[str]:
    """The outcome's words, lowest first, asking for their order where it is not known."""
    choices = workspace.choices
    name, other = (choices.roles[side].outcome for side in SIDES)
    if name is None or other is None:
        return []
    match_labels(workspace, name, other)
    cohort = workspace.table("cohort")[other]
    words, is_ordered = worded_levels([workspace.table("trial")[name], recoded(cohort, choices.recode.get(name, {}))])
    if not is_ordered or choices.outcome_levels:
        options = list(dict.fromkeys([*words, *choices.outcome_levels]))
        st.multiselect(
            "Pick all of the outcome's words, from lowest to highest", options, **bound_to(choices, "outcome_levels")
        )
        return choices.outcome_levels
    return words
