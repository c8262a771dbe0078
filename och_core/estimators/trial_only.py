"""An outcome that only the trial recorded, estimated from the trial alone.

One regression, linear or logistic, with a level per arm and shrunken slopes. It is never
extrapolated: a value beyond the trial's range counts as the nearest that the trial had.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit, softmax

from och_core.arrays import Floats, spread
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.domain.results import Goal
from och_core.estimators.base import Estimator
from och_core.estimators.clusters import clustering
from och_core.estimators.rates import over_one_time
from och_core.estimators.robust.shapes import Shape, tilt

# Rival prior SDs of all slopes together, in outcome SDs or log-odds: of those shared by the arms, and those between.
SD = {"slight": 0.1, "moderate": 0.35, "strong": 1.2}
_LEVEL_SD = 10.0
# The doubt that remains in an arm with no events, in patients squared. It gives about Newcombe's interval.
_RARE_EVENT_DOUBT = 1.5


@dataclass(frozen=True)
class Range:
    """The trial's design columns: their limits, means and SDs."""

    low: Floats
    high: Floats
    centre: Floats
    scale: Floats

    def features(self, x: Floats, arm: Floats | int) -> Floats:
        z = (np.clip(x, self.low, self.high) - self.centre) / self.scale
        treated = np.broadcast_to(arm, len(x))[:, None]
        return np.hstack([1 - treated, treated, z, (treated - 0.5) * z])


@dataclass(frozen=True)
class TrialRegression:
    """The posterior of the coefficients, and how each arm scatters around its mean. Yes/no needs no shapes."""

    range: Range
    coefficients: Floats
    covariance: Floats
    shapes: tuple[Shape, ...]


class TrialOnlyEstimator(Estimator):
    """Each curve has one part, since there is no cohort to supply a second."""

    method = "trial only"
    weights = None
    density_origin = "Only the trial recorded this outcome, so the curves come from the trial alone."

    def __init__(self, profile: Profile, regression: TrialRegression) -> None:
        self.profile, self.regression = profile, regression

    def _arms(self, x: Floats) -> tuple[Floats, Floats]:
        """Arms by rows: the mean in the outcome's units, and its gradient in the coefficients."""
        scale, fitted = self.profile.scale, self.regression
        features = np.array([fitted.range.features(x, arm) for arm in (0, 1)])
        linear = features @ fitted.coefficients
        if scale.type != "binary":
            return scale.mean + scale.sd * np.clip(linear, *scale.inner_bounds), scale.sd * features
        chance, width = expit(linear), scale.high - scale.low
        return scale.low + width * chance, (width * chance * (1 - chance))[..., None] * features

    def _variance(self, gradient: Floats) -> Floats:
        return np.einsum("...i,...i->...", gradient @ self.regression.covariance, gradient)

    def effect(self, x: Floats) -> Floats:
        control, treated = self._arms(x)[0]
        return treated - control

    def effect_variance(self, x: Floats) -> Floats:
        control, treated = self._arms(x)[1]
        if not (self.profile.trial_only or self.profile.scale.type == "binary"):
            return self._variance(treated - control)
        one_patient = (self.profile.scale.high - self.profile.scale.low) / np.array(self.profile.trial_flow.analysed)
        return self._variance(treated - control) + _RARE_EVENT_DOUBT * np.sum(one_patient**2)

    def mixtures(self, x: Floats) -> Floats:
        scale, means = self.profile.scale, self._arms(x)[0]
        if scale.type == "binary":
            chance = (means - scale.low) / (scale.high - scale.low)
            cells = np.stack([1 - chance, chance], axis=-1)
        else:
            points, means = (scale.grid - scale.mean) / scale.sd, (means - scale.mean) / scale.sd
            arms = zip(self.regression.shapes, means, strict=True)
            cells = np.array([tilt(shape.probabilities(at, np.ones(len(x)), scale), points, at) for shape, at in arms])
        return np.stack([cells, np.zeros_like(cells)], axis=2).swapaxes(0, 1)

    def chance_variance(self, x: Floats, mixtures: Floats, goal: Goal) -> Floats:
        """The delta method over the mean. The rest of the shape is known as well as the arm's size allows."""
        scale, cells = self.profile.scale, mixtures.sum(axis=2)
        points, covered = scale.grid - scale.mean, goal.covers(scale)
        chance, mean = cells @ covered, cells @ points
        variance = np.maximum(cells @ points**2 - mean**2, 1e-12 * scale.sd**2)
        per_mean = (cells @ (covered * points) - chance * mean) / variance
        of_shape = np.maximum(chance * (1 - chance) - per_mean**2 * variance, 0) / self.profile.trial_flow.analysed
        # No chance is known better than from counting the whole arm.
        counted = np.maximum(chance * (1 - chance), 1e-9) / self.profile.trial_flow.analysed
        return np.maximum(per_mean**2 * self._variance(self._arms(x)[1]).T + of_shape, counted)


def fit_trial_only(profile: Profile, trial: Sample) -> TrialOnlyEstimator:
    """Average over the priors' scales by their marginal likelihood."""
    scale, x = profile.scale, trial.x
    limits = Range(x.min(axis=0), x.max(axis=0), x.mean(axis=0), spread(x))
    features, width = limits.features(x, trial.arm), x.shape[1]

    def priors(noise: float) -> list[Floats]:
        """The effect varies in units of the noise, since a strong covariate does not make it vary more."""
        rivals = product(SD.values(), repeat=2)
        return [
            np.repeat([_LEVEL_SD**2, shared**2 / width, noise * between**2 / width], [2, width, width])
            for shared, between in rivals
        ]

    if scale.type == "binary":
        fits = [_logistic(features, trial.after == scale.high, prior) for prior in priors(1.0)]
        coefficients, covariance = _averaged(fits)
        return TrialOnlyEstimator(profile, TrialRegression(limits, coefficients, _clustered(covariance, trial), ()))

    y, in_arm = (trial.after - scale.mean) / scale.sd, [trial.arm == 0, trial.arm == 1]
    y -= _owed_to_baseline(trial, features, y)
    noise, weights = np.ones(len(y)), 1.0 if trial.exposure is None else trial.exposure / trial.exposure.mean()
    for _ in range(3):
        coefficients, covariance = _averaged(
            [_linear(features, y, noise / weights, prior) for prior in priors(noise.mean())]
        )
        means = features @ coefficients
        squares = weights * ((y - means) ** 2 + np.sum(features @ covariance * features, axis=1))
        noise = np.select(in_arm, [squares[rows].mean() + 1e-6 for rows in in_arm])
    (shown,) = over_one_time(trial)
    y, in_arm = (shown.after - scale.mean) / scale.sd, [shown.has_after(0), shown.has_after(1)]
    shapes = tuple(
        Shape.of_cells(means[rows], y[rows], scale)
        if not scale.is_even
        else Shape.of_residuals(means[rows], y[rows], 1.0, scale)
        for rows in in_arm
    )
    return TrialOnlyEstimator(profile, TrialRegression(limits, coefficients, _clustered(covariance, trial), shapes))


def _owed_to_baseline(trial: Sample, features: Floats, y: Floats) -> Floats:
    """How much of each outcome follows from a baseline that was unusual for the patient's covariates."""
    known, owed = trial.has_before, np.zeros(len(y))
    if known.sum() > features.shape[1]:
        # Not on the arm, or a chance difference between the arms' baselines would stay in the effect.
        usual = np.column_stack([np.ones(len(y)), features[:, 2 : 2 + trial.x.shape[1]]])[known]
        surprise = trial.before[known] - usual @ np.linalg.lstsq(usual, trial.before[known])[0]
        if surprise.std() > 1e-6 * trial.before[known].std():
            owed[known] = (
                surprise * np.linalg.lstsq(np.column_stack([surprise, trial.arm[known], usual]), y[known])[0][0]
            )
    return owed


def _clustered(covariance: Floats, trial: Sample) -> Floats:
    """Clusters add to the variance of each arm's level."""
    return covariance + np.diag((clustering(trial) - 1) * covariance.diagonal() * (np.arange(len(covariance)) < 2))


_Fit = tuple[float, Floats, Floats]


def _linear(features: Floats, y: Floats, noise: Floats, prior: Floats) -> _Fit:
    """The log marginal likelihood, up to a constant; the posterior mean; and its covariance."""
    covariance = np.linalg.inv((features.T / noise) @ features + np.diag(1 / prior))
    mean = covariance @ (features.T @ (y / noise))
    return _laplace(-0.5 * np.sum((y - features @ mean) ** 2 / noise), mean, covariance, prior)


def _logistic(features: Floats, events: np.ndarray, prior: Floats) -> _Fit:
    """Jeffreys's half an event and half a non-event keep an arm with no events finite."""
    features = np.vstack([features, np.eye(2, len(prior))])
    y, mean = np.append(events, [0.5, 0.5]), np.zeros(len(prior))
    for _ in range(100):
        chance = expit(features @ mean)
        covariance = np.linalg.inv((features.T * chance * (1 - chance)) @ features + np.diag(1 / prior))
        step = covariance @ (features.T @ (y - chance) - mean / prior)
        mean += step / max(1.0, np.abs(step).max())
        if np.abs(step).max() < 1e-8:
            break
    linear = features @ mean
    return _laplace(np.sum(y * linear - np.logaddexp(0, linear)), mean, covariance, prior)


def _laplace(log_likelihood: float, mean: Floats, covariance: Floats, prior: Floats) -> _Fit:
    penalty = np.sum(mean**2 / prior + np.log(prior)) - np.linalg.slogdet(covariance)[1]
    return float(log_likelihood - 0.5 * penalty), mean, covariance


def _averaged(fits: list[_Fit]) -> tuple[Floats, Floats]:
    evidence, means, covariances = map(np.array, zip(*fits, strict=True))
    shares = softmax(evidence)
    offsets = means - shares @ means
    return shares @ means, np.tensordot(shares, covariances, axes=1) + (offsets.T * shares) @ offsets
