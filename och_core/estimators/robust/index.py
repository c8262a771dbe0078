"""Find a risk score: one direction in the covariates along which several outcomes all vary."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats
from och_core.estimators.robust.basis import index_bumps

Group = tuple[Floats, Floats]

_STEPS = 12
_BUMP_WIDTH = 2
_CURVE_PENALTY = 0.1


@dataclass(frozen=True)
class Index:
    """A direction, its gain in log-likelihood over no curves at all, and each group's residuals."""

    direction: Floats
    gain: float
    residuals: list[Floats]
    next_direction: Floats


def find_index(groups: Sequence[Group]) -> Index | None:
    """Projection pursuit over groups of (standardised covariates, outcome). None if it does not pay."""
    pooled = np.concatenate([x for x, _ in groups])
    covariance = pooled.T @ pooled / len(pooled)
    candidates = [_refine(groups, start, covariance) for start in _starts(groups)]
    best = max(candidates, key=lambda index: index.gain)
    # Well above what chance gains when a direction and a curve for each group are free to move.
    parameters = pooled.shape[1] * 1.5 + 6 * len(groups)
    return best if best.gain > parameters else None


def _starts(groups: Sequence[Group]) -> list[Floats]:
    """The common direction of the slopes, and that of the curvature, which slopes cannot see."""
    width = groups[0][0].shape[1]
    slopes, curvature = np.zeros((width, width)), np.zeros((width, width))
    for x, y in groups:
        x, y = x - x.mean(axis=0), (y - y.mean()) / (y.std() or 1.0)
        slope = np.linalg.solve(x.T @ x + np.eye(width), x.T @ y)
        hessian = (x.T * (y - x @ slope)) @ x / len(y)
        slopes += len(y) * np.outer(slope, slope)
        curvature += len(y) * hessian @ hessian
    return [np.linalg.eigh(matrix)[1][:, -1] for matrix in (slopes, curvature)]


def _refine(groups: Sequence[Group], direction: Floats, covariance: Floats) -> Index:
    best = _evaluate(groups, direction, covariance)
    for _ in range(_STEPS):
        stepped = _evaluate(groups, best.next_direction, covariance)
        if stepped.gain < best.gain + 0.05:
            return max(best, stepped, key=lambda index: index.gain)
        best = stepped
    return best


def _curve_features(index: Floats) -> Floats:
    return np.column_stack([np.full(len(index), 10.0), index, index_bumps(index, _BUMP_WIDTH)])


def _evaluate(groups: Sequence[Group], direction: Floats, covariance: Floats) -> Index:
    """Fit each group's curve along `direction`, and take a Gauss-Newton step from there."""
    direction = direction / np.sqrt(max(float(direction @ covariance @ direction), 1e-12))
    information, score = np.eye(len(direction)), np.zeros(len(direction))
    gain = 0.0
    residuals: list[Floats] = []
    for x, y in groups:
        index = x @ direction
        features = _curve_features(index)
        smoother = np.linalg.solve(features.T @ features + _CURVE_PENALTY * np.eye(features.shape[1]), features.T)
        curve = smoother @ y
        residual = y - features @ curve
        noise = np.mean(residual**2) + 1e-4
        slope = (_curve_features(index + 1e-4) - features) @ curve / 1e-4
        jacobian = slope[:, None] * x
        jacobian -= features @ (smoother @ jacobian)
        information += jacobian.T @ jacobian / noise
        score += jacobian.T @ residual / noise
        gain += 0.5 * len(y) * np.log((y.var() + 1e-4) / noise)
        residuals.append(residual)
    return Index(direction, gain, residuals, direction + np.linalg.solve(information, score))
