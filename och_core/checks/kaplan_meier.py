"""Do the survival curves match the Kaplan–Meier estimates of the patients they were fitted to?"""

import warnings

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.checks.survival_evidence import KaplanMeier, Panel, Patients
from och_core.checks.verdicts import Verdict
from och_core.domain.records import Sample
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.likelihood import coarse_times

_STEPS = 60
_MOST_ROWS = 20_000
_FEWEST_PER_ARM = 30
_FEWEST_AT_RISK = 10
# A miss must be both beyond chance, in standard errors, and large enough to matter, as a share of patients.
_LIMITS: dict[Verdict, tuple[float, float]] = {"failed": (4.0, 0.05), "caution": (3.2, 0.03)}


def kaplan_meier_panels(design: Design, coefficients: Floats, trial: Sample, cohort: Sample) -> tuple[Panel, ...]:
    """The trial, its two halves if it is large enough, and the cohort, which is held against its own hazards."""
    trial, cohort = (sample[subsample(len(sample), _MOST_ROWS)] for sample in (trial, cohort))
    features = design.features(trial.x)
    risk = np.sum([design.hazards(features, arm) for arm in coefficients[:2]], axis=0) @ np.diff(design.cuts)
    higher = risk > np.median(risk)
    groups: dict[Patients, Sample] = {"trial": trial}
    if min(*trial.per_arm(higher), *trial.per_arm(~higher)) >= _FEWEST_PER_ARM:
        groups |= {"lower risk": trial[~higher], "higher risk": trial[higher]}
    panels = [_panel(name, design, coefficients[:2], sample) for name, sample in groups.items()]
    return (*panels, _panel("cohort", design, coefficients[2:], cohort))


def _panel(patients: Patients, design: Design, coefficients: Floats, sample: Sample) -> Panel:
    horizon = design.cuts[-1]
    recorded = coarse_times(sample.after, horizon)
    times = np.linspace(0, horizon, _STEPS + 1) if recorded is None else np.union1d([0.0], recorded)
    control, treated = (_compare(design, coefficients[arm], sample[sample.arm == arm], times) for arm in (0, 1))
    return Panel(patients, times, (control, treated))


def _compare(design: Design, coefficients: Floats, sample: Sample, times: Floats) -> KaplanMeier:
    accrued = design.hazards(design.features(sample.x), coefficients) @ design.exposure(times).T
    at_risk = sample.after[:, None] >= times
    # Over each step, those who begin it without the event have it at the rate that their own curves give.
    begins = sample.after[:, None] > times[:-1]
    counts = np.maximum(begins.sum(axis=0), 1)
    share = np.minimum(np.sum(-np.expm1(-np.diff(accrued)) * begins, axis=0) / counts, 1 - 1e-9)
    expected = np.append(1.0, np.cumprod(1 - share))
    greenwood = expected**2 * np.append(0.0, np.cumsum(share / (1 - share) / counts))

    observed, low, high = _estimate(sample, times)
    judged = (at_risk.sum(axis=0) >= _FEWEST_AT_RISK) & (times > 0)
    gaps = np.abs(observed - expected)[judged]
    # Counts are whole, so one patient more or less is no evidence.
    errors = (gaps - 1 / len(sample)) / np.sqrt(greenwood[judged] + 1e-12)
    missed = (verdict for verdict, (most, matters) in _LIMITS.items() if np.any((errors > most) & (gaps > matters)))
    verdict: Verdict = next(missed, "passed")
    predicted = np.exp(-accrued).mean(axis=0)
    return KaplanMeier(verdict, at_risk.sum(axis=0).astype(float), observed, low, high, predicted, expected)


def _estimate(sample: Sample, times: Floats) -> tuple[Floats, Floats, Floats]:
    from scipy.stats import CensoredData, ecdf

    curve = ecdf(CensoredData.right_censored(sample.after, sample.event == 0)).sf
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # The limits are undefined before the first event.
        limits = curve.confidence_interval(method="log-log")
    observed = curve.evaluate(times)
    low, high = (np.where(np.isnan(at := limit.evaluate(times)), observed, at) for limit in (limits.low, limits.high))
    return observed, low, high
