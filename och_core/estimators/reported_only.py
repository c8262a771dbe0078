"""A paper's result, given to every patient alike.

It answers for an outcome that only the paper reports, and is the witness that confirms the verdicts of any other.
"""

import math

import numpy as np
from scipy.special import expit, logit

from och_core.arrays import Floats
from och_core.domain.balancing import balance
from och_core.domain.profile import Profile
from och_core.domain.reported import ARMS, Figure, Reported
from och_core.domain.results import Goal
from och_core.estimators.base import Estimator

# How far, in log-odds, the chance of a goal may be from that under a curve which is known only by its mean and SD.
_SHAPE_DOUBT = 0.3


class ReportedOnlyEstimator(Estimator):
    """Its whole state is the profile. Each curve has one part."""

    method = "trial only"
    weights = None
    density_origin = "Only the paper reports this outcome. A score's curves are the plainest with its means and SDs."

    def __init__(self, profile: Profile) -> None:
        assert profile.reported
        self.profile = profile
        self._means, self._variances = _arms(profile, profile.reported)
        self._cells = _cells(profile, self._means, profile.reported.sds)

    def effect(self, x: Floats) -> Floats:
        return np.full(len(x), self._means[1] - self._means[0])

    def effect_variance(self, x: Floats) -> Floats:
        return np.full(len(x), self._variances.sum())

    def mixtures(self, x: Floats) -> Floats:
        return np.tile(np.stack([self._cells, np.zeros_like(self._cells)], axis=1), (len(x), 1, 1, 1))

    def chance_variance(self, x: Floats, mixtures: Floats, goal: Goal) -> Floats:
        """The delta method over each mean."""
        scale, covered = self.profile.scale, goal.covers(self.profile.scale)
        chance = self._cells @ covered
        per_patient = np.maximum(chance * (1 - chance), 1e-9)
        offsets = scale.grid - (self._cells @ scale.grid)[:, None]
        spread = np.maximum(np.sum(self._cells * offsets**2, axis=1), 1e-12 * scale.sd**2)
        variance = ((self._cells * offsets) @ covered / spread) ** 2 * self._variances
        if self.profile.trial_only:
            variance += (_SHAPE_DOUBT * per_patient) ** 2 * (scale.type != "binary")
            # None of so many patients is known as well as counting them allows.
            variance = np.where(per_patient > 1e-9, variance, per_patient / self.profile.trial_flow.analysed)
        return np.tile(variance, (len(x), 1))


def _arms(profile: Profile, reported: Reported) -> tuple[Floats, Floats]:
    """Each arm's mean and its variance. An estimate starts from the cohort's mean, and stays as clear as it was."""
    estimate = reported.comparison
    if estimate.measure == "difference" and all(figure.measure in ARMS for figure in reported.figures):
        means, errors = np.transpose([(figure.value, figure.standard_error) for figure in reported.figures])
        return means, errors**2
    value = estimate.value or 1e-6 * estimate.standard_error
    control, treated = _around_the_mean(profile, Figure(estimate.measure, value, estimate.standard_error))
    error = estimate.standard_error * (treated - control) / value
    return np.array([control, treated]), np.full(2, error**2 / 2)


def _around_the_mean(profile: Profile, estimate: Figure) -> Floats:
    scale, halves = profile.scale, estimate.value * np.array([-0.5, 0.5])
    width = scale.high - scale.low
    if estimate.measure == "difference":
        room = min(abs(estimate.value), width) / 2
        return np.clip(scale.mean, scale.low + room, scale.high - room) + halves
    share = (scale.mean - scale.low) / width
    risk = 1 - share if profile.follow_up else share
    if estimate.measure == "odds ratio":
        risks = expit(logit(risk) + halves)
    elif estimate.measure == "hazard ratio":
        risks = 1 - (1 - risk) ** np.exp(halves)
    else:
        risks = min(risk, 0.99 * math.exp(-abs(halves[0]))) * np.exp(halves)
    return scale.low + width * (1 - risks if profile.follow_up else risks)


def _cells(profile: Profile, means: Floats, sds: tuple[float, float] | None) -> Floats:
    """Arms by grid cells: the distribution of most entropy with each mean and SD."""
    scale = profile.scale
    if scale.type == "binary":
        chance = np.clip((means - scale.low) / (scale.high - scale.low), 0, 1)
        return np.column_stack([1 - chance, chance])
    # As a witness it knows only which way the means differ, so both curves get one spread.
    sds = sds if sds and profile.trial_only else (scale.sd, scale.sd)
    scores = [(scale.grid - mean) / max(sd, scale.heap_width / 4) for mean, sd in zip(means, sds, strict=True)]
    return np.array([balance(np.column_stack([z, (z**2 - 1) / 2])) for z in scores])
