"""Step 2: the two treatments, in each file."""

from functools import partial

import streamlit as st

from dashboard import edits
from dashboard.views.steps import words
from dashboard.views.steps.form import Form
from dashboard.wording.setup import ONLY_WORDS, counted_values
from och_core import Setup
from och_core.setup import Side
from och_core.suggesting import offer_treatments

QUESTION = "Which two treatments are compared?"
_OFFERS_SHOWN = 3
_MEANINGS = {"control": "control (what it is compared with)", "treated": "treatment under study"}


def show(form: Form) -> None:
    if form.draft.has_files:
        st.markdown("Click each arm's value. Several are pooled into one arm; those that you leave out are not used.")
        for column, side in zip(st.columns(len(form.sides), gap="medium", border=True), form.sides, strict=True):
            with column, st.container(gap="xsmall"):
                _arms(form, side)
    else:
        st.caption(ONLY_WORDS)
    words.arm_names(form)
    form.say("names", "words")


def _arms(form: Form, side: Side) -> None:
    draft, file = form.draft, form.setup.file(side)
    offers = offer_treatments(draft.upload(side).survey, randomised=form.whose(side) == "trial")

    def choose(setup: Setup, column: str | None) -> Setup:
        return edits.treatment(draft.suggester, setup, side, column)

    form.column(form.label(side, "treatment column"), f"{side}-treatment", side, file.treatment, choose, offers)
    if file.treatment is None and offers and (side == "trial" or form.setup.treatment):
        st.caption("It may be one of these. Click it if so.")
        form.offers(side, side, offers[:_OFFERS_SHOWN], choose)
    form.say("treatment", "file", side=side)
    found = draft.values(side, file.treatment)
    if len(values := counted_values(found)) > 1:

        def pool(which: edits.Arm, setup: Setup, chosen: tuple[str, ...]) -> Setup:
            return edits.arm(draft.suggester, setup, side, which, chosen, list(values))

        for which in edits.ARMS:
            label = form.label(side, _MEANINGS[which])
            form.some_of(label, f"{side}-{which}", values, getattr(file, which), partial(pool, which))
    elif found.nunique() > 1:
        st.error(f"This column has {found.nunique():,} different values, so it cannot hold the arms. Choose another.")
    # Of two values, choosing one arm settles the other.
    form.pass_over([issue for issue in form.about("arms", side=side) if issue.severity == "needed"][1:])
    form.say("arms", side=side)
