"""Does the trial fall inside the hull, and can it tell the weights apart?"""

from dataclasses import replace
from itertools import product

import numpy as np

from och_core.arrays import Floats
from och_core.checks.evidence import HullCheck, HullSide, Interval, WeightsCheck
from och_core.checks.observed import arm_means, verdict_at
from och_core.domain.profile import Profile
from och_core.domain.scale import Scale
from och_core.estimators.robust.calibration import Calibration, Trial
from och_core.estimators.robust.cohort import Hull, Surfaces

# A weight about which nothing is known has an SD of 0.29.
_VAGUE_WEIGHT = 0.2
_UNREPORTED = Interval(np.nan, np.nan, np.nan)


def check_hull(profile: Profile, trial: Trial, surfaces: Surfaces) -> HullCheck:
    """Compare averages over the trial's patients, allowing for the errors of both trial and cohort.

    This is the paper's hull. A miss also fails if the trial lies a whole standard error closer to the hull of the
    patients' own changes: the cohort's arms then started apart, by just what would explain it.
    """
    observed, average = arm_means(trial, surfaces), trial.features.mean(axis=0)
    hulls = filter(None, (surfaces.unadjusted, surfaces.own_changes))
    sides = [_sides(hull, average, *observed, profile.scale) for hull in hulls]
    excess = [max(side.excess for side in of_hull) for of_hull in sides]
    started_apart = excess[0] - excess[-1] > 1
    control, treated, effect = sides[0]
    if profile.reported:
        known = {figure.measure for figure in profile.reported.figures}
        is_anchored = bool(known & {"control", "treated"})
        control, treated = (side if is_anchored else replace(side, trial=_UNREPORTED) for side in (control, treated))
    verdict = "failed" if started_apart else verdict_at(excess[0])
    return HullCheck(verdict, surfaces.unadjusted.start, (control, treated), effect, started_apart)


def _sides(hull: Hull, average: Floats, observed: Floats, covariance: Floats, scale: Scale) -> list[HullSide]:
    """For control, treated and their difference."""
    corners = np.array(list(product((0.0, 1.0), repeat=2)))
    at_corners = hull.anchor.mean @ average + corners * (hull.directions @ average)
    sides = []
    for contrast in np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 1.0]]):
        allowed, found, variance = at_corners @ contrast, contrast @ observed, contrast @ covariance @ contrast
        outside = max(allowed.min() - found, found - allowed.max(), 0.0)
        nearest, both = corners[np.argmin(np.abs(allowed - found))], np.kron(contrast, average)
        in_cohort = both @ hull.covariance(nearest, np.zeros((2, 2))) @ both
        origin = scale.mean * contrast.sum()
        start, end = (origin + scale.sd * (allowed if contrast.sum() else np.sort(allowed))[[0, -1]]).tolist()
        excess = float(outside / np.sqrt(variance + in_cohort))
        sides.append(HullSide(start, end, Interval.around(found, variance, scale.sd, origin), excess))
    return sides


def check_weights(calibration: Calibration) -> WeightsCheck:
    return judge_weights(calibration.weights, calibration.weight_covariance)


def judge_weights(weights: Floats, covariance: Floats) -> WeightsCheck:
    variances = covariance.diagonal()
    wide = (Interval.around(*moments) for moments in zip(weights, variances, strict=True))
    control, treated = (Interval(*np.clip([w.value, w.low, w.high], 0, 1).tolist()) for w in wide)
    return WeightsCheck("caution" if variances.max() > _VAGUE_WEIGHT**2 else "passed", (control, treated))
