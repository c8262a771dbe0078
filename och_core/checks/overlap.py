"""Do both arms of the cohort cover the trial's patients, and how do the groups differ?"""

from collections.abc import Iterator

import numpy as np

from och_core.arrays import Floats
from och_core.checks.evidence import LEAST_COVERED, Balance, OverlapCheck, Verdict
from och_core.domain.profile import Profile
from och_core.domain.records import Sample


def check_overlap(profile: Profile, trial: Sample, cohort: Sample) -> OverlapCheck:
    control, treated = (1 - _uncovered(profile, trial).mean(axis=1)).tolist()
    least = min(control, treated)
    verdict: Verdict = "passed" if least >= 0.95 else "caution" if least >= LEAST_COVERED else "failed"
    return OverlapCheck(verdict, (control, treated), tuple(_balance(profile, trial, cohort)))


def unsupported_share(profile: Profile, patients: Sample) -> float:
    return float(_uncovered(profile, patients).any(axis=0).mean())


def _uncovered(profile: Profile, patients: Sample) -> np.ndarray:
    """The cohort's arms by patients: whether that arm has nobody alike."""
    return np.array([arm.gaps(patients.values, profile.covariates).any(axis=1) for arm in profile.cohort_support])


def _balance(profile: Profile, trial: Sample, cohort: Sample) -> Iterator[Balance]:
    for j, covariate in enumerate(profile.covariates):
        in_trial, in_cohort = trial.values[:, j], cohort.values[:, j]
        if covariate.is_numeric:
            yield _row(covariate.label, False, in_trial, in_cohort, cohort.arm)
        for code, level in list(enumerate(covariate.levels))[len(covariate.levels) == 2 :]:
            shares = (np.where(np.isnan(column), np.nan, column == code) for column in (in_trial, in_cohort))
            yield _row(f"{covariate.label}: {level}", True, next(shares), next(shares), cohort.arm)
    if profile.has_baseline and profile.baseline_covariate is None:
        yield _row(f"{profile.outcome.name} before treatment", False, trial.before, cohort.before, cohort.arm)


def _row(label: str, is_share: bool, trial: Floats, cohort: Floats, arm: Floats) -> Balance:
    in_trial, in_cohort, control, treated = map(_moments, (trial, cohort, cohort[arm == 0], cohort[arm == 1]))
    means = (control[0], treated[0])
    return Balance(label, is_share, in_trial[0], in_cohort[0], means, _gap(in_trial, in_cohort), _gap(treated, control))


def _moments(values: Floats) -> tuple[float, float]:
    known = values[~np.isnan(values)]
    return (float(known.mean()), float(known.var())) if len(known) else (np.nan, np.nan)


def _gap(first: tuple[float, float], second: tuple[float, float]) -> float:
    return (first[0] - second[0]) / (((first[1] + second[1]) / 2) ** 0.5 or 1.0)
