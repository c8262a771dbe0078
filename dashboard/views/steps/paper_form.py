"""Step 5, with a paper: its figures, in the order in which it prints them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import streamlit as st

from dashboard.views.common import plain
from dashboard.views.steps import exclusions, paper_results
from dashboard.views.steps.form import Form
from dashboard.views.steps.paper_cells import Change, arm_cells, arm_headings, cell, paper_of, row
from dashboard.wording.paper import match_in_words, result_in_words
from dashboard.wording.setup import ONLY_WORDS
from och_core import InputError, Setup
from och_core.building.published.cells import labelled_shares
from och_core.building.published.stand_ins import baseline_names
from och_core.domain.covariates import describe_covariate
from och_core.domain.labels import name_key
from och_core.setup.published import Pair

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

QUESTION = "What does the trial's paper say?"
_MOST_CELLS = 6


def show(form: Form) -> None:
    cell(
        form,
        "Citation",
        "citation",
        paper_of(form.setup).citation,
        lambda setup, text: replace(setup, published=replace(paper_of(setup), citation=text)),
        placeholder="First author, journal and year. The consult and the handout name it",
        label_visibility="visible",
    )
    if not form.draft.has_files:
        _as_fitted(form)
        return
    st.caption("Paste each figure as it is printed. Of a trial with more arms, enter the two that you compare.")
    arm_headings(form)
    cells = row("Patients randomised")[1]
    arm_cells(form, cells, "Patients", "patients", paper_of(form.setup).counts, _with_patients, "150")
    form.say("paper", outcome=None, column=None)

    st.subheader("Exclusion criteria", anchor=False)
    exclusions.criteria(form)

    st.subheader("Table 1", anchor=False)
    st.caption("Whichever lines it has, for all patients or for either arm. A number may be a median, or in bands.")
    for name, label in _lines(form.setup).items():
        _line(form, name, label)
        form.say("paper", outcome=None, column=name)
    form.say("paper", outcome=None)

    st.subheader("Results", anchor=False)
    paper_results.show(form)


def _as_fitted(form: Form) -> None:
    """An opened study has no cohort to hold new figures against."""
    st.caption(ONLY_WORDS)
    exclusions.criteria(form)
    if fitted := form.workspace.current:
        profiles = [outcome.profile for outcome in fitted.model.outcomes]
        st.markdown("\n\n".join(map(plain, (match_in_words(profiles[0]), *map(result_in_words, profiles)))))


def _with_patients(setup: Setup, change: Change) -> Setup:
    patients: Pair = change(paper_of(setup).counts)
    return replace(setup, published=replace(paper_of(setup), patients=patients))


def _with_line(name: str, setup: Setup, text: str) -> Setup:
    return replace(setup, published=paper_of(setup).with_line(name, text))


def _lines(setup: Setup) -> dict[str, str]:
    """The name of each line that can be matched, and its label."""
    lines = {name: setup.column(name).label or name for name in setup.covariates}
    typed = {name_key(name): name for name, _ in paper_of(setup).lines}
    for outcome in setup.outcomes:
        if (names := baseline_names(outcome)) and (outcome.cohort.baseline or setup.cohort.before):
            name = next((typed[name] for name in names if name in typed), outcome.score_covariate)
            lines.setdefault(name, f"{outcome.name or outcome.measure} at baseline")
    return lines


def _levels(form: Form, name: str) -> tuple[str, ...]:
    try:
        values = form.draft.values("cohort", name)
        return describe_covariate(name, {"cohort": values}, form.setup.column(name).categorical).levels
    except InputError:
        return ()


def _line(form: Form, name: str, label: str) -> None:
    text, levels = paper_of(form.setup).line(name), _levels(form, name)
    shares, (_, place) = labelled_shares(text), row(label, cells=1)
    if 0 < len(levels) <= _MOST_CELLS and (not text or (shares and shares.keys() <= set(levels))):
        _shares(form, place[0], name, label, levels)
        return
    example = f"{levels[0]}: 52%; {levels[-1]}: 10%" if levels else "Mean (SD), as 54.2 (8.1)"
    with place[0]:
        cell(form, label, f"line-{name}", text, partial(_with_line, name), placeholder=example)


def _shares(form: Form, place: "DeltaGenerator", name: str, label: str, levels: Sequence[str]) -> None:
    def edit(level: str, setup: Setup, text: str) -> Setup:
        # Those two signs part the line's cells.
        shares = labelled_shares(paper_of(setup).line(name)) | {level: text.replace(":", " ").replace(";", ",").strip()}
        return _with_line(name, setup, "; ".join(f"{own}: {shares[own]}" for own in levels if shares.get(own)))

    shares, names = labelled_shares(paper_of(form.setup).line(name)), dict(form.setup.column(name).names)
    with place, st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for level in levels:
            word = names.get(level) or level
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", width="content", wrap=False):
                st.markdown(plain(word), width="content")
                key, shown = f"share-{name}-{level}", shares.get(level, "")
                cell(form, f"{label}: {word}", key, shown, partial(edit, level), placeholder="n (%)", width=130)
