"""A study fitted by the recommended method. It holds no patient's row."""

import numpy as np
from scipy.special import ndtr

from och_core.arrays import Floats, Mask
from och_core.domain.profile import Profile
from och_core.domain.results import Goal
from och_core.estimators.base import Estimator
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.calibration import Calibration
from och_core.estimators.robust.format_1 import HullCurves
from och_core.estimators.robust.mixture import Mixture, mixing_weights
from och_core.estimators.robust.mixture_curves import Curves
from och_core.estimators.robust.splits import Rows
from och_core.estimators.robust.variances import Covariance
from och_core.once import once

# Beyond the cohort's range the effect may drift by this many outcome SDs per covariate SD.
_DRIFT = 0.25
_ONE_TIME_STEP = "The cohort has one time step, so nobody can be said to stay as before treatment."


class RobustEstimator(Estimator):
    """The recommended method."""

    method = "robust"

    def __init__(self, profile: Profile, basis: Basis, calibration: Calibration, mixture: Mixture) -> None:
        self.profile, self.basis, self.calibration, self.mixture = profile, basis, calibration, mixture
        self.curves: Curves | HullCurves = HullCurves(mixture, calibration, profile.scale)
        if mixture.splits:
            self.curves = Curves(
                mixture.splits, mixture.before if profile.has_baseline and not profile.reported else None, profile.scale
            )
        self._latest: tuple[Floats, Rows] | None = None

    @property
    def weights(self) -> tuple[float, float]:
        control, treated = mixing_weights(self.calibration).tolist()
        return control, treated

    @property
    def density_origin(self) -> str:
        if self.profile.reported:
            return "The cohort suggests each curve's shape. A paper cannot show whether it has one hump or two."
        if self.mixture.splits:
            origin = "The cohort suggests each curve's shape, and the trial decides it, and whether it has two humps."
            return origin if self.profile.has_baseline else f"{origin} {_ONE_TIME_STEP}"
        if not self.profile.has_baseline:
            return (
                "The cohort has one time step, with no outcome before treatment, so the second part of each "
                "curve is learned from the trial. This goes beyond the paper."
            )
        if self.profile.baseline_covariate is not None:
            return "The curves' shapes come from the cohort; the spread around the current score, from the trial."
        return "The curves' shapes come from the cohort; the shares and the averages are calibrated on the trial."

    @once
    def _covariances(self) -> list[Covariance]:
        """Of the control arm's coefficients, the treated arm's, and their difference."""
        size, both = self.basis.size, self.calibration.covariance
        control, treated, cross = both[:size, :size], both[size:, size:], both[:size, size:]
        matrices = control.copy(), treated.copy(), control + treated - cross - cross.T
        return [Covariance(matrix, exact=isinstance(self.curves, HullCurves)) for matrix in matrices]

    def _rows(self, x: Floats) -> Rows:
        """Every part of an answer asks about the same rows, so the latest are kept."""
        latest = self._latest
        if latest is None or latest[0] is not x:
            features = self.basis.features(x)
            variances = np.array([self._variance(x, features, arm) for arm in (0, 1)])
            self._latest = latest = x, Rows(features, self._means(features, np.sqrt(variances)), variances)
        return latest[1]

    def _variance(self, x: Floats, features: Floats, which: int) -> Floats:
        within = self._covariances[which].at(features)
        return np.maximum(within, 1e-12) + (_DRIFT * self.basis.distance_beyond(x)) ** 2

    def _means(self, features: Floats, sd: Floats) -> Floats:
        """The expectation of each mean, given that it lies within the bounds."""
        low, high = self.profile.scale.inner_bounds
        means = self.calibration.coefficients @ features.T
        return np.clip(means + _expected_excess(low - means, sd) - _expected_excess(means - high, sd), low, high)

    def effect(self, x: Floats) -> Floats:
        control, treated = self._rows(x).means
        return (treated - control) * self.profile.scale.sd

    def effect_variance(self, x: Floats) -> Floats:
        return self._variance(x, self._rows(x).features, 2) * self.profile.scale.sd**2

    def adjustment(self, x: Floats) -> Floats:
        if self.calibration.adjustment is None:
            return super().adjustment(x)
        return self._rows(x).features @ self.calibration.adjustment * self.profile.scale.sd

    def mixtures(self, x: Floats) -> Floats:
        return self.curves.mixtures(self._rows(x))

    def stays_as_before(self, x: Floats, mixtures: Floats) -> Mask:
        return self.curves.stays_as_before(self._rows(x), mixtures)

    def chances(self, x: Floats, goal: Goal, mixtures: Floats | None = None) -> tuple[Floats, Floats]:
        return self.curves.chances(self._rows(x), goal)

    def chance_variance(self, x: Floats, mixtures: Floats, goal: Goal) -> Floats:
        return self.chances(x, goal)[1]

    def rows_with_effect(self, x: Floats, effect: Floats) -> Rows:
        """For `curves`: the rows with their means moved apart evenly, to match another method's `effect`."""
        scale, rows = self.profile.scale, self._rows(x)
        low, high = scale.inner_bounds
        half = np.clip(effect / scale.sd, low - high, high - low) / 2
        middle = np.clip(rows.means.mean(axis=0), low + np.abs(half), high - np.abs(half))
        return rows._replace(means=np.array([middle - half, middle + half]))


def _expected_excess(mean: Floats, sd: Floats) -> Floats:
    """E[max(Z, 0)] for normal Z."""
    z = np.clip(mean / sd, -30, 30)
    return mean * ndtr(z) + sd * np.exp(-0.5 * z**2) / np.sqrt(2 * np.pi)
