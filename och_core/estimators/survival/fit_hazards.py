"""Fit a time to an event."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from och_core.arrays import Floats, single_threaded, subsample
from och_core.domain.covariates import column_owners
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.errors import InputError
from och_core.estimators.base import Progress
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.estimator import SurvivalEstimator
from och_core.estimators.survival.hazards import Hazards
from och_core.estimators.survival.likelihood import ArmLikelihood, Histories, cut_time
from och_core.estimators.survival.posterior import HazardPosterior, find_posterior
from och_core.estimators.survival.priors import HazardPrior
from och_core.estimators.survival.regions import find_regions

_ROWS_TO_START_FROM = 20_000


@dataclass(frozen=True)
class SurvivalFit:
    """An estimator, with what its checks need. The posterior's arms are the trial's two, then the cohort's."""

    estimator: SurvivalEstimator
    trial: Sample
    cohort: Sample
    posterior: HazardPosterior


class Averages(NamedTuple):
    """One figure for each arm of a posterior, and their covariance."""

    values: Floats
    covariance: Floats


@single_threaded
def fit_survival(profile: Profile, trial: Sample, cohort: Sample, progress: Progress | None = None) -> SurvivalFit:
    """Fit both files, or the trial alone if the cohort lacks this outcome."""
    assert profile.follow_up
    report, horizon = progress or (lambda *_: None), profile.follow_up.horizon
    samples = [trial] if profile.trial_only else [trial, cohort]
    files = [Histories.of(sample, horizon) for sample in samples]
    some = [file[subsample(len(file), _ROWS_TO_START_FROM)] for file in files]

    report(0.1, "Choosing the intervals of time")
    design = Design.over(
        np.concatenate([file.x for file in some]),
        np.concatenate([file.residuals() for file in some]),
        column_owners(profile.covariates),
        cut_time(samples, horizon),
        None if profile.trial_only else find_regions(profile, trial.x, some[1].x),
    )
    prior = HazardPrior.of(design, len(files))

    report(0.2, "Fitting the hazards")
    posterior = find_posterior(likelihoods(design, *some), prior)
    if sum(map(len, some)) < sum(map(len, files)):
        report(0.4, "Fitting the hazards to every patient")
        posterior = find_posterior(likelihoods(design, *files), prior, posterior)

    weights = None
    if not profile.trial_only:
        control, treated = np.clip(hull_weights(design, posterior, some[0].x).values, 0, 1).tolist()
        weights = (control, treated)
    own = slice(0, 2 * design.size)
    hazards = Hazards(design, posterior.coefficients[:2], posterior.covariance[own, own].copy(), weights)
    return SurvivalFit(SurvivalEstimator(profile, hazards), trial, cohort, posterior)


def likelihoods(design: Design, *files: Histories) -> list[ArmLikelihood]:
    """One for each arm of each file."""
    return [ArmLikelihood(design, arm) for file in files for arm in file.arms]


def average_event_free(design: Design, posterior: HazardPosterior, x: Floats, time: float | None = None) -> Averages:
    """Each arm's chance of no event by a time, by default the horizon, averaged over these rows."""
    features, exposure = design.features(x), design.exposure(np.array([design.cuts[-1] if time is None else time]))
    arms = len(posterior.coefficients)
    values, gradients = np.zeros(arms), np.zeros((arms, arms, design.size))
    for arm, coefficients in enumerate(posterior.coefficients):
        accrued = design.hazards(features, coefficients) * exposure
        chances = np.exp(-accrued.sum(axis=1))
        values[arm], gradients[arm, arm] = chances.mean(), -design.gradient(features, chances[:, None] * accrued)
    jacobian = gradients.reshape(arms, -1) / len(x)
    return Averages(values, jacobian @ posterior.covariance @ jacobian.T)


def hull_weights(design: Design, posterior: HazardPosterior, x: Floats) -> Averages:
    """Formula 10: each treatment's risk by the horizon as a multiple of the cohort's, over these rows."""
    free, covariance = average_event_free(design, posterior, x)
    true, in_cohort = 1 - free[:2], np.maximum(1 - free[2:], 1e-12)
    jacobian = np.hstack([np.diag(-1 / in_cohort), np.diag(true / in_cohort**2)])
    return Averages(true / in_cohort, jacobian @ covariance @ jacobian.T)


def paper_refusal(method: str) -> InputError:
    """Why only the recommended method takes a time to an event."""
    return InputError(
        f"The paper's method '{method}' cannot take a time to an event. It needs every patient's outcome, and "
        "for a patient whose follow-up ended first, only a lower limit is known. Taking those limits as outcomes, "
        "or leaving those patients out, would bias the effect. Use the recommended method, 'robust'."
    )
