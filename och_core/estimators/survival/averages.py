"""Figures of a whole group of patients, with their doubt."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from och_core.arrays import Floats
from och_core.estimators.survival import accrual
from och_core.estimators.survival.design import Design
from och_core.estimators.survival.hazards import Cause, hazards_at


class Averages(NamedTuple):
    """One figure for each arm, and their covariance."""

    values: Floats
    covariance: Floats

    def effect(self) -> tuple[float, float]:
        """Treated minus control in the first two arms, and its variance."""
        contrast = np.array([-1.0, 1.0])
        return float(contrast @ self.values[:2]), float(contrast @ self.covariance[:2, :2] @ contrast)


class GroupPrognosis:
    """Some patients under one fit, which has the same arms for each of its `causes`."""

    def __init__(self, design: Design, causes: Sequence[Cause], x: Floats) -> None:
        self._design, self._causes, self._features = design, causes, design.features(x)
        self._hazards = hazards_at(design, self._features, np.array([cause.coefficients for cause in causes]))

    def event_free(self, time: float | None = None) -> Averages:
        """Each arm's share without the event by a time, by default the horizon."""
        time = self._design.cuts[-1] if time is None else time
        shares, gradients = mean_event_free(self._design, self._features, self._hazards, time)
        jacobians = (block_diag(*own) for own in gradients)
        parts = [own @ cause.covariance @ own.T for own, cause in zip(jacobians, self._causes, strict=True)]
        return Averages(shares, np.sum(parts, axis=0))

    def change_per_log_hazard(self) -> float:
        """The slope of the share without the event by the horizon, as the event's hazard rises for everyone."""
        accrued = self._hazards * self._design.exposure(self._design.cuts[-1:])
        return float(accrual.event_free(accrued)[1][0].sum(axis=-1).mean())

    def hull_weights(self) -> Averages:
        """Formula 10: each treatment's risk as a multiple of the cohort's."""
        free, covariance = self.event_free()
        true, in_cohort = 1 - free[:2], np.maximum(1 - free[2:], 1e-12)
        jacobian = np.hstack([np.diag(-1 / in_cohort), np.diag(true / in_cohort**2)])
        return Averages(true / in_cohort, jacobian @ covariance @ jacobian.T)


def mean_event_free(design: Design, features: Floats, hazards: Floats, time: float) -> tuple[Floats, Floats]:
    """Each arm's share without the event, and its gradients: causes by arms by coefficients."""
    chances, derivatives = accrual.event_free(hazards * design.exposure(np.array([time])))
    gradients = [[design.gradient(features, arm) for arm in cause] for cause in derivatives]
    return chances.mean(axis=1), np.array(gradients) / len(features)
