"""Where each file has one outcome: its columns, visits and rows and, for a time, its event."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboard import edits
from dashboard.views.common import plain
from dashboard.views.steps.extras import in_view
from dashboard.views.steps.follow_up import FollowUpControls
from dashboard.views.steps.form import Form
from dashboard.wording.setup import counted_values
from och_core import Setup
from och_core.domain.follow_up import TIME_UNITS
from och_core.errors import quoted
from och_core.setup import Side
from och_core.suggesting import Offer, Suggester, labels_in, offer_baselines, offer_events

_OFFERS_SHOWN = 8
_CONTROLS = ("outcome", "baseline", "event", "rows", "visits", "file", "start", "entry", "exposure")
Choice = Callable[[Suggester, Setup, int, Side, str | None], Setup]


def show(form: Form, index: int) -> None:
    chosen = form.setup.outcomes[index]
    if form.draft.has_paper and chosen.trial_only:
        st.caption("Only the paper reports this outcome. Its figures are under *The paper*.")
        return
    if chosen.trial.column is None:
        form.pass_over(form.about("outcome", side="cohort"))
        _likely(form, index)
    for side in form.sides if chosen.trial.column else form.sides[:1]:
        if side == "trial" or not chosen.trial_only:
            _file(form, index, side)
    if chosen.trial.column and (chosen.trial_only or chosen.cohort.column is None):
        st.checkbox(
            "Only the trial recorded this outcome. It is then shown from the trial alone, and not extrapolated.",
            **form.bind(f"trial-only-{index}", chosen.trial_only, lambda s, on: s.with_outcome(index, trial_only=on)),
        )
    form.say(*_CONTROLS)


def _offers(form: Form, index: int, side: Side) -> list[Offer]:
    """Another outcome's column is put forward again only where rows tell the two apart, as with PARAMCD."""
    others = [one.columns(side) for at, one in enumerate(form.setup.outcomes) if at != index]
    taken = [columns.column for columns in others if not columns.keep]
    offers = form.draft.outcome_offers(side)
    return [offer for offer in offers if offer.column not in taken]


def _likely(form: Form, index: int) -> None:
    if offers := _offers(form, index, "trial")[:_OFFERS_SHOWN]:
        st.caption(f"Likely outcomes in the {form.whose('trial')}. Click one, or search all columns below.")
        suggester = form.draft.suggester
        form.offers(str(index), "trial", offers, lambda s, column: edits.outcome(suggester, s, index, "trial", column))


def _file(form: Form, index: int, side: Side) -> None:
    chosen, survey = form.setup.outcomes[index], form.survey(side)
    columns, is_timed = chosen.columns(side), chosen.is_time_to_event

    def pick(label: str, role: str, choice: Choice, offers: list[Offer], **settings: Any) -> None:
        def edit(setup: Setup, column: str | None) -> Setup:
            return choice(form.draft.suggester, setup, index, side, column)

        label, key = form.label(side, label), f"{side}-{role}-{index}"
        form.column(
            label, key, side, getattr(columns, role), edit, offers, [form.setup.file(side).treatment], **settings
        )

    cells = st.columns([3, 3, 2] if not is_timed else [3, 3, 2.6, 1.7], gap="xsmall")
    with cells[0]:
        label = "time to the event or last contact" if is_timed else "outcome after treatment"
        pick(label, "column", edits.outcome, _offers(form, index, side))
    if columns.column not in survey:
        form.say("outcome", side=side)
        return
    if not is_timed:
        with cells[1]:
            hint = "The same measure before treatment. Optional, but the cohort's makes the results much better."
            offers = offer_baselines(survey, columns.column or "")
            blank = "From the visit before" if form.setup.file(side).before else "None"
            pick("outcome before treatment", "baseline", edits.baseline, offers, placeholder=blank, help=hint)
    with cells[1 if is_timed else 2]:
        hint = "If the outcome is a time, such as survival: the column that says whether the event happened."
        label = "whether the event happened" if is_timed else "event, if it is a time"
        pick(label, "event", edits.event, offer_events(survey, columns.column or ""), placeholder="None", help=hint)
    if is_timed:
        _event(form, index, side, *cells[2:])
    controls = FollowUpControls(form, index, side)
    controls.further_events()
    in_view(controls.extras, across=3)
    if form.setup.file(side).visit:
        _visits(form, index, side)
    read = [f"only rows whose '{column}' is {quoted(values)} are used" for column, values in columns.keep]
    read += [f"'{columns.column}' is a change from baseline"] * bool(columns.is_change)
    if read:
        st.caption(plain(f"In the {form.whose(side)}, {' and '.join(read)}. You can change that under More."))
    form.say(*_CONTROLS, side=side)


def _event(form: Form, index: int, side: Side, left: Any, right: Any) -> None:
    columns = form.setup.outcomes[index].columns(side)
    # Where the event's column is a time or a date, the event happened if that is filled in.
    if columns.event != columns.column and (values := counted_values(form.draft.values(side, columns.event, index))):
        with left:
            form.some_of(
                form.label(side, "value for the event"),
                f"{side}-event-values-{index}",
                values,
                columns.event_values,
                lambda setup, chosen: edits.event_values(setup, index, side, chosen),
            )
    with right:
        form.one_of(
            form.label(side, "time in"),
            f"{side}-time-unit-{index}",
            {unit: unit for unit in TIME_UNITS},
            columns.time_unit,
            lambda setup, unit: edits.in_both(setup, index, side, time_unit=unit or ""),
            placeholder="Choose",
        )


def _visits(form: Form, index: int, side: Side) -> None:
    file, columns = form.setup.file(side), form.setup.outcomes[index].columns(side)
    visits = {label: label for label in labels_in(form.draft.values(side, file.visit))}
    after, before, _ = st.columns([3, 3, 2], gap="xsmall")
    with after:
        label, value = form.label(side, "visit after treatment"), columns.after or file.after
        form.one_of(
            label, f"{side}-after-{index}", visits, value, lambda s, visit: edits.visit_after(s, index, side, visit)
        )
    with before:
        form.one_of(
            form.label(side, "visit before treatment"),
            f"{side}-before-{index}",
            visits,
            file.before,
            lambda setup, visit: edits.visit_before(setup, index, side, visit),
            placeholder="None",
            disabled=columns.baseline is not None,
        )
