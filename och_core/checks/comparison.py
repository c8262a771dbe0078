"""Trial-only, cohort-only and combined estimates, for eligible and for excluded patients."""

from collections.abc import Iterator

import numpy as np

from och_core.arrays import Floats, Mask, subsample
from och_core.checks.evidence import Comparison, Group, Interval, SingleSources
from och_core.checks.observed import arm_means, linear_effect
from och_core.checks.overlap import unsupported_share
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.estimators.regression import Posterior
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.calibration import Calibration, Trial
from och_core.estimators.robust.cohort import Surfaces
from och_core.estimators.robust.trial import TrialRows

_ROWS_TO_AVERAGE = 3_000
_SMALLEST_GROUP = 5


def who_is_excluded(profile: Profile, values: Floats) -> tuple[Mask, list[int]]:
    """And the covariates that set them apart. Where no rule turns anyone away, the trial's own range decides."""
    if (excluded := profile.turns_away(values)).any():
        return excluded, profile.named_by_rules
    outside = profile.trial_support.never_had(values, profile.covariates)
    return outside.sum(axis=1) > 0, [int(outside.sum(axis=0).argmax())]


def groups(profile: Profile, cohort: Sample) -> Iterator[tuple[Group, int, Sample]]:
    """Each group's name, size and some of its patients."""
    excluded, _ = who_is_excluded(profile, cohort.values)
    members: dict[Group, np.ndarray] = {"eligible": np.flatnonzero(~excluded), "excluded": np.flatnonzero(excluded)}
    for group, rows in members.items():
        if len(rows) >= _SMALLEST_GROUP:
            yield group, len(rows), cohort[rows[subsample(len(rows), _ROWS_TO_AVERAGE)]]


def compare(
    profile: Profile, basis: Basis, cohort: Sample, trial: Trial, surfaces: Surfaces, calibration: Calibration
) -> tuple[tuple[Comparison, ...], SingleSources]:
    difference, sd = np.kron([[-1.0, 1.0]], np.eye(basis.size)), profile.scale.sd
    if isinstance(trial, TrialRows):
        trial_only = Posterior(*linear_effect(trial, np.flatnonzero(np.isin(basis.families, ("constant", "linear")))))
    else:
        trial_only = Posterior(*arm_means(trial, surfaces)).mapped(np.outer(np.eye(basis.size)[0], [-1.0, 1.0]))
    cohort_only = surfaces.adjusted.mapped(difference)
    combined = Posterior(calibration.coefficients.ravel(), calibration.covariance).mapped(difference)

    def averaged(effect: Posterior, features: Floats) -> Interval:
        return Interval.around(features @ effect.mean, features @ effect.covariance @ features, sd)

    comparisons = []
    for group, count, patients in groups(profile, cohort):
        at = basis.features(patients.x).mean(axis=0)
        alone, observed, both = (averaged(effect, at) for effect in (trial_only, cohort_only, combined))
        comparisons.append(
            Comparison(group, count, alone, observed, both, unsupported=unsupported_share(profile, patients))
        )
    return tuple(comparisons), SingleSources(basis, sd * np.array([trial_only.mean, cohort_only.mean]))


def measure_bias(profile: Profile, trial: Trial, surfaces: Surfaces) -> Interval:
    """Formula 19: the cohort's adjusted effect minus the trial's, both averaged over the trial's patients."""
    observed = Posterior(*arm_means(trial, surfaces)).mapped(np.array([[-1.0, 1.0]]))
    contrast, cohort = np.kron([-1.0, 1.0], trial.features.mean(axis=0)), surfaces.adjusted
    bias = contrast @ cohort.mean - observed.mean[0]
    return Interval.around(bias, contrast @ cohort.covariance @ contrast + observed.covariance[0, 0], profile.scale.sd)
