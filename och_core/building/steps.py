"""The steps from a set-up and two tables to one outcome's patients and profile."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from och_core.building import column_questions, data_warnings, rewording
from och_core.building.arms import about_arms, read_arms
from och_core.building.covariates import Variable, about_covariate, read_covariates
from och_core.building.exclusions import about_rule_columns, read_rule_columns
from och_core.building.measures import recording
from och_core.building.novelty import Category, about_new_values
from och_core.building.patient_flow import select
from och_core.building.patients import Patients, read_patients
from och_core.building.sources import Source, Tables
from och_core.building.usable import check_covariates, check_outcomes
from och_core.domain import horizon
from och_core.domain.covariates import Covariate
from och_core.domain.follow_up import NOT_MODELLED, FollowUp, checked_horizon
from och_core.domain.missing import Imputer, weak_covariates
from och_core.domain.profile import Flow, Profile, Span
from och_core.domain.records import OTHER_ARM, Records, Sample
from och_core.domain.rules import Rule, exclusions
from och_core.domain.scale import OutcomeLabels, Scale, describe_scale
from och_core.domain.support import Support
from och_core.errors import InputError
from och_core.setup.completeness import needs
from och_core.setup.issues import Issue, Option, Place, SetupError, at
from och_core.setup.parts import SIDES
from och_core.setup.plain import PlainSetup


@dataclass(frozen=True)
class Built:
    """One outcome's study. `whole_trial` is the trial before any rule."""

    profile: Profile
    trial: Sample
    cohort: Sample
    whole_trial: Records
    issues: tuple[Issue, ...]
    categories: tuple[Category, ...]


@dataclass(frozen=True)
class _Analysed:
    """The patients who are analysed, and the account of the others: the trial's, then the cohort's."""

    records: tuple[Records, Records]
    flows: tuple[Flow, Flow]


@dataclass(frozen=True)
class _Measure:
    """The outcome's scale and, for a time to an event, its follow-up."""

    scale: Scale
    follow_up: FollowUp | None = None
    issues: tuple[Issue, ...] = ()
    notes: tuple[str, ...] = ()


def build(sources: Sequence[Source]) -> Built:
    """Raises SetupError for the first thing that makes a study impossible."""
    setup, chosen = sources[0].setup, sources[0].outcome
    for source in sources:
        read_arms(source)
    variables, rules = read_covariates(sources), setup.plain_rules
    in_rules = read_rule_columns(sources[0], rules)
    patients = read_patients(sources, variables, in_rules)
    analysed = _choose_patients(sources, patients, rules, [variable.covariate for variable in in_rules])
    measure = (_follow_up if chosen.is_time_to_event else _scale)(sources, patients, analysed)
    categories = tuple(_categories(sources, variables, patients))

    described = [covariate.name for covariate in patients.covariates]
    issues = (
        *(issue for source in sources for issue in (*column_questions.about_reading(source), *about_arms(source))),
        *about_new_values(categories),
        *patients.issues,
        *measure.issues,
        *(issue for variable in variables for issue in variable.issues),
        *column_questions.about_timing(sources[0], setup.covariates),
        *_about_analysed(sources, variables, analysed),
        *about_rule_columns(setup, [v.covariate.name for v in in_rules if v.covariate.name not in described]),
    )
    imputer = Imputer.learn(analysed.records[1].values, patients.covariates)
    trial, cohort = (Sample.of(records, imputer, patients.covariates) for records in analysed.records)
    arms, measured = rewording.arm_names(setup), trial if chosen.trial_only else cohort
    profile = Profile(
        title="",
        arms=arms,
        outcome=OutcomeLabels(chosen.measure),
        scale=measure.scale,
        covariates=patients.covariates,
        spans=tuple(Span.of(c, trial.values[:, j], cohort.values[:, j]) for j, c in enumerate(patients.covariates)),
        rules=rules,
        has_baseline=bool(cohort.has_before.any()),
        baseline_covariate=_baseline_covariate(measured, patients.covariates),
        trial_source="",
        cohort_source="",
        trial_flow=analysed.flows[0],
        cohort_flow=analysed.flows[1],
        warnings=tuple(dict.fromkeys(issue.in_python for issue in issues)),
        notes=(*patients.notes, *measure.notes, *rewording.losses(analysed.flows[: len(recording(sources))], arms)),
        imputer=replace(imputer, weak=weak_covariates(patients.covariates, measured.x, measured.arm, measured.after)),
        trial_support=Support.learn(trial.values, trial.x, patients.covariates),
        cohort_support=(_arm_support(cohort, 0, patients.covariates), _arm_support(cohort, 1, patients.covariates)),
        trial_only=chosen.trial_only,
        follow_up=measure.follow_up,
        adjusters=patients.adjusters,
        clusters=(trial.cluster_count, cohort.cluster_count),
    )
    profile = rewording.reword(setup, profile, sources[0].index)
    return Built(profile, trial, cohort, patients.trial.records, issues, categories)


def _choose_patients(
    sources: Sequence[Source], patients: Patients, rules: Sequence[Rule], in_rules: Sequence[Covariate]
) -> _Analysed:
    count = len(patients.covariates)
    with at("rules"):
        removed = list(exclusions(rules, (*patients.covariates, *in_rules), patients.trial.records.values))
    trial, trial_flow = select(patients.trial, removed, count, baseline_alone=False)
    cohort, cohort_flow = select(patients.cohort, [], count, baseline_alone=True)
    if sources[0].outcome.trial_only:
        cohort = patients.cohort.records[patients.cohort.records.arm < OTHER_ARM].in_fixed_order()
    for source, records, flow in zip(recording(sources), (trial, cohort), (trial_flow, cohort_flow), strict=False):
        check_outcomes(source, records, flow)
    for source, records in zip(sources, (trial, cohort), strict=True):
        check_covariates(source, records, patients.covariates)
    return _Analysed((trial, cohort), (trial_flow, cohort_flow))


def _scale(sources: Sequence[Source], patients: Patients, analysed: _Analysed) -> _Measure:
    chosen, named, place = sources[0].outcome, patients.outcome.levels.words, Place("levels", outcome=sources[0].index)
    trial, cohort = analysed.records
    # A change's zeros before treatment must lie on the scale, but are no measurements.
    parts = (
        (np.zeros(1), trial.after, cohort.after)
        if patients.is_change
        else (trial.before, trial.after, cohort.before, cohort.after)
    )
    values, kind = np.concatenate(parts), chosen.type
    values = values[~np.isnan(values)]
    if kind is None and (patients.trial.repeated or patients.cohort.repeated):
        kind = "continuous"  # Averages of repeated visits fall between a scale's levels.
    elif kind is None and named and len(np.unique(values)) > 2:
        kind = "ordinal"
    with at("levels", outcome=place.outcome):
        scale = describe_scale(chosen.measure, values, named, kind, chosen.bounds)
    issues = tuple(Issue("warning", place, text) for text in data_warnings.about_scale(chosen.measure, scale))
    return _Measure(replace(scale, is_change=patients.is_change), issues=issues)


def _follow_up(sources: Sequence[Source], patients: Patients, analysed: _Analysed) -> _Measure:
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
    return _Measure(horizon.event_free_scale(files, follow_up.horizon), follow_up, issues, (*notes, NOT_MODELLED))


def _categories(sources: Sequence[Source], variables: Sequence[Variable], patients: Patients) -> Iterator[Category]:
    for source in sources:
        yield source, source.file.treatment or "", Place("arms", source.side)
        if source.file.visit is not None:
            yield source, source.file.visit, Place("visits", source.side)
        for name, _ in (*source.file.keep, *source.columns.keep):
            yield source, name, source.place("rows", name)
    for column in patients.outcome.columns:
        source = column.source
        yield source, column.name, source.place("event" if source.outcome.is_time_to_event else "levels")
    for variable in variables:
        for column in () if variable.covariate.is_numeric else variable.columns:
            yield column.source, column.name, Place("covariates", column.source.side, column=variable.covariate.name)


def _about_analysed(sources: Sequence[Source], variables: Sequence[Variable], analysed: _Analysed) -> Iterator[Issue]:
    trial, cohort = analysed.records
    for j, variable in enumerate(variables):
        yield from about_covariate(variable, trial.values[:, j], cohort.values[:, j])
    yield from (Issue("warning", Place("file"), text) for text in data_warnings.about_copies(trial, cohort))
    for source, flow in zip(recording(sources), analysed.flows, strict=False):
        texts = data_warnings.about_flow(source.side, flow, rewording.arm_names(source.setup))
        yield from (Issue("warning", source.place("outcome"), text) for text in texts)


def _baseline_covariate(records: Records, covariates: Sequence[Covariate]) -> int | None:
    """Found by value rather than by name, since a file of visits may repeat the baseline in a column."""
    rows = records.has_before
    for j, covariate in enumerate(covariates):
        if rows.any() and covariate.is_numeric and np.array_equal(records.values[rows, j], records.before[rows]):
            return j
    return None


def _arm_support(cohort: Sample, arm: int, covariates: Sequence[Covariate]) -> Support:
    rows = cohort.has_after(arm) if cohort.has_after().any() else cohort.arm == arm
    return Support.learn(cohort.values[rows], cohort.x[rows], covariates, others=cohort.values[cohort.arm != arm])


def build_each(setup: PlainSetup, tables: Tables, outcome: int | None = None) -> list[Built]:
    """Every outcome's study, or only that of the `outcome` at this position."""
    if outcome is not None and outcome not in range(len(setup.outcomes)):
        raise InputError(f"There is no outcome {outcome}. The set-up has {len(setup.outcomes)}, counted from 0.")
    for issue in needs(setup):
        if outcome is None or issue.place.outcome in (None, outcome):
            raise SetupError(issue.text, issue.place, hint=issue.hint)
    indices = range(len(setup.outcomes)) if outcome is None else [outcome]
    return [build([Source.open(setup, tables, side, index) for side in SIDES]) for index in indices]
