"""Step 5: whom the trial turned away."""

from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from dashboard.figures.populations import populations
from dashboard.views.common import chart, plain, text_table
from dashboard.views.steps.form import Form
from dashboard.wording.flow import consort
from dashboard.wording.setup import ONLY_WORDS, rule_in_words
from och_core import Rule, Setup, Study
from och_core.domain.labels import distinct_labels
from och_core.domain.numbers import holds_numbers
from och_core.domain.rules import CATEGORY_OPERATORS, OPERATORS, Condition
from och_core.setup import SIDES
from och_core.suggesting import labels_in, suggest_rules

QUESTION = "Whom did the trial turn away?"


def show(form: Form) -> None:
    if not form.draft.has_files:
        st.caption(ONLY_WORDS)
        criteria(form)
        return
    st.markdown(
        "Enter its exclusion criteria, even if they remove nobody: they mark whose results are extrapolated. "
        "The cohort keeps everyone."
    )
    _new_rule(form)
    rules, picture = st.columns(2, gap="medium")
    study = form.draft.review.study
    with rules, st.container(gap="xsmall"):
        for rule in _listed(form, form.setup):
            _criterion(form, rule)
        form.say_the_rest()
        if study:
            _suggestions(form, study)
            text_table(pd.DataFrame(consort(study.profile)).T, "The trial's patients, and how many each rule removes")
    with picture, st.container(gap="xsmall"):
        if study:
            _picture(study)
        else:
            st.caption("Once the earlier steps are settled, this shows whom the rules remove.")


def criteria(form: Form) -> None:
    """The rules alone, without what they remove from a trial's file."""
    if not form.draft.has_files:
        st.markdown("\n".join(f"- {plain(rule_in_words(r, form.setup))}" for r in form.setup.rules) or "No criteria.")
        return
    _new_rule(form)
    for rule in _listed(form, form.setup):
        _criterion(form, rule)
    form.say("rules")


def _listed(form: Form, setup: Setup) -> tuple[Rule, ...]:
    """The rules that are on, and those that were switched off, each in its place."""
    return tuple(dict.fromkeys([*form.workspace.editing.rules, *setup.rules]))


def _switch(form: Form, rule: Rule, setup: Setup, is_on: bool = True) -> Setup:
    form.workspace.editing.rules = listed = tuple(dict.fromkeys([*_listed(form, setup), rule]))
    return replace(setup, rules=tuple(one for one in listed if (is_on if one == rule else one in setup.rules)))


def _remove(form: Form, rule: Rule, setup: Setup) -> Setup:
    setup, editing = _switch(form, rule, setup, False), form.workspace.editing
    editing.rules = tuple(other for other in editing.rules if other != rule)
    return setup


def _criterion(form: Form, rule: Rule) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        binding = form.bind(f"rule-{rule!r}", rule in form.setup.rules, partial(_switch, form, rule))
        st.toggle(f"Exclude: **{plain(rule_in_words(rule, form.setup))}**", width="stretch", wrap=True, **binding)
        form.button("Remove", f"remove-{rule!r}", partial(_remove, form, rule))
    for column in rule.columns:
        form.say("rules", "file", column=column)


def _new_rule(form: Form) -> None:
    editing = form.workspace.editing
    if earlier := editing.conditions:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Exclude patients with **{plain(rule_in_words(Rule.all_of(earlier), form.setup))}**, and…")
            st.button("Cancel", on_click=setattr, args=(editing, "conditions", ()))
    *cells, last = st.columns([3.4, 1.5, 2, 2.6], gap="xsmall", vertical_alignment="bottom")
    condition = _condition(form, f"{len(_listed(form, form.setup))}-{len(earlier)}", cells)
    with last, st.container(horizontal=True, gap="xsmall", wrap=False):
        adds, joins = (
            st.button("Add the rule"),
            st.button("And…", help="Exclude only those who also meet another condition"),
        )
    if not (adds or joins):
        return
    conditions = (*earlier, *filter(None, [condition]))
    if not conditions or (joins and not condition):
        st.error("Give the rule a value first.")
        return
    editing.conditions = conditions if joins else ()
    if adds:
        form.workspace.change(_switch(form, Rule.all_of(conditions), form.workspace.setup))
    st.rerun()


def _condition(form: Form, key: str, cells: list["st.delta_generator.DeltaGenerator"]) -> Condition | None:
    draft, setup, known = form.draft, form.setup, form.draft.upload("trial").column_lines
    barred = {setup.treatment, setup.trial.visit, setup.trial.patient}
    barred |= {name for one in setup.outcomes for name in (one.trial.column, one.trial.event)}
    names = dict.fromkeys([*setup.covariates, setup.baseline, *known])
    lines = {name: known[name] for name in names if name in known and name not in barred}
    label = "… whose" if form.workspace.editing.conditions else "Exclude patients whose"
    name = cells[0].selectbox(
        label, list(lines), format_func=lines.__getitem__, key="picker-rule", filter_mode="contains"
    )
    if name is None:
        return None
    # A category that the trial excluded occurs only in the cohort.
    columns = [draft.values(side, setup.name_in(side, name)) for side in SIDES]
    labels = list(distinct_labels(label for column in columns for label in labels_in(column)).values())
    value: float | str | None
    if holds_numbers(columns[0]) and not setup.column(name).categorical and not 0 < len(labels) <= 2:
        operator = cells[1].selectbox("Comparison", OPERATORS)
        value = cells[2].number_input("Value", value=None, format="%g", key=f"number-{key}-{name}")
    else:
        operator, named = cells[1].selectbox("Comparison", CATEGORY_OPERATORS), dict(setup.column(name).names)
        value = cells[2].selectbox("Value", labels, None, lambda code: named.get(code, code), f"label-{key}-{name}")
    return None if value is None else Condition(name, operator, value)


def _suggestions(form: Form, study: Study) -> None:
    known = _listed(form, form.setup)
    offered = suggest_rules(study.profile, study.cohort.values)
    if rules := [rule for rule in offered if rule not in known and rule.column in form.draft.table("trial")]:
        st.caption("The trial has nobody here, though the cohort has. Was that a criterion? Click to add it.")
        with st.container(horizontal=True, gap="xsmall"):
            for rule in rules:
                label = f"\\+ {plain(study.profile.describe_rule(rule))}"
                form.button(label, f"suggested-{rule!r}", partial(_switch, form, rule))


def _picture(study: Study) -> None:
    profile, away = study.profile, study.turned_away
    st.markdown(
        f"The trial would have turned away **{away.sum():,} of the cohort's {len(study.cohort):,}** patients "
        f"({away.mean():.0%})."
        if away.any()
        else "No rule marks any of the cohort's patients yet."
    )
    ruled = [position for rule in profile.rules if (position := profile.position(rule.column)) is not None]
    labels = [covariate.label for covariate in profile.covariates]
    position = st.selectbox(
        "Compare trial and cohort along",
        range(len(labels)),
        ruled[-1] if ruled else 0,
        labels.__getitem__,
        label_visibility="collapsed",
    )
    chart(populations(study, position), f"Trial and cohort along {labels[position]}, with the excluded region shaded")
