"""Let the trial decide how each arm's outcomes split, around means that are already settled. Outcomes are in SDs."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import softmax

from och_core.arrays import Floats, Ints, subsample
from och_core.domain.profile import Profile
from och_core.domain.scale import Scale
from och_core.estimators.robust.calibration import Calibration, Trial
from och_core.estimators.robust.hypotheses import AFTER, PARAMETERS, TRIAL, Hypothesis, Landmarks, hypotheses
from och_core.estimators.robust.mixture import Mixture
from och_core.estimators.robust.reported import ReportedTrial
from och_core.estimators.robust.sampling import find_mode, prior_points, sample_around
from och_core.estimators.robust.shapes import Shape
from och_core.estimators.robust.splits import Draws, Frame, Setting, Split
from och_core.estimators.robust.tables import Table
from och_core.estimators.robust.trial import TrialRows
from och_core.estimators.rounding import chance_below, recorded_stretches

_ROWS_PER_ARM = 800
_DRAWS = 12
_STAND_INS = 100
# How far, as a logarithm, the variance of stand-ins may differ from that of a paper's patients.
_VARIANCE_MISFIT = 0.15
# A hypothesis this far behind the best, in log probability, is not worth sampling.
_HOPELESS = 8.0
# The share of outcomes that may lie anywhere, so that no single patient decides the shape.
_OUTLIERS = 0.003
# The share of a plain count's variance that is added for whatever no hypothesis describes.
_MISFIT = 0.3


def fit_to_trial(mixture: Mixture, calibration: Calibration, trial: Trial, profile: Profile) -> Mixture:
    """The cohort's shapes, with both arms' splits."""
    if isinstance(trial, ReportedTrial):
        control, treated = (_from_paper(mixture, calibration, trial, profile, arm) for arm in (0, 1))
    else:
        control, treated = (_fit_arm(mixture, calibration, trial, profile, arm) for arm in (0, 1))
    return replace(mixture, splits=(control, treated))


def _fit_arm(mixture: Mixture, calibration: Calibration, trial: TrialRows, profile: Profile, arm: int) -> Split:
    scale, members = profile.scale, np.flatnonzero(trial.arm == arm)
    rows = trial[members[subsample(len(members), _ROWS_PER_ARM)]]
    means = np.clip(rows.features @ calibration.coefficients[arm], *scale.inner_bounds)
    own = slice(arm * rows.features.shape[1], (arm + 1) * rows.features.shape[1])
    fitted = float(np.mean(np.sum(rows.features @ calibration.covariance[own, own] * rows.features, axis=1)))
    noise = float(np.mean((rows.y - means) ** 2)) + fitted + 1e-6

    frame, landmarks = _frame(mixture, calibration, rows.features, means, noise, profile, arm)
    if scale.type == "binary":
        return _of_mean_alone(frame, landmarks)
    frame = _with_trial_shape(frame, rows, means, scale)

    # The means were fitted to these same outcomes, which therefore lie too close to them.
    deflation = np.full(len(means), max(1 - fitted / noise, 0.7))
    likelihood = _Likelihood.of(frame, frame.at(rows.features, means, deflation, scale.inner_bounds), rows.y, scale)
    candidates = hypotheses(len(frame.scatters) > TRIAL + 1, profile.has_baseline)
    draws, probabilities = _thinned(*_posterior(likelihood, candidates, landmarks, frame))
    counts = np.array([scatter.shape.count for scatter in frame.scatters])
    doubt = _MISFIT / len(means) + probabilities @ np.mean(1 / counts[draws.scatters], axis=0)
    return _keeping_used(Split(frame, draws, probabilities, float(doubt)))


def _from_paper(mixture: Mixture, calibration: Calibration, trial: ReportedTrial, profile: Profile, arm: int) -> Split:
    """Every split keeps its prior probability, but for how well it gives the arm's SD, if the paper has that."""
    assert profile.reported
    scale, sds = profile.scale, profile.reported.sds
    features = trial.features[subsample(len(trial.features), _STAND_INS)]
    means = np.clip(features @ calibration.coefficients[arm], *scale.inner_bounds)
    frame, landmarks = _frame(
        mixture, calibration, features, means, mixture.responding[arm].shape.variance, profile, arm
    )
    if scale.type == "binary":
        return _of_mean_alone(frame, landmarks)
    candidates = [h for h in hypotheses(len(frame.scatters) > TRIAL + 1, profile.has_baseline) if h.responding != TRIAL]
    points = prior_points(PARAMETERS)
    draws = Draws.joined([each.draws(points[np.argsort(points[:, 0])], landmarks) for each in candidates])
    log_weights, patients = (
        np.log([each.probability for each in candidates]).repeat(len(points)),
        profile.trial_flow.analysed[arm],
    )
    if sds:
        parts = frame.at(features, means, np.ones(len(means)), scale.inner_bounds).parts(draws)
        variance = np.sum(parts.weights * (parts.variances + (parts.means - means.mean()) ** 2), axis=0).mean(axis=1)
        log_weights -= np.log(variance * (scale.sd / sds[arm]) ** 2) ** 2 / (4 / patients + 2 * _VARIANCE_MISFIT**2)
    return _keeping_used(Split(frame, *_thinned(draws, softmax(log_weights)), 1 / patients))


def _of_mean_alone(frame: Frame, landmarks: Landmarks) -> Split:
    """Of a yes/no outcome, there is no more to know."""
    draws = Hypothesis(1.0, "shift", AFTER, AFTER).draws(np.zeros((1, PARAMETERS)), landmarks)
    return _keeping_used(Split(frame, draws, np.ones(1), 0.0))


def _frame(
    mixture: Mixture,
    calibration: Calibration,
    features: Floats,
    means: Floats,
    noise: float,
    profile: Profile,
    arm: int,
) -> tuple[Frame, Landmarks]:
    """The cohort's shape holds the place of the trial's own."""
    end = calibration.ends[arm]
    if profile.has_baseline:
        change, moved = end - mixture.before, means - features @ mixture.before
        in_cohort = features @ change
        weight = float(in_cohort @ moved / (in_cohort @ in_cohort + 0.01 * noise * len(means)))
        expected = mixture.before + weight * change
    else:
        # With nothing to start from, responders can only be those who end as in the cohort.
        change, weight, expected = end - calibration.coefficients[arm], 0.5, end.copy()
        moved = features @ change
    expected[0] += np.mean(means - features @ expected)

    after = mixture.responding[arm]
    scatters = [after, replace(after, shape=Shape.normal(min(after.shape.variance, noise), after.shape.count)), after]
    if profile.has_baseline and profile.baseline_covariate is None and not profile.scale.is_change:
        scatters.append(mixture.unchanged)
    frame = Frame(tuple(scatters), change, expected, mixture.gap, mixture.propensity, noise)
    return frame, Landmarks(weight, float(np.copysign(np.sqrt(noise), moved.mean())))


def _with_trial_shape(frame: Frame, rows: TrialRows, means: Floats, scale: Scale) -> Frame:
    scatters = list(frame.scatters)
    if not scale.is_even:
        shape = Shape.of_cells(means, rows.y, scale)
    else:
        shape = Shape.of_residuals(means, rows.y, 1 / scatters[AFTER].stretch(rows.features), scale)
    scatters[TRIAL] = replace(scatters[AFTER], shape=shape)
    return replace(frame, scatters=tuple(scatters))


@dataclass(frozen=True)
class _Likelihood:
    """`at_nodes` holds, patient after patient, the chance of that patient's outcome at each node of the table."""

    setting: Setting
    table: Table
    at_nodes: Floats
    offsets: Ints
    as_outlier: Floats

    @classmethod
    def of(cls, frame: Frame, setting: Setting, y: Floats, scale: Scale) -> "_Likelihood":
        table = Table([scatter.shape for scatter in frame.scatters], scale)
        start, end = recorded_stretches(scale, y * scale.sd + scale.mean)
        below = chance_below(table.curves, np.concatenate([start, end]))
        at_nodes = np.maximum(below[:, len(y) :] - below[:, : len(y)], 0).T.ravel()
        as_outlier = _OUTLIERS * (end - start) / len(scale.grid)
        return cls(setting, table, at_nodes, np.arange(len(y)) * len(table.curves), as_outlier)

    def logs(self, hypothesis: Hypothesis, landmarks: Landmarks, points: Floats) -> Floats:
        """Points by patients."""
        parts = self.setting.parts(hypothesis.draws(points, landmarks))
        chances = self.table.blend(parts.scatters, parts.means, parts.log_stretches).of(self.at_nodes, self.offsets)
        return np.log(np.sum(parts.weights * chances, axis=0) + self.as_outlier)


def _posterior(
    likelihood: _Likelihood, candidates: list[Hypothesis], landmarks: Landmarks, frame: Frame
) -> tuple[Draws, Floats]:
    """Many draws from all hypotheses, and their probabilities."""
    functions = [partial(likelihood.logs, hypothesis, landmarks) for hypothesis in candidates]
    optimism = frame.scatters[TRIAL].shape.optimism
    priors = np.array([np.log(each.probability) - optimism * (each.responding == TRIAL) for each in candidates])
    modes = [find_mode(function, PARAMETERS) for function in functions]
    standings = priors + [evidence for *_, evidence in modes]
    draws, log_weights = [], []
    for i in np.flatnonzero(standings > standings.max() - _HOPELESS):
        points, weights = sample_around(functions[i], *modes[i][:2])
        # In order of weight, so that thinning keeps their spread.
        order = np.argsort(points[:, 0])
        draws.append(candidates[i].draws(points[order], landmarks))
        log_weights.append(priors[i] + weights[order])
    return Draws.joined(draws), softmax(np.concatenate(log_weights))


def _thinned(draws: Draws, probabilities: Floats) -> tuple[Draws, Floats]:
    """Systematic resampling, with repeats merged."""
    picks = np.searchsorted(np.cumsum(probabilities), (np.arange(_DRAWS) + 0.5) / _DRAWS)
    kept, counts = np.unique(picks, return_counts=True)
    return draws[kept], counts / _DRAWS


def _keeping_used(split: Split) -> Split:
    used, positions = np.unique(split.draws.scatters, return_inverse=True)
    frame = replace(split.frame, scatters=tuple(split.frame.scatters[i] for i in used))
    return replace(split, frame=frame, draws=replace(split.draws, scatters=positions))
