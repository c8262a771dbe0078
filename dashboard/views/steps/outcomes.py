"""Step 3: up to eight outcomes, one on screen at a time."""

from functools import partial

import streamlit as st

from dashboard import edits
from dashboard.steps import outcome_of
from dashboard.views.common import bound, plain
from dashboard.views.steps import outcome_columns, outcome_meaning
from dashboard.views.steps.form import Form
from dashboard.wording.setup import ONLY_WORDS
from och_core import Setup
from och_core.limits import MAX_OUTCOMES

QUESTION = "What happened to the patients?"
_LONGEST_TAB = 22


def show(form: Form) -> None:
    index = min(form.workspace.editing.outcome, len(form.setup.outcomes) - 1)
    form.pass_over(issue for issue in form.issues if outcome_of(issue, form.setup) not in (None, index))
    chosen = form.setup.outcomes[index]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        _tabs(form, index)
    if not form.draft.has_files:
        st.caption(ONLY_WORDS)
    else:
        outcome_columns.show(form, index)
    if chosen.trial.column or not form.draft.has_files:
        outcome_meaning.show(form, index)


def _tabs(form: Form, index: int) -> None:
    setup, editing = form.setup, form.workspace.editing
    if len(setup.outcomes) > 1:
        unsettled = {outcome_of(issue, setup) for issue in form.issues if issue.severity != "warning"}
        names = [(one.name or one.measure or "new")[:_LONGEST_TAB] for one in setup.outcomes]
        texts = [f"{i + 1} · {plain(name)}{' (unfinished)' * (i in unsettled)}" for i, name in enumerate(names)]
        binding = bound(f"outcome-{texts}", index, partial(setattr, editing, "outcome"))
        st.segmented_control(
            "Outcome on screen",
            range(len(texts)),
            required=True,
            format_func=texts.__getitem__,
            label_visibility="collapsed",
            wrap=True,
            **binding,
        )
    else:
        st.markdown("Start with the main outcome. You can add more, such as a side effect.", width="stretch")
    if not form.draft.has_files:
        return

    def add(setup: Setup) -> Setup:
        editing.outcome = len(setup.outcomes)
        return edits.added_outcome(setup)

    is_full = len(setup.outcomes) >= MAX_OUTCOMES
    hint = f"A study has at most {MAX_OUTCOMES} outcomes." if is_full else None
    is_waiting = not all(one.trial.column for one in setup.outcomes)
    form.button("Add an outcome", f"add-outcome-{len(setup.outcomes)}", add, disabled=is_full or is_waiting, help=hint)
    if len(setup.outcomes) > 1:
        form.button(
            "Remove this one", f"remove-outcome-{len(setup.outcomes)}", partial(edits.removed_outcome, index=index)
        )
