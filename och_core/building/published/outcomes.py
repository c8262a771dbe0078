"""Turn one outcome's study of the cohort against itself into one against the paper."""

import math
from dataclasses import replace

import numpy as np

from och_core.building import rewording
from och_core.building.published.durations import about_visit
from och_core.building.published.entries import Entry, Paper, Reading
from och_core.building.published.risks import SHARE_FORMS, read_yes_no
from och_core.building.published.scores import read_score
from och_core.building.published.stand_ins import Match, match_table_one
from och_core.building.published.times import read_time_to_event
from och_core.building.steps import Built
from och_core.building.unadjusted import ArmResult, Unadjusted
from och_core.domain.numbers import resolution
from och_core.domain.profile import Flow, Profile
from och_core.domain.records import Sample
from och_core.domain.reported import Reported
from och_core.domain.scale import Scale
from och_core.domain.support import Support
from och_core.setup.issues import Issue, SetupError

_YES_NO = Scale("binary", 0.0, 1.0, 0.5, 0.5, (0.0, 1.0), 1.0, True, (True, True), (0.0, 1.0), ("No", "Yes"))
_SDS_SHOWN = 4


def from_paper(paper: Paper, index: int, built: Built) -> tuple[list[Issue], Built | None]:
    """The issues with the paper's figures, and the study unless one of them blocks it."""
    profile = built.profile
    match = match_table_one(
        paper, index, profile, _without_outcomes(built.trial) if profile.trial_only else built.trial
    )
    entry, issues = Entry(paper, index, profile, match.peers), list(match.issues)
    if not (entry.result.arm_forms or entry.result.estimate_forms):
        return issues, None
    try:
        reading, scale = _only_in_paper(entry) if profile.trial_only else (_read(entry), profile.scale)
        issues += (*reading.issues, *(() if profile.follow_up else about_visit(entry)))
    except SetupError as error:
        issues.append(error.issue)
    if any(issue.blocks for issue in issues):
        return issues, None

    stand_ins = _without_outcomes(match.peers)
    source = paper.trial.citation or paper.setup.trial.source.strip()
    profile = replace(
        profile,
        scale=scale,
        trial_source=source,
        trial_flow=_flow(entry),
        trial_support=Support.learn(stand_ins.values, stand_ins.x, profile.covariates),
        clusters=(0, profile.clusters[1]),
        reported=Reported(source, reading.figures, reading.sds, match.names, match.worth, reading.arms),
    )
    notes = (*profile.notes, *reading.notes, _about_match(match, len(built.trial)))
    notes += tuple(rewording.losses([profile.trial_flow], profile.arms))
    return issues, replace(built, profile=replace(profile, notes=notes), trial=stand_ins, whole_trial=stand_ins)


def _read(entry: Entry) -> Reading:
    if entry.profile.follow_up:
        return read_time_to_event(entry)
    return read_yes_no(entry) if entry.profile.scale.type == "binary" else read_score(entry)


def _only_in_paper(entry: Entry) -> tuple[Reading, Scale]:
    """With no cohort to give a scale, the arms' figures must."""
    forms = entry.result.arm_forms
    if not forms or forms == ["rates"]:
        text = f"Only the paper has '{entry.name}', so enter how many in each arm had it, or each arm's mean and SD."
        raise entry.problem("arms", text)
    if set(forms) & set(SHARE_FORMS):
        reading = read_yes_no(replace(entry, profile=replace(entry.profile, scale=_YES_NO)))
        share = float(np.clip(np.mean([figure.value for figure in reading.figures]), 0.01, 0.99))
        quartiles = (float(share > 0.75), float(share > 0.25))
        return reading, replace(_YES_NO, mean=share, sd=math.sqrt(share * (1 - share)), quartiles=quartiles)
    reading = read_score(entry)
    assert reading.sds
    means, sd = np.array([figure.value for figure in reading.figures]), max(reading.sds)
    bounds = entry.paper.setup.outcomes[entry.index].bounds
    low, high = bounds or (means.min() - _SDS_SHOWN * sd, means.max() + _SDS_SHOWN * sd)
    if not np.all((low < means) & (means < high)):
        raise entry.problem("arms", f"The means of '{entry.name}' lie outside its bounds of {low:g} to {high:g}.")
    mean, step = float(means.mean()), resolution(np.round(means, 6))
    quartiles = (max(mean - 0.67 * sd, low), min(mean + 0.67 * sd, high))
    scale = Scale("continuous", float(low), float(high), mean, sd, quartiles, step, False, (False, False))
    return reading, replace(scale, is_change=bool(entry.result.is_change))


def _without_outcomes(patients: Sample) -> Sample:
    """Their arms mean nothing either, so they take turns."""
    blank = np.full(len(patients), np.nan)
    event = None if patients.event is None else blank
    return Sample(patients.values, np.arange(len(patients)) % 2.0, patients.before, blank, patients.x, event=event)


def _flow(entry: Entry) -> Flow:
    randomised, analysed, nobody = entry.paper.patients, entry.patients, (0, 0)
    return Flow(
        in_file=sum(randomised),
        other_arm=0,
        no_arm=0,
        in_arms=randomised,
        removed_by_rule=(nobody,) * len(entry.profile.trial_flow.removed_by_rule),
        missing_outcome=(randomised[0] - analysed[0], randomised[1] - analysed[1]),
        missing_baseline=nobody,
        missing_covariate=nobody,
        analysed=analysed,
    )


def _about_match(match: Match, eligible: int) -> str:
    start = f"The cohort's {eligible:,} eligible patients stand in for the trial's, without their outcomes"
    if not match.names:
        return f"{start}. No line of Table 1 was given to match them to."
    return f"{start}. Matched to Table 1 in {', '.join(match.names)}, they are worth {match.worth:,.0f} patients."


def as_published(profile: Profile) -> Unadjusted:
    """The paper's own figures for each arm. What it does not give is NaN, or None."""
    reported, scale, follow_up = profile.reported, profile.scale, profile.follow_up
    assert reported
    arms = [arm for arm in reported.arms if follow_up is None or arm.time == follow_up.horizon]
    means = [arm.value for arm in arms] if len(arms) == 2 else [math.nan] * 2
    results = []
    for patients, mean, sd in zip(profile.trial_flow.analysed, means, reported.sds or [math.nan] * 2, strict=True):
        if scale.type == "binary" and follow_up is None and not math.isnan(mean):
            share = (mean - scale.low) / (scale.high - scale.low)
            results.append(ArmResult(patients, share, math.sqrt(share * (1 - share)), round(share * patients)))
        else:
            results.append(ArmResult(patients, mean, sd, None))
    return Unadjusted(*results)
