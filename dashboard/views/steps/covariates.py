"""Step 4: what was known of each patient before treatment."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.views.common import plain
from dashboard.views.steps import adjusting, words
from dashboard.views.steps.form import Form
from dashboard.views.steps.tidying import as_codes, bands, convert_unit, match_labels, merge, missing_values
from dashboard.wording.quantities import capitalised
from dashboard.wording.setup import ONLY_WORDS, glimpse
from och_core import Setup
from och_core.domain.covariates import Covariate
from och_core.domain.labels import distinct_labels, is_number
from och_core.domain.numbers import holds_numbers
from och_core.limits import MAX_COVARIATES
from och_core.setup import SIDES
from och_core.suggesting import labels_in, unmatched_labels

QUESTION = "What was known of each patient beforehand?"
_WIDTHS = (2.4, 3, 2.6, 2.2)
_MOST_CODES = 12


def show(form: Form) -> None:
    if form.draft.has_files:
        st.markdown(
            "Each detail (covariate) becomes a slider or a selector. Include all that the trial's entry criteria "
            "mention, and **nothing measured after treatment began**."
        )
        _add(form)
        form.say("covariates", column=None)
    else:
        st.caption(ONLY_WORDS)
    if form.setup.covariates:
        files = ("In the cohort", "") if form.draft.has_paper else ("In the trial", "In the cohort")
        headings = (*files, "Name on screen, with its unit")
        with st.container(key="column-headings"):
            for cell, heading in zip(st.columns(_WIDTHS, gap="xsmall"), headings, strict=False):
                cell.caption(heading)
    for name in form.setup.covariates:
        _row(form, name)
    for index in range(len(form.setup.outcomes)):
        _current_score(form, index)
    if form.draft.has_files:
        adjusting.show(form)


def _add(form: Form) -> None:
    setup, suggester = form.setup, form.draft.suggester
    offers = [offer for offer in form.draft.covariate_offers if offer.column not in setup.covariates]

    def add(setup: Setup, column: str | None) -> Setup:
        return suggester.with_covariates(setup, dict.fromkeys([*setup.covariates, column])) if column else setup

    form.column(
        "Add a detail",
        "add-covariate",
        "trial",
        None,
        add,
        offers,
        [*setup.covariates, setup.treatment, *(one.trial.column for one in setup.outcomes)],
        placeholder="Add a detail: the safest come first, each with the reason. Type to search.",
        label_visibility="collapsed",
        disabled=len(setup.covariates) >= MAX_COVARIATES,
    )


def _row(form: Form, name: str) -> None:
    draft, said, theirs = form.draft, form.setup.column(name), form.setup.name_in("cohort", name)
    own, other, label, actions = st.columns(_WIDTHS, gap="xsmall", vertical_alignment="center")
    column = draft.upload("trial").survey.get(name) if draft.has_files else None
    offers = draft.covariate_offers if draft.has_files else []
    reason = next((plain(capitalised(offer.reason)) for offer in offers if offer.column == name), None)
    own.markdown(f"**{plain(name)}** :small[{plain(glimpse(column))}]" if column else f"**{plain(name)}**", help=reason)
    with label:
        words.label(form, name, name, label_visibility="collapsed")
    if not draft.has_files:
        other.markdown(plain(theirs))
        words.code_names(form, name, _fitted_codes(form, name))
        return
    if not draft.has_paper:
        with other:
            _in_cohort(form, name)
    found = [labels_in(draft.values(side, form.setup.name_in(side, name))) for side in SIDES]
    labels = list(distinct_labels(label for own in found for label in own).values())
    are_few = bool(found[0]) and len(labels) <= _MOST_CODES
    are_codes = are_few and all(map(is_number, labels)) and (said.categorical or len(labels) == 2)
    must_match = any(issue.severity != "warning" for issue in form.about("covariates", column=name))
    with actions, st.container(horizontal=True, gap="xsmall", wrap=False):
        with form.popover(
            "Values",
            key=f"values-{name}",
            help="Name, match or mark its values, convert its unit, or cut it into bands",
        ):
            _values(form, name, labels if are_few else [], are_codes)
            if not must_match:
                _match(form, name)
        form.button("Remove", f"remove-{name}", partial(_without, name))
    if must_match:
        _match(form, name)
    if are_codes:
        words.code_names(form, name, labels)
    form.say("covariates", "names", column=name)
    for side in SIDES:
        form.say("file", side=side, column=form.setup.name_in(side, name))


def _in_cohort(form: Form, name: str) -> None:
    form.column(
        f"{plain(name)} in the cohort",
        f"cohort-of-{name}",
        "cohort",
        form.setup.name_in("cohort", name),
        lambda setup, new: setup.with_column(name, cohort=None if new == name else new),
        label_visibility="collapsed",
    )


def _match(form: Form, name: str) -> None:
    trial, cohort, theirs = form.draft.table("trial"), form.draft.table("cohort"), form.setup.name_in("cohort", name)
    if name in trial and theirs in cohort:
        match_labels(form, theirs, *unmatched_labels(trial[name], cohort[theirs]), f"covariate-{name}")


def _without(name: str, setup: Setup) -> Setup:
    return replace(setup, covariates=tuple(other for other in setup.covariates if other != name))


def _values(form: Form, name: str, labels: list[str], are_codes: bool) -> None:
    said = form.setup.column(name)
    as_codes(form, "trial", name)
    if not are_codes and labels and not all(map(is_number, labels)):
        words.code_names(form, name, labels)
    for cell, side in zip(st.columns(2), form.workspace.sides, strict=False):
        if (column := form.setup.name_in(side, name)) in form.draft.table(side):
            with cell:
                missing_values(form, side, column, f"covariate-{name}")
                convert_unit(form, side, column, f"covariate-{name}")
                bands(form, side, column)
                if not holds_numbers(form.draft.table(side)[column]) or said.categorical:
                    merge(form, side, column)


def _fitted_covariate(form: Form, name: str) -> Covariate | None:
    fitted = form.workspace.current
    return next((c for c in fitted.model.sliders.covariates if c.name == name), None) if fitted else None


def _fitted_codes(form: Form, name: str) -> list[str]:
    """Without the files. Names that clash leave no model to ask, and must still be on the page to be mended."""
    covariate = _fitted_covariate(form, name)
    return list(covariate.codes or covariate.levels) if covariate else list(dict(form.setup.column(name).names))


def _current_score(form: Form, index: int) -> None:
    chosen = form.setup.outcomes[index]
    name = chosen.score_covariate
    if name in form.setup.covariates or not (chosen.current_score or form.setup.has_current_score(index)):
        return
    tick, label, _ = st.columns([sum(_WIDTHS[:2]), *_WIDTHS[2:]], gap="xsmall", vertical_alignment="center")
    tick.checkbox(
        f"Ask for the patient's current score: {plain(chosen.name or chosen.measure)} today",
        disabled=not form.draft.has_files,
        wrap=True,
        **form.bind(f"score-{index}", chosen.current_score, lambda s, on: s.with_outcome(index, current_score=on)),
    )
    # Two outcomes, such as two visits of one score, may share their current score.
    if not chosen.current_score or any(
        o.current_score and o.score_covariate == name for o in form.setup.outcomes[:index]
    ):
        return
    with label:
        words.label(form, name, "such as pain score today", label_visibility="collapsed")
    if form.draft.has_files and (form.about("names", column=name) or form.setup.column(name).names):
        words.code_names(form, name, labels_in(form.draft.values("trial", name)))
    form.say("covariates", "names", column=name)
