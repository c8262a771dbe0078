"""What a patient will read, shown before the fit, with every word of it to be changed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.views.common import bound_to, plain
from dashboard.views.steps import words
from dashboard.views.steps.form import Form, definitions
from dashboard.wording.last_step import unnamed
from dashboard.wording.preview import patient_preview
from dashboard.wording.quantities import listed
from och_core import Setup
from och_core.domain.profile import Profile
from och_core.domain.sliders import Sliders
from och_core.setup import Side

_MOST_LEVELS = 12


def preview(form: Form, profiles: Sequence[Profile]) -> None:
    with st.container(border=True, gap="xsmall", key="patient-words"):
        st.markdown("**What the patient will read** :small[(with made-up results)]")
        definitions(patient_preview(profiles), "och-preview")
        if names := unnamed(form.setup, profiles):
            st.caption(plain(f"Not yet in your own words: {listed(names)}."))
        st.toggle("Change these words", **bound_to(form.workspace.editing, "is_rewording"))


def editor(form: Form, profiles: Sequence[Profile]) -> None:
    """Words that clash leave no `profiles`, and must still be there to be mended."""
    setup = form.setup
    with st.container(gap="xsmall"):
        words.arm_names(form)
        for index, chosen in enumerate(setup.outcomes):
            if len(setup.outcomes) > 1:
                st.markdown(f"**Outcome {index + 1}**: {plain(chosen.measure or chosen.name)}")
            follow_up = profiles[index].follow_up if profiles else None
            words.all_of_outcome(form, index, has_competing=bool(follow_up and follow_up.has_competing))
        _details(form, profiles)
        form.text("Study's title", "title", setup.title, lambda setup, title: replace(setup, title=title))
        for side in form.workspace.sides:
            label, value = f"Where the {side} comes from", setup.file(side).source
            form.text(label, f"{side}-source", value, partial(_source, side), max_chars=max(160, len(value)))


def _details(form: Form, profiles: Sequence[Profile]) -> None:
    known = {covariate.name: covariate for covariate in Sliders.of(profiles).covariates} if profiles else {}
    for name in known or form.setup.covariates:
        covariate = known.get(name)
        with st.container(key=f"word-{name.encode().hex()}"):
            words.label(form, name, covariate.label if covariate else name)
        codes = list(covariate.codes or covariate.levels) if covariate else list(dict(form.setup.column(name).names))
        if 0 < len(codes) <= _MOST_LEVELS:
            words.code_names(form, name, codes)


def _source(side: Side, setup: Setup, text: str) -> Setup:
    return setup.with_file(side, source=text)
