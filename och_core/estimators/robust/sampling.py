"""The posterior of a few parameters whose prior is standard normal: formula 5 of docs/curves.md."""

from collections.abc import Callable
from functools import cache

import numpy as np

from och_core.arrays import Floats

# Maps points by parameters to points by patients.
LogLikelihoods = Callable[[Floats], Floats]

_STARTS, _SAMPLES = 24, 48
_MOST_STEPS = 8
_NUDGE = 0.03
_STEP_LENGTHS = np.array([0.15, 0.5, 1.0, 2.0])
_LONGEST_STEP = 1.5
_SETTLED = 0.05
_OVERDISPERSION = 1.1


def find_mode(log_likelihoods: LogLikelihoods, size: int) -> tuple[Floats, Floats, float]:
    """The mode, the precision there, and Laplace's approximation to the log marginal likelihood.

    Climbs from the best of some fixed starts by the method of Berndt, Hall, Hall and Hausman.
    """

    def best_of(points: Floats) -> tuple[Floats, Floats, float]:
        each = log_likelihoods(points)
        heights = each.sum(axis=1) - 0.5 * np.sum(points**2, axis=1)
        best = heights.argmax()
        return points[best], each[best], float(heights[best])

    mode, at_mode, height = best_of(np.vstack([np.zeros(size), _normal_points(_STARTS, size)]))
    for _ in range(_MOST_STEPS):
        scores = (log_likelihoods(mode + _NUDGE * np.eye(size)) - at_mode) / _NUDGE
        gradient = scores.sum(axis=1) - mode
        scores -= scores.mean(axis=1, keepdims=True)
        precision = scores @ scores.T + np.eye(size)
        step = np.linalg.solve(precision, gradient)
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        found = best_of(mode + _STEP_LENGTHS[:, None] * step)
        gain = found[2] - height
        if gain > 0:
            mode, at_mode, height = found
        if gain < _SETTLED:
            break
    return mode, precision, height - 0.5 * float(np.linalg.slogdet(precision)[1])


def sample_around(log_likelihoods: LogLikelihoods, mode: Floats, precision: Floats) -> tuple[Floats, Floats]:
    """Points, and their log importance weights, whose exponentials add up to the marginal likelihood."""
    standard = _normal_points(_SAMPLES, len(mode))
    root = _OVERDISPERSION * np.linalg.cholesky(np.linalg.inv(precision))
    points = mode + standard @ root.T
    prior_over_proposal = 0.5 * np.sum(standard**2 - points**2, axis=1) + np.log(root.diagonal()).sum()
    return points, log_likelihoods(points).sum(axis=1) + prior_over_proposal - np.log(_SAMPLES)


def prior_points(size: int) -> Floats:
    return _normal_points(_SAMPLES, size)


@cache
def _normal_points(count: int, size: int) -> Floats:
    """Fixed points in mirrored pairs, with exactly the mean and covariance of the standard normal."""
    half = np.linalg.qr(np.random.default_rng(0).normal(size=(count // 2, size)))[0] * np.sqrt(count / 2)
    return np.vstack([half, -half])
