"""The cohort's own columns that are adjusted for. They never become sliders."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.views.common import plain
from dashboard.views.steps.form import Form
from dashboard.views.steps.tidying import as_codes, merge, missing_values
from dashboard.wording.setup import WHY_ADJUST
from och_core import Setup
from och_core.limits import MAX_ADJUSTERS

_BUTTONS = 4


def show(form: Form) -> None:
    """Nothing, for a cohort with no column to spare."""
    offers, chosen = form.draft.adjuster_offers, form.setup.adjust_for
    if not (offers or chosen):
        return
    safe = [offer for offer in offers if not offer.caution]
    telling = [offer for offer in safe if "no link" not in offer.reason]
    reasons = {offer.column: offer.reason.partition(";")[0] for offer in telling[:_BUTTONS]}
    names = list(dict.fromkeys([*reasons, *chosen]))
    with st.container(key="adjusting", gap="xsmall"):
        st.markdown(WHY_ADJUST)
        if names:
            texts = {
                name: f"{name} · {reasons[name]}" if name in reasons and len(names) <= 2 * _BUTTONS else name
                for name in names
            }
            form.some_of("Adjust for", "adjust-for", texts, chosen, _chosen, label_visibility="collapsed")
        with st.container(horizontal=True, gap="xsmall", wrap=False):
            if any(offer.column not in names for offer in offers):
                _add(form)
            if len(rest := [offer.column for offer in safe if offer.column not in chosen]) > _BUTTONS:
                label = plain(f"All {len(rest)} without a caution were known beforehand")
                form.button(label, "adjust-for-all", partial(_added, names=rest))
            if in_file := [name for name in chosen if name in form.draft.table("cohort")]:
                with form.popover("Their values", "adjusters-values"), st.container(width=520, gap="xsmall"):
                    _values(form, in_file)
        form.say("adjust")


def _values(form: Form, names: list[str]) -> None:
    name = st.selectbox("Column that is adjusted for", names)
    as_codes(form, "cohort", name)
    missing_values(form, "cohort", name, "adjuster")
    merge(form, "cohort", name)


def _add(form: Form) -> None:
    offers, chosen = form.draft.adjuster_offers, form.setup.adjust_for
    form.column(
        "Add a column to adjust for",
        "add-adjuster",
        "cohort",
        None,
        lambda setup, name: _added(setup, [name] if name else []),
        offers,
        {*form.draft.upload("cohort").column_lines} - ({offer.column for offer in offers} - {*chosen}),
        placeholder="Add another column: those that matter most come first",
        label_visibility="collapsed",
        disabled=len(chosen) >= MAX_ADJUSTERS,
    )


def _chosen(setup: Setup, names: tuple[str, ...]) -> Setup:
    return replace(setup, adjust_for=names)


def _added(setup: Setup, names: list[str]) -> Setup:
    return _chosen(setup, tuple(dict.fromkeys([*setup.adjust_for, *names]))[:MAX_ADJUSTERS])
