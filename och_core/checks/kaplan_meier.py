"""Do the survival curves match the Kaplan–Meier estimates of the patients they were fitted to?"""

from collections.abc import Sequence

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.checks.survival_evidence import KaplanMeier, Panel, Patients
from och_core.checks.verdicts import Verdict
from och_core.domain.incidence import aalen_johansen, at_risk
from och_core.domain.records import Sample
from och_core.estimators.survival.causes import CauseFit
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.hazards import hazards_at
from och_core.estimators.survival.histories import coarse_times, entries

_STEPS = 60
_MOST_ROWS = 20_000
_FEWEST_PER_ARM = 30
_FEWEST_AT_RISK = 10
# A miss must be both beyond chance, in standard errors, and large enough to matter, as a share of patients.
_LIMITS: dict[Verdict, tuple[float, float]] = {"failed": (4.0, 0.05), "caution": (3.2, 0.03)}


def kaplan_meier_panels(causes: Sequence[CauseFit], trial: Sample | None, cohort: Sample) -> tuple[Panel, ...]:
    """The trial, its two halves if it is large enough, and the cohort, which is held against its own hazards."""
    design, panels = causes[0].design, []

    def panel(name: Patients, sample: Sample, file: int) -> Panel:
        own = [cause.crude if file else cause.posterior.coefficients for cause in causes if cause.sources[file]]
        coefficients = np.array(own)[:, 2 * file : 2 * file + 2]
        return _panel(name, design, coefficients, sample, causes[0].design_effects[file])

    if trial is not None:
        trial = trial[subsample(len(trial), _MOST_ROWS)]
        hazards = hazards_at(design, design.features(trial.x), causes[0].posterior.coefficients[None, :2])
        risk = hazards.sum(axis=(0, 1)) @ np.diff(design.cuts)
        higher = risk > np.median(risk)
        panels.append(panel("trial", trial, 0))
        if min(*trial.per_arm(higher), *trial.per_arm(~higher)) >= _FEWEST_PER_ARM:
            panels += [panel("lower risk", trial[~higher], 0), panel("higher risk", trial[higher], 0)]
    return (*panels, panel("cohort", cohort[subsample(len(cohort), _MOST_ROWS)], 1))


def _panel(patients: Patients, design: Design, coefficients: Floats, sample: Sample, design_effect: float) -> Panel:
    """`coefficients` are causes by arms."""
    horizon = design.cuts[-1]
    recorded = coarse_times(sample.after, horizon)
    times = np.linspace(0, horizon, _STEPS + 1) if recorded is None else np.union1d([0.0], recorded)
    arms = []
    for arm in (0, 1):
        own = sample[sample.arm == arm]
        hazards = hazards_at(design, design.features(own.x), coefficients[:, [arm]])[:, 0]
        arms.append(_compare(hazards @ np.diff(design.exposure(times), axis=0).T, own, times, design_effect))
    return Panel(patients, times, (arms[0], arms[1]))


def _compare(accrued: Floats, sample: Sample, times: Floats, design_effect: float) -> KaplanMeier:
    """`accrued` is causes by patients by the steps between `times`."""
    assert sample.event is not None
    total = accrued.sum(axis=0)
    either = -np.expm1(-total)
    own = either * accrued[0] / np.maximum(total, 1e-300)
    predicted = 1 - np.append(0.0, np.cumsum(np.mean(np.exp(total - np.cumsum(total, axis=1)) * own, axis=0)))

    # Over each step, those who are at risk in it have events at the rates that their own curves give.
    entered = np.clip((times[1:] - entries(sample)[:, None]) / np.diff(times), 0, 1)
    present = entered * (sample.after[:, None] > times[:-1])
    counts = np.maximum(present.sum(axis=0), 1)
    had_event, had_either = (np.sum(share * present, axis=0) / counts for share in (own, either))
    expected, variance = _expected(had_event, had_either, counts)

    found = aalen_johansen(sample.after, sample.event, sample.entry, times)
    still = at_risk(sample.after, sample.entry, times)
    judged = (still >= _FEWEST_AT_RISK) & (times > 0)
    gaps = np.abs(found.free - expected)[judged]
    # One event among the first few to enter moves the whole estimate, and only its own variance shows that.
    variance = design_effect * np.maximum(variance, found.variance)[judged]
    # Counts are whole, so one patient more or less is no evidence.
    errors = (gaps - 1 / len(sample)) / np.sqrt(variance + 1e-12)
    missed = (verdict for verdict, (most, matters) in _LIMITS.items() if np.any((errors > most) & (gaps > matters)))
    verdict: Verdict = next(missed, "passed")
    return KaplanMeier(verdict, still, found.free, *found.free_limits, predicted, expected)


def _expected(own: Floats, either: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """The estimate and its variance, if in each step these shares of `counts` had the event, and had any."""
    staying = np.maximum(1 - either, 1e-9)
    neither = np.cumprod(staying)
    risk = np.cumsum(neither / staying * own)
    later = risk[:, None] - risk
    terms = ((neither - later) ** 2 * own + later**2 * (either - own)) / (counts * staying)
    return 1 - np.append(0.0, risk), np.append(0.0, np.tril(terms).sum(axis=1))
