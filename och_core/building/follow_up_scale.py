"""The horizon of a time to an event, and its scale there."""

from collections.abc import Sequence
from dataclasses import replace

from och_core.building import rewording
from och_core.building.analysed import Analysed, OutcomeScale
from och_core.building.measures import recording
from och_core.building.patients import Patients
from och_core.building.sources import Source
from och_core.domain import horizon
from och_core.domain.follow_up import NOT_MODELLED, FollowUp, checked_horizon
from och_core.errors import InputError
from och_core.setup.issues import Issue, Option, Place, SetupError, at


def follow_up_scale(sources: Sequence[Source], patients: Patients, analysed: Analysed) -> OutcomeScale:
    setup, index, unit, recorded = sources[0].setup, sources[0].index, patients.outcome.time_unit, recording(sources)
    files = [
        horizon.Followed.of(source.side, records.after, 1.0 * (records.event == 1), records.arm)
        for source, records in zip(recorded, analysed.records, strict=False)
        if records.event is not None
    ]
    given, suggested = sources[0].outcome.horizon, horizon.suggest_horizon(files, unit)
    with at("horizon", outcome=index):
        follow_up = FollowUp(suggested if given is None else checked_horizon(given), unit)
    follow_up = replace(follow_up, has_competing=any(source.columns.competing_values for source in recorded))
    try:
        units_given = all(source.columns.time_unit for source in recorded)
        found = horizon.check_follow_up(files, follow_up, rewording.arm_names(setup), units_given=units_given)
    except InputError as error:
        if not 0 < horizon.longest_horizon(files) < follow_up.horizon:
            raise SetupError(str(error), Place("event", outcome=index)) from None
        shorter = Option(f"Look as far as {follow_up.say(suggested)}", setup.with_outcome(index, horizon=suggested))
        raise SetupError(str(error), Place("horizon", outcome=index), (shorter,)) from None
    issues = tuple(Issue("warning", Place("event", outcome=index), text) for text in found)
    notes = [f"No horizon was given, so it is {follow_up.say(suggested)}, which the follow-up supports."] * (
        given is None
    )
    return OutcomeScale(horizon.event_free_scale(files, follow_up.horizon), follow_up, issues, (*notes, NOT_MODELLED))
