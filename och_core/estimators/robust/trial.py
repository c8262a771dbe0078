"""The trial's rows as a regression, and the variance of its noise. Formula numbers are docs/method.md's."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from och_core.arrays import Floats, Ints
from och_core.estimators.averaging import Moments

# How far the noise may follow the pattern that the cohort implies.
_PATTERN_SHARES = (0.0, 0.3, 0.6, 0.9)
# Each arm's level of noise is shrunk towards the common one, as if by this many patients.
_BORROWED_PATIENTS = 20


class Observations(NamedTuple):
    """`y = design @ state + standard normal noise`, where the state is both arms' coefficients and then both slopes."""

    design: Floats
    y: Floats


@dataclass(frozen=True)
class TrialRows:
    """The trial's features, arms and outcomes, and how far each baseline lay from its expectation.

    A rate counts by its time at risk, which `weights` has with a mean of one. Clusters make each arm's mean
    `design_effect` times as variable.
    """

    features: Floats
    arm: Floats
    y: Floats
    baseline_surprise: Floats
    weights: Floats | float = 1.0
    design_effect: float = 1.0

    def __getitem__(self, rows: np.ndarray) -> "TrialRows":
        own = (self.features, self.arm, self.y, self.baseline_surprise, np.broadcast_to(self.weights, len(self.y)))
        features, arm, y, surprise, weights = (part[rows] for part in own)
        return TrialRows(features, arm, y, surprise, weights, self.design_effect)

    def observations(self, noise: Floats) -> Observations:
        """Formula 10, divided by each row's SD, and condensed by QR to no more rows than the state is long."""
        designs, outcomes = [], []
        for arm in (0, 1):
            own, regressors, columns = self._arm(arm)
            rows, precision = np.column_stack([regressors, self.y[own]]), (self.weights / noise)[own]
            rows -= (1 - self.design_effect**-0.5) * np.average(rows, axis=0, weights=precision)
            rows *= np.sqrt(precision)[:, None]
            if len(rows) > rows.shape[1]:
                rows = np.asarray(np.linalg.qr(rows, mode="r"))
            design = np.zeros((len(rows), 2 * len(columns)))
            design[:, columns] = rows[:, :-1]
            designs.append(design)
            outcomes.append(rows[:, -1])
        return Observations(np.vstack(designs), np.concatenate(outcomes))

    def first_noise(self) -> Floats:
        return np.full(len(self.y), np.mean([self.y[self.arm == arm].var() for arm in (0, 1)]) / 2 + 1e-4)

    def noise(self, state: Moments, pattern: Floats) -> Floats:
        """Formula 15: each row's variance, with a level per arm and as much of `pattern` as the residuals bear out."""
        squares = np.empty(len(self.y))
        for arm in (0, 1):
            own, regressors, columns = self._arm(arm)
            doubt = np.sum(regressors @ state.covariance[np.ix_(columns, columns)] * regressors, axis=1)
            squares[own] = (self.y[own] - regressors @ state.mean[columns]) ** 2 + doubt
        squares *= self.weights
        shares = np.array(_PATTERN_SHARES)[:, None]
        rivals = 1 - shares + shares * pattern / pattern.mean()
        ratios = squares / rivals
        for own in (self.arm == 0, self.arm == 1):
            total = ratios[:, own].sum(axis=1) + _BORROWED_PATIENTS * ratios.mean(axis=1)
            rivals[:, own] *= total[:, None] / (own.sum() + _BORROWED_PATIENTS)
        rivals += 1e-5
        return softmax(-np.sum(np.log(rivals) + squares / rivals, axis=1) / 2) @ rivals

    def _arm(self, arm: int) -> tuple[np.ndarray, Floats, Ints]:
        """One arm's rows, their regressors, and where those regressors' coefficients lie in the state."""
        own, size = self.arm == arm, self.features.shape[1]
        columns = np.append(arm * size + np.arange(size), 2 * size + arm)
        return own, np.column_stack([self.features[own], self.baseline_surprise[own]]), columns
