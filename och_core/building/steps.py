"""The steps from a set-up and two tables to one outcome's patients and profile."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from och_core.building import column_questions, data_warnings, rewording
from och_core.building.adjusters import about_adjusters
from och_core.building.analysed import Analysed, choose_patients
from och_core.building.arms import about_arms, read_arms
from och_core.building.covariates import Variable, about_covariate, read_covariates
from och_core.building.direction import against_the_word
from och_core.building.exclusions import about_rule_columns, read_rule_columns
from och_core.building.follow_up_scale import follow_up_scale
from och_core.building.measures import recording
from och_core.building.novelty import Category, about_new_values
from och_core.building.patients import Patients, read_patients
from och_core.building.score_scale import score_scale
from och_core.building.sources import Source, Tables
from och_core.domain.covariates import Covariate
from och_core.domain.missing import Imputer, weak_covariates
from och_core.domain.profile import Profile, Span
from och_core.domain.records import Records, Sample
from och_core.domain.scale import OutcomeLabels
from och_core.domain.support import Support
from och_core.errors import InputError
from och_core.setup.completeness import needs
from och_core.setup.issues import Issue, Place, SetupError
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


def build(sources: Sequence[Source]) -> Built:
    """Raises SetupError for the first thing that makes a study impossible."""
    setup, chosen = sources[0].setup, sources[0].outcome
    for source in sources:
        read_arms(source)
    variables, rules = read_covariates(sources), setup.plain_rules
    in_rules = read_rule_columns(sources[0], rules)
    patients = read_patients(sources, variables, in_rules)
    analysed = choose_patients(sources, patients, rules, [variable.covariate for variable in in_rules])
    measure = (follow_up_scale if chosen.is_time_to_event else score_scale)(sources, patients, analysed)
    categories = tuple(_categories(sources, variables, patients))

    described = [covariate.name for covariate in patients.covariates]
    issues = (
        *(issue for source in sources for issue in (*column_questions.about_reading(source), *about_arms(source))),
        *about_new_values(categories),
        *patients.issues,
        *measure.issues,
        *(issue for variable in variables for issue in variable.issues),
        *column_questions.about_timing(sources[0], setup.covariates, patients.trial),
        *_about_analysed(sources, variables, analysed),
        *about_adjusters(sources[1], patients.adjusters, *analysed.records),
        *about_rule_columns(sources[1], [v.covariate.name for v in in_rules if v.covariate.name not in described]),
    )
    imputer = Imputer.learn(analysed.records[1].values, patients.covariates)
    trial, cohort = (Sample.of(records, imputer, patients.covariates) for records in analysed.records)
    trial_only = chosen.trial_only or analysed.none_in_trial
    arms, measured = rewording.arm_names(setup), trial if trial_only else cohort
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
        trial_only=trial_only,
        none_in_trial=analysed.none_in_trial,
        follow_up=measure.follow_up,
        adjusters=patients.adjusters,
        clusters=(trial.cluster_count, cohort.cluster_count),
    )
    profile = rewording.reword(setup, profile, sources[0].index)
    issues += tuple(against_the_word(setup, sources[0].index, profile))
    return Built(profile, trial, cohort, patients.trial.records, issues, categories)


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


def _about_analysed(sources: Sequence[Source], variables: Sequence[Variable], analysed: Analysed) -> Iterator[Issue]:
    trial, cohort = analysed.records
    for j, variable in enumerate(() if sources[0].setup.published else variables):
        yield from about_covariate(variable, trial.values[:, j], cohort.values[:, j])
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
    return [_with_remedies([Source.open(setup, tables, side, index) for side in SIDES]) for index in indices]


def _with_remedies(sources: Sequence[Source]) -> Built:
    """A refusal may follow from a question that the reader left open. Python is then told how to answer that."""
    try:
        return build(sources)
    except SetupError as error:
        issue, asked = error.issue, (issue for source in sources for issue in column_questions.about_reading(source))
        hints = dict.fromkeys(own.hint for own in asked if f"'{own.place.column}'" in issue.text)
        raise SetupError(issue.text, issue.place, issue.options, " ".join([issue.hint, *hints]).strip()) from None
