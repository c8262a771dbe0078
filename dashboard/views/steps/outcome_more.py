"""What few outcomes need: missing values, their own rows, units, type, range and the rarer kinds of follow-up."""

from functools import partial

import streamlit as st

from dashboard import edits
from dashboard.views.steps.extras import under_more
from dashboard.views.steps.follow_up import FollowUpControls, landmark
from dashboard.views.steps.form import Form
from dashboard.views.steps.outcome_levels import MOST_GRADES, outcome_labels, yes_or_no
from dashboard.views.steps.tidying import any_column, convert_unit, keep_rows, missing_values
from och_core import Setup
from och_core.domain.scale import OUTCOME_TYPES
from och_core.setup import Side

_SCORES = {False: "The score itself", True: "A change from baseline"}


def show(form: Form, index: int) -> None:
    chosen = form.setup.outcomes[index]
    sides = [side for side in form.workspace.sides if chosen.columns(side).column in form.draft.table(side)]
    for cell, side in zip(st.columns(len(form.workspace.sides)), sides, strict=False):
        with cell:
            _more_of_file(form, index, side)
    if chosen.is_time_to_event:
        under_more([landmark(form, index)], across=2)
        return
    if not chosen.yes and len(labels := outcome_labels(form, index)) > MOST_GRADES:
        yes_or_no(form, index, labels)
    kind, *cells = st.columns(3)
    with kind:
        types = {name: name for name in OUTCOME_TYPES}
        form.one_of(
            "Outcome type",
            f"type-{index}",
            types,
            chosen.type,
            lambda setup, new: setup.with_outcome(index, type=new),
            placeholder="Detect it",
        )
    ends = form.workspace.editing.bounds.get(index) or chosen.bounds or (None, None)

    def bound(end: int, setup: Setup, value: float | None) -> Setup:
        low, high = (value if at == end else old for at, old in enumerate(ends))
        is_half = (low is None) != (high is None)
        form.workspace.editing.bounds = {index: (low, high)} if is_half else {}
        return setup.with_outcome(index, bounds=None if low is None or high is None else (low, high))

    for end, (cell, label) in enumerate(zip(cells, ("Lowest possible", "Highest possible"), strict=True)):
        with cell:
            form.number(label, f"bound-{index}-{end}", ends[end], partial(bound, end))
    if ends.count(None) == 1:
        st.caption("Give the other end too. Until then, neither is used.")


def _more_of_file(form: Form, index: int, side: Side) -> None:
    chosen = form.setup.outcomes[index]
    columns, key = chosen.columns(side), f"outcome-{index}"
    under_more(FollowUpControls(form, index, side).extras)
    timing = (columns.event, columns.start, columns.last_contact, columns.entry, columns.treatment_start)
    for name in dict.fromkeys((columns.column, *timing, columns.exposure)):
        if name is not None and name in form.draft.table(side):
            missing_values(form, side, name, key)
    if not chosen.is_time_to_event:
        convert_unit(form, side, columns.column or "", key)
        form.one_of(
            f"The {side}'s column holds",
            f"{side}-change-{index}",
            _SCORES,
            columns.is_change,
            lambda setup, is_change: edits.in_both(setup, index, side, is_change=is_change),
            placeholder="Judge by its values",
        )
    label, first = f"{side.capitalize()}: column that picks this outcome's rows", next(iter(dict(columns.keep)), None)
    if column := any_column(form, side, label, f"{side}-rows-{index}", first):
        keep_rows(form, side, column, index)
