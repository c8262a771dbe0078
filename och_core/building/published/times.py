"""A paper's result for a time to an event: shares without the event at given times, or a ratio."""

import math
from dataclasses import replace

import numpy as np

from och_core.building.published.durations import about_follow_up, follow_up_time, in_cohorts_unit
from och_core.building.published.entries import Entry, Reading
from och_core.building.published.estimates import Estimate, about_interval, read_estimates
from och_core.building.published.risks import (
    about_others,
    about_risk,
    inside,
    read_risk_estimates,
    read_risks,
    reconcile,
)
from och_core.building.published.score_arms import brackets_of
from och_core.building.unadjusted import Unadjusted
from och_core.domain.reported import ARMS, Figure, compare
from och_core.errors import InputError
from och_core.setup.issues import Issue

# A Kaplan–Meier figure without an interval rests on fewer patients than were randomised.
_STILL_FOLLOWED = 0.7


def read_time_to_event(entry: Entry) -> Reading:
    assert entry.profile.follow_up
    instead = "It is a time to an event: enter the hazard ratio, or each arm's events, percentage or median time."
    form = entry.form("event_free", "percentages", "medians", "events", "rates", instead=instead)
    horizon, time = entry.profile.follow_up.horizon, follow_up_time(entry)
    issues = list(about_follow_up(entry, time))
    if form is None:
        return _of_estimate(entry, time, issues)

    risks = _risks(entry, form, time)
    if form in ("medians", "rates"):
        estimates = [each for each in read_estimates(entry) if each.figure.measure == "hazard ratio"]
    else:
        estimates = read_risk_estimates(entry, risks[0].value)
    if entry.result.counts_opposite:
        # A hazard ratio is of the event, whichever patients the paper counts.
        risks, estimates = [r.opposite for r in risks], [e for e in estimates if e.figure.measure == "hazard ratio"]
    found = reconcile(entry, risks, estimates)
    # Counts over an uneven follow-up compare the arms, but do not say how many were free of the event at any one time.
    is_timed = all(risk.time is not None and risk.time <= horizon for risk in risks)
    doubts = _about_level(entry, risks) if risks[0].time is not None else []
    levels = [risk.opposite for risk in found.risks] if is_timed and not doubts else []
    ratio = next((each.figure for each in found.estimates if each.figure.measure == "hazard ratio"), None)
    if found.overruling and not ratio:
        figures = [*levels[:1], _dated(entry, found.overruling, time)]
    elif ratio or not levels:
        ratio = ratio or compare("hazard ratio", *found.risks)
        figures = [*levels[:1], replace(ratio, time=time and min(time, horizon))]
    else:
        figures = levels
    printed = tuple(risk.opposite for risk in risks if risk.time is not None)
    return Reading(tuple(figures), printed, issues=(*issues, *found.issues, *doubts))


def _of_estimate(entry: Entry, time: float | None, issues: list[Issue]) -> Reading:
    estimates = read_risk_estimates(entry, 1 - entry.profile.scale.mean)
    best = max(estimates, key=lambda each: (each.has_interval, each.figure.measure == "hazard ratio"))
    return Reading((_dated(entry, best, time),), issues=(*issues, *about_interval(entry, best)))


def _dated(entry: Entry, estimate: Estimate, time: float | None) -> Figure:
    assert entry.profile.follow_up
    figure, horizon = about_others(entry, estimate), entry.profile.follow_up.horizon
    if figure.measure == "hazard ratio":
        return replace(figure, time=time and min(time, horizon))
    if time is None or time > horizon:
        text = (
            f"The {estimate.words} must be of the risk by a time within the study's "
            f"{entry.profile.follow_up.say(horizon)}. Enter that time, or the hazard ratio, or each arm's figure."
        )
        raise entry.problem("time", text)
    return replace(figure.times(-1 if figure.measure == "difference" else 1), time=time)


def _risks(entry: Entry, form: str, time: float | None) -> list[Figure]:
    """Each arm's risk of the event, with its time if it has one."""
    if form in ("medians", "rates"):
        with entry.at("arms"):
            return _of_medians(entry) if form == "medians" else _of_rates(entry)
    if form == "event_free" and time is None:
        raise entry.problem("time", "Say at what time these patients were free of the event, as in '5 years'.")
    when = None if form == "events" else time
    risks = inside(read_risks(entry, form, 1.0 if when is None else _STILL_FOLLOWED), entry.patients)
    return [replace(risk, time=when) for risk in risks]


def _of_medians(entry: Entry) -> list[Figure]:
    risks = []
    for arm, cell, patients in zip(ARMS, entry.cells("medians"), entry.patients, strict=True):
        if min((cell.value, *cell.others)) < 0 or cell.value == 0:
            raise InputError(f"A median time is above zero, unlike '{cell.text}'. Check it.")
        error = 0.5 / math.sqrt(_STILL_FOLLOWED * patients)
        if brackets_of(entry, cell, "interval") == "interval" and cell.ends[0] > 0:
            # As if the hazard were constant near the median. No curve is known better than from all its patients.
            of_log = entry.standard_error(cell, math.log(cell.ends[1] / cell.ends[0]))
            error = min(max(of_log * math.log(2) / 2, 0.5 / math.sqrt(patients)), 2 * error)
        risks.append(Figure(arm, 0.5, error, cell.value * in_cohorts_unit(entry, "arms", cell.text)))
    return risks


def _of_rates(entry: Entry) -> list[Figure]:
    """Only their ratio is used, so their unit does not matter. Its doubt must come from elsewhere."""
    cells = entry.cells("rates")
    if min(min((cell.value, *cell.others)) for cell in cells) <= 0:
        raise InputError("A rate and its limits must be above zero. Enter each arm's count of events instead.")
    ratios = [each.figure for each in read_estimates(entry) if each.has_interval and each.form != "difference"]
    risks = []
    for arm, cell in zip(ARMS, cells, strict=True):
        if len(cell.others) != 2 and not ratios:
            raise InputError("Rates do not say how many events there were. Add the hazard ratio, or enter the counts.")
        width = math.log(cell.ends[1] / cell.ends[0]) if len(cell.others) == 2 else None
        of_log = ratios[0].standard_error / math.sqrt(2) if width is None else entry.standard_error(cell, width)
        hazard = cell.value / max(each.value for each in cells)
        risks.append(Figure(arm, -math.expm1(-hazard), of_log * hazard * math.exp(-hazard)))
    return risks


def _about_level(entry: Entry, risks: list[Figure]) -> list[Issue]:
    """Against the cohort's risk by the same time or, past the horizon, as if its hazard stayed the same."""
    follow_up = entry.profile.follow_up
    assert follow_up
    time, risk = float(np.mean([each.time or 0 for each in risks])), float(np.mean([each.value for each in risks]))
    seen = replace(follow_up, horizon=min(time, follow_up.horizon))
    either_arm = replace(entry.peers, arm=np.arange(len(entry.peers)) % 2.0)
    plain = Unadjusted.of(either_arm, replace(entry.profile, follow_up=seen))
    theirs = 1 - ((plain.control.mean + plain.treated.mean) / 2) ** (time / seen.horizon)
    return about_risk(entry, risk, theirs, f"the event by {follow_up.say(time)}")
