"""The patients who are analysed, and the scale on which their outcome lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from och_core.building.measures import recording
from och_core.building.patient_flow import select
from och_core.building.patients import Patients
from och_core.building.sources import Source
from och_core.building.usable import check_covariates, check_outcomes
from och_core.domain.covariates import Covariate
from och_core.domain.follow_up import FollowUp
from och_core.domain.profile import Flow
from och_core.domain.records import OTHER_ARM, Records
from och_core.domain.rules import Rule, exclusions
from och_core.domain.scale import Scale
from och_core.setup.issues import Issue, at


@dataclass(frozen=True)
class Analysed:
    """The patients who are analysed, and the account of the others: the trial's, then the cohort's."""

    records: tuple[Records, Records]
    flows: tuple[Flow, Flow]
    none_in_trial: bool = False


@dataclass(frozen=True)
class OutcomeScale:
    """The outcome's scale and, for a time to an event, its follow-up."""

    scale: Scale
    follow_up: FollowUp | None = None
    issues: tuple[Issue, ...] = ()
    notes: tuple[str, ...] = ()


def choose_patients(
    sources: Sequence[Source], patients: Patients, rules: Sequence[Rule], in_rules: Sequence[Covariate]
) -> Analysed:
    count = len(patients.covariates)
    with at("rules"):
        removed = list(exclusions(rules, (*patients.covariates, *in_rules), patients.trial.records.values))
    trial, trial_flow = select(patients.trial, removed, count, baseline_alone=False)
    cohort, cohort_flow = select(patients.cohort, [], count, baseline_alone=True)
    if sources[0].outcome.trial_only:
        cohort = patients.cohort.records.in_fixed_order(patients.cohort.records.arm < OTHER_ARM)
    none_in_trial = _is_none_in_trial(sources[0], patients, trial, cohort)
    for source, records, flow in zip(recording(sources), (trial, cohort), (trial_flow, cohort_flow), strict=False):
        check_outcomes(source, records, flow, may_be_constant=none_in_trial)
    for source, records in zip(sources, (trial, cohort), strict=True):
        check_covariates(source, records, patients.covariates)
    return Analysed((trial, cohort), (trial_flow, cohort_flow), none_in_trial)


def _is_none_in_trial(source: Source, patients: Patients, trial: Records, cohort: Records) -> bool:
    """A yes/no outcome that nobody in the trial had. That is a finding, and gives an upper limit."""
    if source.outcome.is_time_to_event or trial.exposure is not None or patients.is_change:
        return False
    if source.setup.published is not None or len(patients.outcome.levels.words) not in (0, 2):
        return False
    values = np.concatenate([trial.before, cohort.before, cohort.after])
    return not trial.after.any() and bool(np.isin(values[~np.isnan(values)], (0, 1)).all())
