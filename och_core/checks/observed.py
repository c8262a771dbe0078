"""What the trial shows by itself. Outcomes are in SDs."""

import numpy as np

from och_core.arrays import Floats
from och_core.checks.evidence import Verdict
from och_core.estimators.robust.calibration import Trial
from och_core.estimators.robust.cohort import Surfaces
from och_core.estimators.robust.reported import ReportedTrial
from och_core.estimators.robust.trial import TrialRows

_ROWS_PER_ADJUSTER = 8
_SLOPE_PRIOR_VARIANCE = 0.25


def verdict_at(standard_errors: float) -> Verdict:
    """By chance alone, a gap reaches "caution" about one time in 20, and "failed" one time in 80."""
    return "failed" if standard_errors > 2.5 else "caution" if standard_errors > 1.96 else "passed"


def arm_means(trial: Trial, surfaces: Surfaces) -> tuple[Floats, Floats]:
    """Each arm's mean over all of the trial's patients, and the covariance of the two."""
    return _reported_means(trial, surfaces) if isinstance(trial, ReportedTrial) else _adjusted_means(trial, surfaces)


def _reported_means(trial: ReportedTrial, surfaces: Surfaces) -> tuple[Floats, Floats]:
    """What the paper leaves open is where the cohort has it, give or take one SD."""
    expected = surfaces.adjusted.mean.reshape(2, -1) @ trial.features.mean(axis=0)
    covariance = np.linalg.inv(trial.contrasts.T @ trial.contrasts + np.eye(2))
    return covariance @ (trial.contrasts.T @ trial.y + expected), covariance


def _adjusted_means(trial: TrialRows, surfaces: Surfaces) -> tuple[Floats, Floats]:
    """Lin's regression adjustment, with HC3 variances.

    The cohort's surfaces serve only as adjusters, so randomisation protects the means from them.
    """
    means, variances = np.zeros(2), np.zeros(2)
    for arm, after in enumerate(surfaces.after.mean.reshape(2, -1)):
        own = trial.arm == arm
        expected = trial.features @ np.array([after, surfaces.before.mean]).T
        adjusters = np.column_stack([trial.baseline_surprise, expected])
        adjusters = adjusters[:, np.ptp(adjusters, axis=0) > 1e-3][:, : own.sum() // _ROWS_PER_ADJUSTER]
        design = np.column_stack([np.ones(own.sum()), (adjusters - adjusters.mean(axis=0))[own]])
        root = np.sqrt(trial[own].weights)
        solver = np.linalg.pinv((design.T * root).T, rcond=1e-4) * root
        coefficients, leverage = solver @ trial.y[own], np.einsum("ij,ji->i", design, solver)
        left_out = (trial.y[own] - design @ coefficients) / np.maximum(1 - leverage, 0.1)
        # An arm in which everyone fared alike still leaves about one patient's worth of doubt.
        means[arm], variances[arm] = coefficients[0], np.sum((solver[0] * left_out) ** 2) + own.sum() ** -2.0
    return means, np.diag(variances * trial.design_effect)


def linear_effect(trial: TrialRows, columns: np.ndarray) -> tuple[Floats, Floats]:
    """The effect's coefficients and covariance from one linear regression per arm on these features.

    A weak ridge keeps it defined where the trial has no patients at all, as for an excluded category.
    """
    size = trial.features.shape[1]
    mean, covariance = np.zeros(size), np.zeros((size, size))
    for arm, sign in enumerate((-1, 1)):
        own = trial[trial.arm == arm]
        design = np.column_stack([own.features[:, columns], own.baseline_surprise])
        penalty = np.diag(np.r_[1e-6, np.full(design.shape[1] - 1, (own.y.var() + 1e-3) / _SLOPE_PRIOR_VARIANCE)])
        inverse = np.linalg.inv(design.T @ design + penalty)
        coefficients = inverse @ design.T @ own.y
        freedom = len(own.y) - np.sum(design @ inverse * design)
        noise = np.sum((own.y - design @ coefficients) ** 2) / max(freedom, 1) + 1e-3
        mean[columns] += sign * coefficients[:-1]
        covariance[np.ix_(columns, columns)] += noise * inverse[:-1, :-1]
        covariance[0, 0] += (trial.design_effect - 1) * noise / len(own.y)
    return mean, covariance
