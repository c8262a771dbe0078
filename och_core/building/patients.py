"""From two tables to their patients' records, with outcomes on one scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats
from och_core.building import column_questions
from och_core.building.adjusters import read_adjusters
from och_core.building.changes import OneScale, on_one_scale
from och_core.building.copies import without_copies, without_the_trial
from och_core.building.covariates import Variable, aliases
from och_core.building.gathering import Gathered, gather
from och_core.building.measures import Outcome, read_outcome, recording
from och_core.building.sources import Source, without_stand_ins
from och_core.domain.covariates import Covariate
from och_core.domain.labels import label_text
from och_core.domain.records import Records
from och_core.setup.issues import Issue, Option, SetupError


@dataclass(frozen=True)
class Patients:
    """Everyone in the trial and in the cohort, before any rule. `covariates` describe the records' values."""

    outcome: Outcome
    covariates: tuple[Covariate, ...]
    adjusters: tuple[Covariate, ...]
    trial: Gathered
    cohort: Gathered
    is_change: bool
    issues: tuple[Issue, ...]
    notes: tuple[str, ...]


def read_patients(sources: Sequence[Source], covariates: Sequence[Variable], in_rules: Sequence[Variable]) -> Patients:
    """The trial's records end on the values of the columns `in_rules`."""
    setup, outcome, recorded = sources[0].setup, read_outcome(sources), recording(sources)
    adjusters, adjusted_for = read_adjusters(sources[1])
    gathered = [
        gather(sources[0], [v.values[0] for v in (*covariates, *in_rules)], outcome.measured["trial"]),
        gather(sources[1], [v.values[1] for v in covariates], outcome.measured.get("cohort"), adjusted_for),
    ]
    has_trial_rows = setup.published is None
    gathered[: len(recorded)] = map(without_copies, recorded, gathered)
    if has_trial_rows and len(recorded) == 2:
        gathered[1] = without_the_trial(sources, *gathered)
    records = [g.records for g in gathered[: len(recorded)]]
    is_time = sources[0].outcome.is_time_to_event
    are_numbers = not (is_time or outcome.levels.words)
    scaled = on_one_scale(recorded, records) if are_numbers else OneScale(tuple(records))
    # The start of a period looks like a late entry too, so what a row is comes first.
    about_periods = {issue.place for own in gathered for issue in own.issues if issue.place.control == "entry"}
    files = without_stand_ins(setup, recorded)
    issues = [
        *(issue for own in gathered for issue in own.issues),
        *(issue for issue in outcome.issues if issue.place not in about_periods),
        *scaled.issues,
        *(() if is_time else column_questions.about_measures(files, are_numbers)),
    ]
    is_asked = gathered[0].may_be_dependent or any(issue.place.control == "baseline" for issue in issues)
    if has_trial_rows and not is_asked:
        issues += column_questions.about_late_baseline(sources[0], records[0])
    if are_numbers and not any(issue.place.control == "baseline" for issue in issues):
        issues += column_questions.about_units(files, without_stand_ins(setup, scaled.records), scaled.is_change)

    described, records = tuple(variable.covariate for variable in covariates), list(scaled.records)
    if (score := _current_score(sources, outcome, scaled)) is not None:
        records = [_with_score(own, score, outcome, len(described)) for own in records]
        described = (*described, score)
    if scaled.is_change:
        records = [replace(own, before=np.where(own.has_before | own.has_after(), 0.0, np.nan)) for own in records]
    gathered[: len(records)] = [replace(g, records=own) for g, own in zip(gathered, records, strict=False)]
    notes = (*(text for g in gathered[: len(records)] for text in g.notes), *outcome.levels.notes)
    notes += (*outcome.notes, *scaled.notes)
    return Patients(outcome, described, adjusters, gathered[0], gathered[1], scaled.is_change, tuple(issues), notes)


def _current_score(sources: Sequence[Source], outcome: Outcome, scaled: OneScale) -> Covariate | None:
    """Each patient's baseline as a covariate, if that was asked for or the outcome is a change from it."""
    setup, chosen, name = sources[0].setup, sources[0].outcome, sources[0].outcome.score_covariate
    if name in setup.covariates or chosen.trial_only or chosen.is_time_to_event:
        return None
    baselines = [own.before[own.has_before & own.has_after()] for own in scaled.records]
    lacking = [
        s for s, known in zip(sources, baselines, strict=True) if not (known.any() if scaled.is_change else len(known))
    ]
    if chosen.current_score and lacking:
        raise SetupError(
            f"The current score cannot be a covariate: no patient of the {lacking[0].side} has an outcome both "
            "before and after treatment. Give the baseline column, or the visits and the patient identifier.",
            lacking[0].place("baseline"),
            (Option("Do not ask for the current score", setup.with_outcome(sources[0].index, current_score=False)),),
        )
    if lacking or not (chosen.current_score or scaled.is_change):
        return None
    levels = tuple(outcome.levels.words.values()) or _two_numbers(scaled.records)
    score = Covariate(name, name, levels, optional=not chosen.current_score)
    return replace(score, aliases=() if chosen.yes else aliases(score, outcome.columns))


def _two_numbers(records: Sequence[Records]) -> tuple[str, ...]:
    values = np.unique(np.concatenate([own.before[own.has_before] for own in records]))
    return tuple(map(label_text, values)) if len(values) == 2 else ()


def _with_score(records: Records, score: Covariate, outcome: Outcome, position: int) -> Records:
    values: Floats = records.before
    if not score.is_numeric:
        sizes = list(outcome.levels.words) or [float(level) for level in score.levels]
        values = np.round(np.interp(values, sizes, np.arange(len(sizes))))
    return replace(records, values=np.insert(records.values, position, values, axis=1))
