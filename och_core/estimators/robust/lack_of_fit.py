"""Widen the intervals by what the basis cannot express.

The posterior shrinks as a cohort grows, but the error of a fixed basis does not. Boosted trees on the
residuals show how large that error is. Outcomes are in SDs.
"""

from dataclasses import replace

import numpy as np

from och_core.arrays import Floats, Mask, chunks, subsample
from och_core.domain.records import Sample
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.calibration import Calibration
from och_core.estimators.robust.cohort import Surfaces
from och_core.estimators.robust.mixture import mixing_weights

# With fewer rows, the posterior's own variance is the larger part, and trees find little.
_FEWEST_ROWS, _MOST_ROWS = 2_500, 20_000


def allow_for_lack_of_fit(
    calibration: Calibration, basis: Basis, cohort: Sample, surfaces: Surfaces, use_before: bool
) -> Calibration:
    """Add each surface's unexplained variance, by its weight, to that of the arms' constant terms."""
    weights = mixing_weights(calibration)
    after = [
        _unexplained(basis, surface, cohort.x, cohort.after, cohort.has_after(arm))
        for arm, surface in enumerate(surfaces.after.mean.reshape(2, -1))
    ]
    before = _unexplained(basis, surfaces.before.mean, cohort.x, cohort.before, cohort.has_before & use_before)
    covariance, constants = calibration.covariance.copy(), [0, basis.size]
    covariance[np.ix_(constants, constants)] += np.diag(weights**2 * after) + before * np.outer(
        1 - weights, 1 - weights
    )
    return replace(calibration, covariance=covariance)


def _unexplained(basis: Basis, surface: Floats, x: Floats, y: Floats, rows: Mask) -> float:
    """The covariance of held-out residuals with the trees' prediction of them, which is zero for pure noise."""
    if rows.sum() < _FEWEST_ROWS:
        return 0.0
    from sklearn.ensemble import HistGradientBoostingRegressor

    chosen = np.flatnonzero(rows)[subsample(int(rows.sum()), _MOST_ROWS)]
    x = x[chosen]
    residuals = y[chosen] - np.concatenate([basis.features(x[part]) @ surface for part in chunks(len(x), 1_024)])
    held_out = np.random.default_rng(0).random(len(x)) < 0.3
    trees = HistGradientBoostingRegressor(
        learning_rate=0.45, max_iter=25, max_bins=63, early_stopping=False, random_state=0
    )
    predicted = trees.fit(x[~held_out], residuals[~held_out]).predict(x[held_out])
    return max(float(np.mean(predicted * residuals[held_out])), 0.0)
