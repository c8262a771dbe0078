"""Fit a time to an event."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, single_threaded, subsample
from och_core.domain.covariates import column_owners
from och_core.domain.profile import Profile
from och_core.domain.records import COMPETING, Sample
from och_core.errors import InputError
from och_core.estimators.base import Progress
from och_core.estimators.regions import beyond_trial, regions
from och_core.estimators.survival.averages import GroupPrognosis
from och_core.estimators.survival.causes import CauseFit, fit_cause
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.estimator import SurvivalEstimator
from och_core.estimators.survival.figures import FiguresLikelihood
from och_core.estimators.survival.hazards import Hazards
from och_core.estimators.survival.histories import EVENT, Histories, cut_time
from och_core.estimators.survival.likelihood import HazardSource, RiskSet
from och_core.once import once

_ROWS_TO_DESIGN = 20_000
ROWS_TO_AVERAGE = 2_000


@dataclass(frozen=True)
class SurvivalFit:
    """An estimator, with what its checks need. `causes` are the event, and any competing one."""

    estimator: SurvivalEstimator
    trial: Sample
    cohort: Sample
    causes: tuple[CauseFit, ...]

    @property
    def trial_alone(self) -> SurvivalEstimator:
        """What confirms verdicts. It is fitted when it or the checks first need it."""
        return SurvivalEstimator(self.estimator.profile, lambda: self._trial_hazards)

    @once
    @single_threaded
    def _trial_hazards(self) -> Hazards:
        design, kept = self.estimator.hazards.design.within(self.trial.x)
        own, *competing = (cause.trial_alone.only(kept) for cause in self.causes)
        return Hazards(design, own.coefficients, own.covariance, competing=next(iter(competing), None))


@single_threaded
def fit_survival(profile: Profile, trial: Sample, cohort: Sample, progress: Progress | None = None) -> SurvivalFit:
    """Fit both files, or the trial alone if the cohort lacks this outcome."""
    assert profile.follow_up
    report, horizon = progress or (lambda *_: None), profile.follow_up.horizon
    samples = [trial] if profile.trial_only else [trial, cohort]

    report(0.1, "Choosing the intervals of time")
    design = choose_design(profile, trial, cohort)
    files = [RiskSet(design, Histories.of(sample, horizon)) for sample in _followed(profile, trial, cohort)]
    paper = [None] * bool(profile.reported)
    x = trial.x[subsample(len(trial), ROWS_TO_AVERAGE)]

    causes = []
    if profile.follow_up.has_competing:
        report(0.2, "Fitting the competing event")
        causes.append(fit_cause(profile, design, COMPETING, samples, [*paper, *_recording_competing(files)]))
    report(0.2 + 0.3 * len(causes), "Fitting the hazards")
    sources: list[HazardSource] = [file.likelihood(EVENT) for file in files]
    if profile.reported:
        competing = causes[0].posterior.coefficients[:2] if causes else None
        sources.insert(0, FiguresLikelihood(design, design.features(x), profile.reported.figures, competing))
    causes.insert(0, fit_cause(profile, design, EVENT, samples, sources))
    return SurvivalFit(SurvivalEstimator(profile, _hazards(profile, causes, x)), trial, cohort, tuple(causes))


def choose_design(profile: Profile, trial: Sample, cohort: Sample) -> Design:
    """With a region for each rule, and for each other side on which the cohort reaches well past the trial."""
    assert profile.follow_up
    horizon, followed = profile.follow_up.horizon, _followed(profile, trial, cohort)
    some = [Histories.of(sample[subsample(len(sample), _ROWS_TO_DESIGN)], horizon) for sample in followed]
    left_out = (
        None if profile.trial_only else (*regions(profile, cohort.x), *beyond_trial(profile, trial.x, some[-1].x))
    )
    x, residuals = np.concatenate([file.x for file in some]), np.concatenate([file.crude_residuals() for file in some])
    return Design.over(x, residuals, column_owners(profile.covariates), cut_time(followed, horizon), left_out)


def _followed(profile: Profile, trial: Sample, cohort: Sample) -> list[Sample]:
    """The files that have patients' times."""
    return [cohort] if profile.reported else [trial] if profile.trial_only else [trial, cohort]


def _recording_competing(files: list[RiskSet]) -> list[HazardSource | None]:
    """Where only one file has competing events, the other is taken to have counted them as drop-out."""
    records = [bool(np.any(file.patients.ending == COMPETING)) for file in files]
    return [
        file.likelihood(COMPETING) if own or not any(records) else None
        for file, own in zip(files, records, strict=True)
    ]


def _hazards(profile: Profile, causes: list[CauseFit], x: Floats) -> Hazards:
    design, weights = causes[0].design, None
    if not profile.trial_only:
        group = GroupPrognosis(design, [cause.posterior for cause in causes], x)
        control, treated = np.clip(group.hull_weights().values, 0, 1).tolist()
        weights = (control, treated)
    own, *competing = (cause.posterior.of_trial() for cause in causes)
    unadjusted = np.array([cause.crude[:2] for cause in causes]) if profile.adjusters else None
    return Hazards(design, own.coefficients, own.covariance, weights, next(iter(competing), None), unadjusted)


def paper_refusal(method: str) -> InputError:
    """Why only the recommended method takes a time to an event."""
    return InputError(
        f"The paper's method '{method}' cannot take a time to an event. It needs every patient's outcome, and "
        "for a patient whose follow-up ended first, only a lower limit is known. Taking those limits as outcomes, "
        "or leaving those patients out, would bias the effect. Use the recommended method, 'robust'."
    )
