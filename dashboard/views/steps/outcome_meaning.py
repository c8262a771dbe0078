"""What one outcome's values mean, and how to speak of it."""

from functools import partial
from typing import Any

import streamlit as st

from dashboard.views.steps import outcome_more, words
from dashboard.views.steps.extras import Extra, in_view
from dashboard.views.steps.follow_up import landmark
from dashboard.views.steps.form import Form
from dashboard.views.steps.outcome_levels import direction, levels
from och_core.domain.labels import is_number
from och_core.domain.profile import Profile
from och_core.setup import SIDES

_KINDS = {"benefit": "What the treatment is for", "harm": "A side effect"}
_MORE = {
    False: "Time at risk, missing values, its own rows, units, type and range",
    True: "Competing and further events, dates, late entry, a landmark, missing values and its own rows",
}
_EVENTS = {"higher": "Unwanted: later is better", "lower": "Wanted: sooner is better"}


def show(form: Form, index: int) -> None:
    chosen = form.setup.outcomes[index]

    ends = {} if chosen.is_time_to_event else (levels if form.draft.has_files else _fitted_ends)(form, index)
    first, second, third = st.columns([3, 3, 2], gap="xsmall")
    with first:
        words.of_outcome(form, index, "name")
    with second:
        words.of_outcome(form, index, "event_free" if chosen.is_time_to_event else "time_point")
    with third:
        if chosen.is_time_to_event:
            _horizon(form, index)
        elif not ends:
            words.of_outcome(form, index, "unit")
    if chosen.is_time_to_event:
        competing = partial(words.of_outcome, form, index, "competing_name")
        has_competing = any(
            own.competing_values or any(further.competes for further in own.further_events)
            for own in map(chosen.columns, SIDES)
        )
        in_view([Extra(has_competing, competing), *[landmark(form, index)] * form.draft.has_files], across=3)
        form.say("names", column=None)
    form.say("horizon")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        if chosen.is_time_to_event:
            form.pass_over(asked := form.about("direction"))
            better = chosen.better or (None if asked else "higher")
            form.radio("The event is", f"better-{index}", _EVENTS, better, _setter(index, "better"))
        else:
            direction(form, index, ends)
        form.radio("This outcome is", f"kind-{index}", _KINDS, chosen.kind, _setter(index, "kind"))
        if form.draft.has_files:
            with form.popover("More", key=f"more-{index}", help=_MORE[chosen.is_time_to_event]):
                outcome_more.show(form, index)


def _setter(index: int, name: str) -> Any:
    return lambda setup, value: setup.with_outcome(index, **{name: value})


def _profile(form: Form, index: int) -> Profile | None:
    if form.draft.has_files:
        study = form.draft.review.study
        return (study, *study.others)[index].profile if study else None
    return fitted.model.outcomes[index].profile if (fitted := form.workspace.current) else None


def _fitted_ends(form: Form, index: int) -> dict[str, str]:
    if (profile := _profile(form, index)) is None or all(map(is_number, names := profile.scale.level_names)):
        return {}
    return dict(zip(profile.scale.codes or names, names, strict=True))


def _horizon(form: Form, index: int) -> None:
    chosen, profile = form.setup.outcomes[index], _profile(form, index)
    follow_up = profile.follow_up if profile else None
    unit = chosen.trial.time_unit or (follow_up.unit if follow_up else "")
    in_words = f" ({follow_up.say(follow_up.horizon)})" if follow_up and follow_up.unit else ""
    form.number(
        f"How far to look{f', in {unit}' if unit else ''}",
        f"horizon-{index}",
        chosen.horizon,
        _setter(index, "horizon"),
        placeholder=f"{follow_up.horizon:g}{in_words}" if follow_up else "Suggested for you",
        help="The horizon. Left blank, it is a round time that both files' follow-up supports.",
        disabled=not form.draft.has_files,
    )
