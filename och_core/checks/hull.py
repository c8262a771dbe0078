"""Does the trial fall inside the hull, and can it tell the weights apart?"""

from itertools import product

import numpy as np

from och_core.arrays import Floats
from och_core.checks.evidence import Anchor, HullCheck, HullSide, Interval, WeightsCheck
from och_core.checks.observed import arm_means, verdict_at
from och_core.robust.calibration import Calibration, TrialRows
from och_core.robust.cohort import Surfaces
from och_core.study.profile import Profile

# A weight about which nothing is known has an SD of 0.29.
_VAGUE_WEIGHT = 0.2


def check_hull(profile: Profile, trial: TrialRows, surfaces: Surfaces) -> HullCheck:
    """Compare averages over the trial's patients, allowing for the errors of both trial and cohort."""
    hull, scale, average = surfaces.hulls[0], profile.scale, trial.features.mean(axis=0)
    observed, variances = arm_means(trial, surfaces)

    def side(contrast: Floats, origin: float, ordered: bool) -> HullSide:
        corners = np.array(list(product((0.0, 1.0), repeat=2)))
        allowed = (hull.anchor.mean @ average + corners * (hull.directions @ average)) @ contrast
        found, variance = contrast @ observed, contrast**2 @ variances
        outside = max(allowed.min() - found, found - allowed.max(), 0.0)
        nearest, both = corners[np.argmin(np.abs(allowed - found))], np.kron(contrast, average)
        in_cohort = both @ hull.covariance(nearest, np.outer(nearest, nearest)) @ both
        ends = np.array([allowed.min(), allowed.max()]) if ordered else allowed[[0, -1]]
        start, end = (origin + scale.sd * ends).tolist()
        excess = float(outside / np.sqrt(variance + in_cohort))
        return HullSide(start, end, Interval.around(found, variance, scale.sd, origin), excess)

    control, treated = (side(arm, scale.mean, ordered=False) for arm in np.eye(2))
    effect = side(np.array([-1.0, 1.0]), 0.0, ordered=True)
    anchor: Anchor = "before" if profile.has_baseline else "zero" if hull.to_ends else "pooled"
    verdict = verdict_at(max(control.excess, treated.excess, effect.excess))
    return HullCheck(verdict, anchor, (control, treated), effect)


def check_weights(calibration: Calibration) -> WeightsCheck:
    variances = calibration.weight_covariance.diagonal()
    wide = (Interval.around(*moments) for moments in zip(calibration.weights, variances, strict=True))
    control, treated = (Interval(*np.clip([w.value, w.low, w.high], 0, 1).tolist()) for w in wide)
    return WeightsCheck("caution" if variances.max() > _VAGUE_WEIGHT**2 else "passed", (control, treated))
