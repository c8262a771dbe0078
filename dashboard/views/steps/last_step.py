"""Step 6: read the study back, fit it, and keep it."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from html import escape

import streamlit as st

from dashboard.steps import in_place_of, step_of, steps_of
from dashboard.views.common import OUT_OF_DATE, button_to, download, file_stem, go_to, plain, save_button
from dashboard.views.steps.form import Form
from dashboard.wording.checks import VERDICT_NAMES, findings
from dashboard.wording.methods import METHOD_NAMES, METHOD_NOTES, weights_in_words
from dashboard.wording.readback import read_back, read_back_saved
from dashboard.wording.setup import ONLY_WORDS
from dashboard.workspace import Fitted
from och_core import METHODS, InputError, Setup
from och_core.model import OUTDATED
from och_core.setup import SIDES, Side

QUESTION = "Is this the study that you mean?"


def show(form: Form) -> None:
    draft, fitted = form.draft, form.workspace.current
    study = draft.review.study if draft.has_files else None
    text, aside = st.columns([5, 2], gap="medium")
    with text, st.container(gap="xsmall"):
        if study:
            st.caption("Hold this against the trial's published paper. If it differs, a choice is probably wrong.")
            _read_back(read_back(study))
            if notes := dict.fromkeys(note for own in (study, *study.others) for note in own.notes):
                st.expander("How values were counted and filled in", type="compact").markdown(_bullets(notes))
        elif fitted:
            st.caption(ONLY_WORDS)
            _read_back(read_back_saved(fitted.model))
        elif not draft.has_files:
            _why_no_fit(form)
        if draft.has_files:
            _unsettled(form)
            form.show(draft.issues)
    with aside, st.container(gap="xsmall"):
        form.text("Study's title", "title", form.setup.title, lambda s, title: replace(s, title=title))
        with st.container(horizontal=True, gap="xsmall"):
            _options(form)
        if fitted:
            _checks(fitted)
        elif form.workspace.was_fitted and draft.has_files:
            st.warning(OUT_OF_DATE)
    with st.container(key="onward", horizontal=True, vertical_alignment="center"):
        _actions(form, fitted)


def _read_back(parts: list[tuple[str, str]]) -> None:
    rows = "".join(f"<dt>{escape(heading)}</dt><dd>{escape(text)}</dd>" for heading, text in parts)
    st.html(f'<dl class="och-read-back">{rows}</dl>')


def _unsettled(form: Form) -> None:
    for step, title in steps_of(form.setup).items():
        if issues := [issue for issue in form.draft.unsettled if step_of(issue, form.setup) == step]:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{title}** must be settled before the study can be fitted.", width="content")
                button_to(step, f"Go to {title}", primary=False)
            # "Higher is better" says nothing of an outcome in words. Its own step asks in those words.
            form.show([replace(one, options=()) if one.place.control == "direction" else one for one in issues])


def _bullets(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {plain(sentence)}" for sentence in sentences)


def _why_no_fit(form: Form) -> None:
    st.error(plain(form.workspace.words_problem() or "More than words has changed. Load the data to fit again."))


def _options(form: Form) -> None:
    def source(side: Side, setup: Setup, text: str) -> Setup:
        return setup.with_file(side, source=text)

    setup = form.setup
    with st.popover("Sources"):
        for side in SIDES:
            label, value = f"Where the {side} comes from, for the handout", setup.file(side).source
            form.text(label, f"{side}-source", value, partial(source, side), max_chars=max(160, len(value)))
    if not form.draft.has_files:
        return
    with st.popover("Advanced"):
        binding = form.bind("method", setup.method.lower(), lambda setup, method: replace(setup, method=method))
        st.selectbox("Method", METHODS, format_func=METHOD_NAMES.__getitem__, **binding)
        st.caption(METHOD_NOTES.get(setup.method, ""))
        if count := len(setup.confirmed):
            st.markdown(f"You answered {count} question{'s' * (count > 1)} by leaving things as they were.")
            form.button("Ask me again", "ask-again", lambda setup: replace(setup, confirmed=()))


def _checks(fitted: Fitted) -> None:
    if fitted.model.is_outdated:
        st.warning(plain(OUTDATED))
    checked = [outcome for outcome in fitted.model.outcomes if not outcome.profile.trial_only]
    doubts = [
        f"- **{VERDICT_NAMES[finding.tone]}**{f' ({plain(outcome.profile.outcome.name)})' * (len(checked) > 1)}. "
        + plain(finding.question)
        for outcome in checked
        for finding in findings(outcome)
        if finding.tone != "passed"
    ]
    if doubts:
        st.warning("\n".join(["Fitted. These checks did not pass:\n", *doubts]))
    else:
        st.success("Fitted, and every check passed." if checked else "Fitted from the trial alone.")
    with st.container(horizontal=True, gap="xsmall"):
        button_to("evidence", "Evidence", primary=False)
        st.popover("Weights").markdown(_bullets(weights_in_words(fitted.model)))
    st.caption("Closing the page forgets everything. Save the study, and open it again under *Files*, *A saved study*.")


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
    if is_asked:
        bar = st.progress(0.0, "Starting")
        try:
            workspace.fit(bar.progress)
        except InputError:
            bar.empty()
            raise
        go_to("patient")
