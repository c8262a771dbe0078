"""Step 6: read the study back, fit it, and keep it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.steps import in_place_of, step_of, steps_of
from dashboard.views.common import OUT_OF_DATE, button_to, download, file_stem, go_to, plain, save_button
from dashboard.views.steps import patient_words
from dashboard.views.steps.form import Form, definitions
from dashboard.wording.last_step import after_fit
from dashboard.wording.methods import METHOD_NAMES, METHOD_NOTES
from dashboard.wording.readback import read_back, read_back_saved
from dashboard.wording.setup import ONLY_WORDS
from dashboard.workspace import Fitted
from och_core import METHODS, InputError
from och_core.model import OUTDATED

QUESTION = "Is this the study that you mean?"


def show(form: Form) -> None:
    draft, fitted = form.draft, form.workspace.current
    study = draft.review.study if draft.has_files else None
    if fitted:
        _checks(fitted)
    elif form.workspace.was_fitted and draft.has_files:
        st.warning(OUT_OF_DATE)
    elif not draft.has_files:
        _why_no_fit(form)
    _unsettled(form)
    text, aside = st.columns([5, 3], gap="small")
    outcomes = (study, *study.others) if study else fitted.model.outcomes if fitted else ()
    profiles = [outcome.profile for outcome in outcomes]
    with text, st.container(gap="xsmall"):
        if form.workspace.editing.is_rewording or not (profiles or draft.has_files):
            patient_words.editor(form, profiles)
        elif study:
            st.caption("Hold this against the trial's published paper. If it differs, a choice is probably wrong.")
            definitions(read_back(study), "och-read-back")
            if notes := dict.fromkeys(note for own in (study, *study.others) for note in own.notes):
                flows = {"trial": study.profile.trial_flow, "cohort": study.profile.cohort_flow}
                is_recounted = any(flows[side].in_file != len(draft.table(side)) for side in form.workspace.sides)
                st.expander("How patients and values were counted", is_recounted, type="compact").markdown(
                    _bullets(notes)
                )
        elif fitted:
            st.caption(ONLY_WORDS)
            definitions(read_back_saved(fitted.model), "och-read-back")
        form.show(draft.issues)
    if profiles:
        with aside:
            patient_words.preview(form, profiles)
    with st.container(key="onward", horizontal=True, vertical_alignment="center"):
        _actions(form, fitted)


def _unsettled(form: Form) -> None:
    for step, title in steps_of(form.setup).items():
        if issues := [issue for issue in form.draft.unsettled if step_of(issue, form.setup) == step]:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{title}** must be settled before the study can be fitted.", width="content")
                button_to(step, f"Go to {title}", primary=False)
            form.show(issues)


def _bullets(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {plain(sentence)}" for sentence in sentences)


def _why_no_fit(form: Form) -> None:
    st.error(plain(form.workspace.words_problem() or "More than words has changed. Load the data to fit again."))


def _advanced(form: Form) -> None:
    setup = form.setup
    with form.popover("Advanced", "advanced"):
        binding = form.bind("method", setup.method.lower(), lambda setup, method: replace(setup, method=method))
        st.selectbox("Method", METHODS, format_func=METHOD_NAMES.__getitem__, **binding)
        st.caption(METHOD_NOTES.get(setup.method, ""))
        if count := len(setup.confirmed):
            st.markdown(f"You settled {count} question{'s' * (count > 1)} in a way that no other control shows.")
            form.button("Ask me again", "ask-again", lambda setup: replace(setup, confirmed=()))


def _checks(fitted: Fitted) -> None:
    if fitted.model.is_outdated:
        st.warning(plain(OUTDATED))
    grade, text = after_fit(fitted.model)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        {"passed": st.success, "unchecked": st.info, "caution": st.warning, "failed": st.error}[grade](plain(text))
        button_to("evidence", "See the evidence", primary=False)


def _actions(form: Form, fitted: Fitted | None) -> None:
    workspace, draft = form.workspace, form.draft
    button_to(in_place_of("exclusions", draft.setup), "Back", primary=False)
    is_asked = False
    if fitted:
        button_to("patient", "See a patient")
        save_button(workspace, fitted)
    else:
        is_asked = st.button("Fit the study", type="primary", disabled=not draft.has_files or bool(draft.unsettled))
    if draft.setup.treatment:
        # A study's own set-up also lists the categories seen, so that the next export's new ones are noticed.
        setup = study.setup if draft.has_files and (study := draft.review.study) else draft.setup
        download(
            "Save the set-up",
            lambda: setup.to_toml().encode(),
            f"{file_stem(workspace)}.toml",
            "application/toml",
            on_click=partial(workspace.mark_saved, draft.setup),
            help="Your choices alone, with no patient's data, to use again on a new export of the files.",
        )
    if draft.has_files:
        _advanced(form)
    if fitted and workspace.is_unsaved:
        st.caption("Closing the page forgets what is not saved.", width="content")
    if is_asked:
        bar = st.progress(0.0, "Starting")
        try:
            workspace.fit(bar.progress)
        except InputError:
            bar.empty()
            raise
        go_to("patient")
