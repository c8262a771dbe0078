"""How one file followed its patients: dates, late entry, competing and further events, or time at risk."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from dashboard import edits
from dashboard.views.common import plain
from dashboard.views.steps.extras import Extra
from dashboard.views.steps.form import Edit, Form
from dashboard.wording.setup import counted_values
from och_core import Setup
from och_core.setup import Side
from och_core.suggesting import offer_events

# Each role's label, and its help.
_COLUMNS = {
    "start": ("date that time counts from", "If the outcome's column holds dates."),
    "last_contact": ("last contact, where the time is blank", "For patients who have not had the event."),
    "entry": ("came under observation at", "A late entry, or the start of each row's period. Nobody counts before it."),
    "treatment_start": ("treatment began at", "If that can be after time zero. The outcome then needs a landmark."),
    "exposure": ("time at risk, if events are counted", "The outcome is then a rate: events over this time."),
}
# Each choice's label and its answers, the default first.
_READINGS: dict[str, tuple[str, dict[Any, str]]] = {
    "blank_is_no_event": (
        "a blank for the event means",
        {None: "Judge by the values", True: "No event", False: "Unknown"},
    ),
    "date_order": (
        "order of the dates",
        {"": "Judge by the values", "dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
    ),
    "ends_with_shortest": (
        "follow-up for these events",
        {False: "Ends with the longest", True: "Ends with the shortest"},
    ),
    "competes": ("that event", {False: "Counts too", True: "Competes"}),
}


@dataclass(frozen=True)
class FollowUpControls:
    form: Form
    index: int
    side: Side

    @property
    def extras(self) -> list[Extra]:
        chosen = self.form.setup.outcomes[self.index]
        columns = chosen.columns(self.side)
        if not chosen.is_time_to_event:
            return [self._column("exposure")]
        # A question about blank times can be answered by either of two controls.
        is_open = bool(self.form.about("outcome", side=self.side, outcome=self.index)) and (
            self.form.draft.values(self.side, columns.column, self.index).hasnans
        )
        return [
            *([self._competing()] if columns.event not in (None, columns.column) else []),
            self._column("start"),
            self._column("last_contact", is_open),
            Extra(columns.follow_up_ends is not None or is_open, self._end),
            *(self._column(role) for role in ("entry", "treatment_start")),
            Extra(columns.blank_is_no_event is not None, partial(self._reading, "blank_is_no_event")),
            *[Extra(bool(columns.date_order), partial(self._reading, "date_order"))] * bool(columns.start),
            *[Extra(columns.ends_with_shortest, partial(self._reading, "ends_with_shortest"))]
            * bool(columns.further_events),
            Extra(False, partial(self._further_time, len(columns.further_events))),
        ]

    def further_events(self) -> None:
        for position in range(len(self.form.setup.outcomes[self.index].columns(self.side).further_events)):
            time, event, values, role = st.columns([3, 3, 2.6, 1.7], gap="xsmall")
            with time:
                self._further_time(position)
            with event:
                self._further_event(position)
            with values:
                self._further_values(position)
            with role:
                self._further_role(position)

    def _key(self, role: str) -> str:
        return f"{self.side}-{role}-{self.index}"

    def _column(self, role: str, is_open: bool = False) -> Extra:
        form, (label, hint) = self.form, _COLUMNS[role]
        value = getattr(form.setup.outcomes[self.index].columns(self.side), role)

        def edit(setup: Setup, column: str | None) -> Setup:
            return edits.timing(form.draft.suggester, setup, self.index, self.side, role, column)

        label, is_asked = form.label(self.side, label), bool(form.about(role, side=self.side, outcome=self.index))
        draw = partial(form.column, label, self._key(role), self.side, value, edit, placeholder="None", help=hint)
        return Extra(value is not None or is_asked or is_open, draw)

    def _competing(self) -> Extra:
        """Called for by a third value, beside those for the event and for none."""
        form, columns = self.form, self.form.setup.outcomes[self.index].columns(self.side)
        values = counted_values(form.draft.values(self.side, columns.event, self.index))
        others = {value: text for value, text in values.items() if value not in columns.event_values}
        draw = partial(
            form.some_of,
            form.label(self.side, "value for a competing event"),
            self._key("competing"),
            others,
            columns.competing_values,
            lambda setup, chosen: edits.in_both(setup, self.index, self.side, competing_values=chosen),
            help="One after which the event can no longer happen, such as death from another cause.",
        )
        return Extra(bool(columns.competing_values) or (bool(columns.event_values) and len(others) > 1), draw)

    def _end(self) -> None:
        self.form.number(
            self.form.label(self.side, "a blank time means followed until"),
            self._key("ends"),
            self.form.setup.outcomes[self.index].columns(self.side).follow_up_ends,
            lambda setup, time: edits.in_both(setup, self.index, self.side, follow_up_ends=time),
            help="If everyone without the event was followed equally long. Give it in the file's unit of time.",
        )

    def _reading(self, name: str) -> None:
        value = getattr(self.form.setup.outcomes[self.index].columns(self.side), name)
        self._answers(name, name, value, lambda setup, new: setup.with_outcome(self.index, self.side, **{name: new}))

    def _answers(self, name: str, key: str, value: object, edit: Edit) -> None:
        label, answers = _READINGS[name]
        meanings = {text: answer for answer, text in answers.items()}
        binding = self.form.bind(self._key(key), answers.get(value), lambda setup, text: edit(setup, meanings[text]))
        st.selectbox(self.form.label(self.side, label), list(meanings), **binding)

    def _further_role(self, position: int) -> None:
        def edit(setup: Setup, competes: bool) -> Setup:
            return edits.with_further(setup, self.index, self.side, position, competes=competes)

        further = self.form.setup.outcomes[self.index].columns(self.side).further_events[position]
        self._answers("competes", f"competes-{position}", further.competes, edit)

    def _further_time(self, position: int) -> None:
        form, side = self.form, self.side
        further = form.setup.outcomes[self.index].columns(side).further_events[position:]
        form.column(
            form.label(side, "or, if it came first, time to" if further else "add another event's time"),
            self._key(f"further-{position}-{bool(further)}"),
            side,
            further[0].column if further else None,
            lambda setup, column: edits.further_time(form.draft.suggester, setup, self.index, side, position, column),
            form.draft.outcome_offers(side),
            placeholder="None",
            help="The outcome is then whichever event comes first, as in “recurrence or death”.",
        )

    def _further_event(self, position: int) -> None:
        form, side = self.form, self.side
        further, survey = form.setup.outcomes[self.index].columns(side).further_events[position], form.survey(side)
        form.column(
            form.label(side, f"event for {plain(further.column)}"),
            self._key(f"further-event-{position}"),
            side,
            further.event,
            lambda setup, column: edits.further_event(form.draft.suggester, setup, self.index, side, position, column),
            offer_events(survey, further.column) if further.column in survey else (),
        )

    def _further_values(self, position: int) -> None:
        form, side = self.form, self.side
        further = form.setup.outcomes[self.index].columns(side).further_events[position]
        if values := counted_values(form.draft.values(side, further.event, self.index)):
            form.some_of(
                form.label(side, f"value of {plain(further.event)} for the event"),
                self._key(f"further-values-{position}"),
                values,
                further.event_values,
                lambda setup, chosen: edits.with_further(setup, self.index, side, position, event_values=chosen),
            )


def landmark(form: Form, index: int) -> Extra:
    chosen = form.setup.outcomes[index]
    unit = chosen.trial.time_unit
    draw = partial(
        form.number,
        f"Landmark{f', in {unit}' if unit else ''}",
        f"landmark-{index}",
        chosen.landmark,
        lambda setup, time: setup.with_outcome(index, landmark=time),
        placeholder="None",
        help="Only patients still at risk at this time count, on the treatment that they had by then.",
    )
    return Extra(
        chosen.landmark is not None or bool(chosen.trial.treatment_start or chosen.cohort.treatment_start), draw
    )
