"""Choose the columns that time an outcome, and the further events that count as it."""

from dataclasses import replace
from typing import Any

from dashboard.edits.following import like_named, survey_of
from och_core import Setup
from och_core.domain.follow_up import suggest_event_values
from och_core.setup import Side
from och_core.setup.parts import FurtherEvent
from och_core.suggesting import Suggester, offer_events, sure


def timing(suggester: Suggester, setup: Setup, index: int, side: Side, role: str, column: str | None) -> Setup:
    """The cohort's like-named column follows the trial's, unless it was set apart."""
    old, changed = setup.outcomes[index], setup.with_outcome(index, side, **{role: column})
    if side == "trial" and getattr(old.cohort, role) == like_named(suggester, getattr(old.trial, role)):
        return changed.with_outcome(index, "cohort", **{role: like_named(suggester, column)})
    return changed


def further_time(suggester: Suggester, setup: Setup, index: int, side: Side, position: int, time: str | None) -> Setup:
    """`position` may be one past the last. With no time, that event is removed."""
    old, new = setup.outcomes[index].columns(side).further_events, [FurtherEvent(time, "")] if time else []
    setup = setup.with_outcome(index, side, further_events=(*old[:position], *new, *old[position + 1 :]))
    event = sure(offer_events(survey_of(suggester, side), time)) if time else None
    return further_event(suggester, setup, index, side, position, event) if event else setup


def further_event(
    suggester: Suggester, setup: Setup, index: int, side: Side, position: int, event: str | None
) -> Setup:
    values = suggest_event_values(survey_of(suggester, side).table[event]) if event else ()
    return with_further(setup, index, side, position, event=event or "", event_values=values)


def with_further(setup: Setup, index: int, side: Side, position: int, **change: Any) -> Setup:
    old = setup.outcomes[index].columns(side).further_events
    events = [replace(one, **change) if at == position else one for at, one in enumerate(old)]
    return setup.with_outcome(index, side, further_events=events)
