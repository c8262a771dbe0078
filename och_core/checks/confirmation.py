"""Say who shows a verdict: the trial's nearest patients, or only the routine-care records."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats
from och_core.domain.profile import Profile
from och_core.domain.results import Estimate, Goal, Verdicts
from och_core.estimators.answering import Inquiry
from och_core.estimators.base import Estimator

# The nearer half of the trial lies around this quantile of a covariate, or around its mirror image.
_NEARER_HALF = 0.75


@dataclass(frozen=True)
class Witness:
    """The trial alone. A verdict has already named a direction, so the witness is asked one-sidedly.

    A paper confirms only what its own interval shows.
    """

    estimator: Estimator

    def signs(self, values: Floats, goal: Goal | None, level: float) -> np.ndarray:
        """Of the effect, or of the difference in the chance of a goal."""
        inquiry = Inquiry(self.estimator, _nearest(self.estimator.profile, values))
        level = level if self.estimator.profile.reported else max(2 * level - 1, level / 2)
        return signs(inquiry.chances(goal, level).difference if goal else inquiry.effect(level))


def signs(difference: Estimate) -> np.ndarray:
    return (difference.low > 0).astype(int) - (difference.high < 0)


def verdicts(difference: Estimate, in_trial: np.ndarray) -> Verdicts:
    sign = signs(difference)
    return Verdicts(sign, (sign != 0) & (sign == in_trial))


def _nearest(profile: Profile, values: Floats) -> Floats:
    """Each patient moved to the middle of the trial's nearest patients. An unknown number is the trial's median."""
    nearest, support = values.copy(), profile.trial_support
    for j in (j for j, covariate in enumerate(profile.covariates) if covariate.is_numeric):
        below = np.cumsum(np.append(0, support.counts[j])) / max(support.counts[j].sum(), 1)
        borders = np.linspace(support.low[j], support.high[j], len(below))
        low, median, high = np.interp([1 - _NEARER_HALF, 0.5, _NEARER_HALF], below, borders)
        nearest[:, j] = np.clip(np.nan_to_num(values[:, j], nan=median), low, high)
    return nearest
