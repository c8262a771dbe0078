"""The steps of the recommended method, in order."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats, single_threaded
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.domain.scale import Scale
from och_core.estimators.base import Progress
from och_core.estimators.clusters import clustering
from och_core.estimators.rates import over_one_time
from och_core.estimators.regression import Sums, regress
from och_core.estimators.robust.arms import surface_prior
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.calibration import Calibration, Trial, calibrate
from och_core.estimators.robust.cohort import Surfaces, fit_surfaces
from och_core.estimators.robust.correction import correct
from och_core.estimators.robust.estimator import RobustEstimator
from och_core.estimators.robust.lack_of_fit import allow_for_lack_of_fit
from och_core.estimators.robust.mixture import learn_mixture
from och_core.estimators.robust.reported import ReportedTrial
from och_core.estimators.robust.structure import choose_basis
from och_core.estimators.robust.trial import TrialRows
from och_core.estimators.robust.trial_shapes import fit_to_trial
from och_core.estimators.selection import Selection, learn_selection


@dataclass(frozen=True)
class RobustFit:
    """The estimator, and the steps on the way to it that the checks need. The samples are in the outcome's units."""

    estimator: RobustEstimator
    trial: Sample
    cohort: Sample
    rows: Trial
    selection: Selection
    surfaces: Surfaces
    calibration: Calibration
    calibrate_on: Callable[[Trial], Calibration]


@single_threaded
def fit_robust(profile: Profile, trial: Sample, cohort: Sample, progress: Progress = lambda *_: None) -> RobustFit:
    scale = profile.scale
    in_units = trial, cohort
    shown_trial, shown_cohort = over_one_time(trial, cohort)
    trial, cohort = _in_sds(trial, scale), _in_sds(cohort, scale)
    use_before = profile.has_baseline and profile.baseline_covariate is None

    progress(0.05, "Looking for patterns in the cohort")
    basis = choose_basis(cohort, profile, use_before)
    progress(0.2, "Learning from every cohort patient")
    selection = learn_selection(profile, cohort, cohort.after)
    correction = correct(basis, cohort, selection)
    surfaces = fit_surfaces(basis, cohort, correction, profile)
    progress(0.55, "Learning how outcomes vary between people")
    shapes = learn_mixture(basis, _in_sds(shown_cohort, scale), surfaces, scale, use_before)

    def calibrate_on(rows: Trial) -> Calibration:
        def noise_pattern(weights: Floats) -> Floats:
            if surfaces.risk:
                return surfaces.risk.relative_noise(rows.features)
            if isinstance(rows, ReportedTrial):
                return np.ones(1)
            return shapes.implied_variance(rows.features, rows.arm, weights, surfaces.after.mean.reshape(2, -1))

        return calibrate(surfaces, basis, rows, noise_pattern)

    progress(0.7, "Calibrating on the trial")
    rows = _trial_rows(basis, trial, surfaces, profile)
    calibration = calibrate_on(rows)
    shown = rows
    if isinstance(rows, TrialRows):
        shown = replace(rows, y=_in_sds(shown_trial, scale).after)[shown_trial.has_after()]
    mixture = fit_to_trial(shapes, calibration, shown, profile)

    widened = allow_for_lack_of_fit(calibration, basis, correction.cohort, surfaces, use_before)
    adjustment = correction.beyond_trial(rows.features.mean(axis=0))
    estimator = RobustEstimator(profile, basis, replace(widened, adjustment=adjustment), mixture)
    return RobustFit(estimator, *in_units, rows, selection, surfaces, calibration, calibrate_on)


def _in_sds(sample: Sample, scale: Scale) -> Sample:
    return replace(sample, before=(sample.before - scale.mean) / scale.sd, after=(sample.after - scale.mean) / scale.sd)


def _trial_rows(basis: Basis, trial: Sample, surfaces: Surfaces, profile: Profile) -> Trial:
    features, known = basis.features(trial.x), trial.has_before
    if profile.reported:
        expected, variance = features.mean(axis=0) @ surfaces.adjusted.mean[: basis.size], surfaces.hulls[0].ends.noise
        return ReportedTrial.of(profile.reported, profile.scale, features, float(expected), variance)
    surprise: Floats = np.zeros(len(trial))
    if known.sum() >= 10 and profile.baseline_covariate is None:
        usual = surfaces.before.mean
        if not profile.has_baseline:
            usual = regress(Sums.of(features[known], trial.before[known]), surface_prior(basis)).mean
        surprise[known] = trial.before[known] - features[known] @ usual
        # Centred, so that the means are those of the trial's own patients even if it selected on the baseline.
        surprise[known] -= surprise[known].mean()
    weights = 1.0 if trial.exposure is None else trial.exposure / trial.exposure.mean()
    return TrialRows(features, trial.arm, trial.after, surprise, weights, clustering(trial))
