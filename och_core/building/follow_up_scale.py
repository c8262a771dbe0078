"""The horizon of a time to an event, and its scale there."""

from collections.abc import Iterator, Sequence

import numpy as np

from och_core.building import rewording
from och_core.building.analysed import Analysed, OutcomeScale
from och_core.building.follow_up.horizon_doubts import about_reversal, about_time_units
from och_core.building.measures import recording
from och_core.building.patients import Patients
from och_core.building.published.durations import papers_reach
from och_core.building.sources import Source, without_stand_ins
from och_core.domain.follow_up import NOTHING_COMPETES, FollowUp, checked_horizon
from och_core.domain.horizon import Followed, event_free_scale, longest_horizon, suggest_horizon
from och_core.domain.records import COMPETING
from och_core.errors import counted, quoted
from och_core.setup.issues import Issue, Option, Place, SetupError, at

_FEW_EVENTS = 10
_UNSEEN_SHARE = 0.1


def follow_up_scale(sources: Sequence[Source], patients: Patients, analysed: Analysed) -> OutcomeScale:
    sources, index, unit = recording(sources), sources[0].index, patients.outcome.time_unit
    files = [Followed.of(source.side, own) for source, own in zip(sources, analysed.records, strict=False)]
    setup, given = sources[0].setup, sources[0].outcome.horizon
    suggested = min(suggest_horizon(files, unit), papers_reach(setup, index, unit))
    if (shortest := min(files, key=Followed.reach)).reach() <= 0:
        text = f"Nearly all of the {shortest.where}'s times are zero. Choose another time column."
        raise SetupError(text, sources[files.index(shortest)].place("outcome"))
    with at("horizon", outcome=index):
        horizon = suggested if given is None else checked_horizon(given)
    competes = [bool(np.any(file.event == COMPETING)) for file in files]
    follow_up = FollowUp(horizon, unit, has_competing=any(competes))

    asked, followed = without_stand_ins(setup, sources), without_stand_ins(setup, files)
    records = without_stand_ins(setup, analysed.records)
    doubts = (*about_time_units(asked, followed), *about_reversal(asked, followed, records, horizon))
    try:
        _check_reach(sources[0], files, follow_up, suggested)
        warnings = [issue for own in zip(sources, files, strict=True) for issue in _about_arms(*own, follow_up)]
    except SetupError as error:
        # What is in doubt may well be the cause, and its answers the way on.
        doubts += tuple(issue for issue in patients.outcome.issues if issue.place.control == "start")
        text = " ".join(issue.text for issue in (error.issue, *doubts))
        options = tuple(option for issue in (error.issue, *doubts) for option in issue.options if _mends(issue, option))
        raise SetupError(text, error.issue.place, options, " ".join({issue.hint: 0 for issue in doubts})) from None
    issues = (*doubts, *warnings, *_about_competing(sources, competes))
    notes = [f"No horizon was given, so it is {follow_up.say(suggested)}, which the follow-up supports."]
    notes = notes * (given is None) + [NOTHING_COMPETES] * (not follow_up.has_competing)
    return OutcomeScale(event_free_scale(files, horizon), follow_up, issues, tuple(notes))


def _mends(issue: Issue, option: Option) -> bool:
    """A question's last answer leaves things as they are."""
    return issue.blocks or option is not issue.options[-1]


def _check_reach(trial: Source, files: Sequence[Followed], follow_up: FollowUp, suggested: float) -> None:
    if follow_up.horizon > (shortest := min(files, key=Followed.reach)).reach():
        asked, most, round_one = map(follow_up.as_entered, (follow_up.horizon, longest_horizon(files), suggested))
        raise SetupError(
            f"The {shortest.where}'s follow-up cannot support a horizon of {asked}: too few of its patients were "
            f"followed for that long. The longest horizon that it can support is {most}. Choose that, or a "
            f"round one such as {round_one}.",
            Place("horizon", outcome=trial.index),
            (
                Option(
                    f"Look as far as {follow_up.say(suggested)}",
                    trial.setup.with_outcome(trial.index, horizon=suggested),
                ),
            ),
        )


def _about_arms(source: Source, file: Followed, follow_up: FollowUp) -> Iterator[Issue]:
    """Too few events, and a beginning of follow-up in which hardly anyone is seen."""
    horizon, place = follow_up.as_entered(follow_up.horizon), Place("event", outcome=source.index)
    for arm, name in enumerate(rewording.arm_names(source.setup)):
        own = file.on(arm)
        if not (count := int(np.sum((own.event == 1) & (own.time <= follow_up.horizon)))):
            raise SetupError(
                f"The {file.where} has no events on {name} by the horizon of {horizon}, so there is no curve to "
                "estimate for that arm. Check which value is the event, or choose a longer horizon. If the event "
                "is really this rare, use it as a yes/no outcome.",
                place,
            )
        if count < _FEW_EVENTS:
            text = f"The {file.where} has only {counted(count, 'event')} on {name} by the horizon of {horizon}."
            yield Issue("warning", source.place("event"), f"{text} Expect very uncertain results.")
        if (seen := own.seen_from()) > _UNSEEN_SHARE * follow_up.horizon:
            text = (
                f"Hardly anyone of the {file.where} on {name} was under observation before {follow_up.as_entered(seen)}"
                ", so its risk until then is not seen but assumed."
            )
            yield Issue("warning", source.place("entry"), text)


def _about_competing(sources: Sequence[Source], competes: Sequence[bool]) -> Iterator[Issue]:
    for source, has in zip(sources, competes, strict=True):
        if not has and any(competes):
            text = (
                f"The {source.side} records no competing event, so it is taken to have had none. If its patients' "
                "follow-up simply ended at one, name that value or column too."
            )
            yield Issue("warning", source.place("event"), text)
        elif not has and (values := source.columns.competing_values):
            text = f"No patient of the {source.side} has the competing event {quoted(values)}. Is it spelled right?"
            yield Issue("warning", source.place("event"), text)
