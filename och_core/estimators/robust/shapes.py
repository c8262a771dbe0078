"""How outcomes scatter around their mean, learned as a table that may change along the mean."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtr

from och_core.arrays import Floats, Ints, Mask
from och_core.domain.scale import Scale
from och_core.estimators.rounding import rounding_step

_FOLDS = 5
_BINS = 240
_BANDWIDTHS = (1.0, 0.7, 0.5, 0.35, 0.22, 0.13, 0.07)
_LEVEL_BANDWIDTHS = (1.0, 0.6, 0.4, 0.1)
_CELLS_PER_LEVEL = 20
_ANCHOR_COUNTS = (1, 3, 6)
_BORROWED_ROWS = 10.0


@dataclass(frozen=True, eq=False)
class Shape:
    """Probabilities per bin, one row for each anchoring mean, interpolated in between.

    The bins are either the outcome's own levels or cells, or even slices of standardised residuals
    between the two `limits`. `variance` is that of the residuals before they were standardised.
    `heap_odds` are the logistic coefficients of lying exactly on the lower and on the upper bound; without
    them, whatever passes a bound heaps on it. `optimism` is how much better, in log-likelihood, the table fits its
    own `count` rows than new ones.
    """

    anchors: Floats
    table: Floats
    variance: float
    count: int
    limits: tuple[float, float] | None = None
    heap_odds: Floats | None = None
    optimism: float = 0.0

    @classmethod
    def normal(cls, variance: float, count: int) -> "Shape":
        table = np.diff(ndtr(np.linspace(-6, 6, _BINS + 1)))
        return cls(np.zeros(1), table[None] / table.sum(), variance, count, (-6.0, 6.0))

    @classmethod
    def of_cells(cls, means: Floats, y: Floats, scale: Scale) -> "Shape":
        """Over the scale's own levels, or the cells of its uneven grid, of which those on a bound are kept apart."""
        points = (scale.grid - scale.mean) / scale.sd
        steps = np.subtract.outer(np.arange(len(points)), np.arange(len(points))).astype(float)
        if scale.bulk:
            steps /= _CELLS_PER_LEVEL
            steps[[0, -1], 1:-1] = steps[1:-1, [0, -1]] = np.inf
        smoothers = [np.exp(-0.5 * np.minimum((steps / width) ** 2, 60)) for width in _LEVEL_BANDWIDTHS]
        bins = np.searchsorted((points[1:] + points[:-1]) / 2, y)
        anchors, table, optimism = _learn_table(means, bins, smoothers)
        return cls(anchors, table, max(float(np.mean((y - means) ** 2)), 1e-6), len(y), optimism=optimism)

    @classmethod
    def of_residuals(cls, means: Floats, y: Floats, factor: Floats | float, scale: Scale) -> "Shape":
        """Learn from residuals times `factor`. Patients heaped on a bound are counted apart."""
        bounds = (np.array([scale.low, scale.high]) - scale.mean) / scale.sd
        heaped = np.isclose(y, bounds[:, None]) & np.array(scale.piled)[:, None] & (not scale.is_discrete)
        heap_odds = np.array([_heap_odds(*bound) for bound in zip(_from_bounds(means, scale), heaped, strict=True)])
        residuals, between = (_unrounded(y) - means) * factor, ~heaped.any(axis=0)
        variance = max(float(residuals.var()), 1e-6)
        standard = (residuals - residuals.mean()) / np.sqrt(variance)
        if between.sum() >= _FOLDS:
            means, standard = means[between], standard[between]
        low, high = np.clip([standard.min() - 1, standard.max() + 1], [-15, 4.5], [-4.5, 15])
        points = low + (np.arange(_BINS) + 0.5) * (high - low) / _BINS
        # Each bump is pulled towards zero so that smoothing adds no variance. The widest is the normal curve.
        smoothers = [
            np.exp(-0.5 * np.minimum(((points - np.sqrt(1 - width**2) * points[:, None]) / width) ** 2, 60))
            for width in _BANDWIDTHS
        ]
        bins = np.clip((standard - low) / (high - low) * _BINS, 0, _BINS - 1).astype(int)
        anchors, table, optimism = _learn_table(means, bins, smoothers)
        optimism += np.count_nonzero(heap_odds[:, 1:])
        return cls(anchors, table, variance, len(y), (float(low), float(high)), heap_odds, optimism)

    def probabilities(self, means: Floats, stretch: Floats, scale: Scale) -> Floats:
        """Rows by the outcome's grid cells, roughly at `means`, which are in SDs."""
        table = _nearness(means, self.anchors) @ self.table
        if self.limits is None:
            return table
        edges = (scale.edges - scale.mean) / scale.sd
        residuals = (edges - means[:, None]) / (stretch * np.sqrt(self.variance))[:, None]
        position = np.clip((residuals - self.limits[0]) / (self.limits[1] - self.limits[0]), 0, 1) * _BINS
        left = np.minimum(position.astype(int), _BINS - 1)
        rows = np.arange(len(means))[:, None]
        cumulative = np.cumsum(table, axis=1)[rows, left] - (left + 1 - position) * table[rows, left]
        cells = np.maximum(np.diff(cumulative, axis=1), 0)
        if not (scale.is_discrete or any(scale.piled)):
            return cells
        if scale.is_discrete or self.heap_odds is None:
            beyond = np.maximum([cumulative[:, 0], 1 - cumulative[:, -1]], 0).T
            return cells + (beyond * (np.array(scale.piled) | scale.is_discrete)) @ scale.heaps
        heaped = expit(np.einsum("brk,bk->rb", _from_bounds(means, scale), self.heap_odds))
        rest = np.maximum(1 - heaped.sum(axis=1), 0) / (cells.sum(axis=1) + 1e-12)
        return rest[:, None] * cells + heaped @ scale.heaps


@dataclass(frozen=True)
class Scatter:
    """A shape, and the surface that widens or narrows it from patient to patient."""

    shape: Shape
    widening: Floats

    def stretch(self, features: Floats) -> Floats:
        return as_stretch(features @ self.widening)

    def variance(self, features: Floats) -> Floats:
        return self.shape.variance * self.stretch(features) ** 2


def as_stretch(widening: Floats) -> Floats:
    # The surface is fitted to |residual|^(2/3), which is nearly normal.
    return np.clip(1 + widening, 0.45, 2.0) ** 1.5


def _unrounded(y: Floats) -> Floats:
    """Spread rounded outcomes evenly over their step, or the learned shape would be a comb."""
    return y + rounding_step(y) * np.random.default_rng(0).uniform(-0.5, 0.5, len(y))


def _from_bounds(means: Floats, scale: Scale) -> Floats:
    """Bounds by rows by predictors of a heap: a constant, the mean's distance from the bound, and its log."""
    low, high = scale.inner_bounds
    distance = np.maximum([means - low, high - means], 0) + 0.03
    return np.stack([np.ones_like(distance), distance, np.log(distance)], axis=-1)


def _heap_odds(predictors: Floats, heaped: Mask) -> Floats:
    if heaped.all() or not heaped.any():
        return np.array([30.0 if heaped.all() else -30.0, 0.0, 0.0])
    from sklearn.linear_model import LogisticRegression

    fitted = LogisticRegression(C=3.0, max_iter=500).fit(predictors[:, 1:], heaped)
    return np.concatenate([fitted.intercept_, fitted.coef_[0]])


def _nearness(means: Floats, anchors: Floats) -> Floats:
    """Each row's weight on each anchor, by linear interpolation."""
    position = np.interp(means, anchors, np.arange(len(anchors)))
    return np.maximum(1 - np.abs(position[:, None] - np.arange(len(anchors))), 0)


def _learn_table(means: Floats, bins: Ints, smoothers: Sequence[Floats]) -> tuple[Floats, Floats, float]:
    """Anchors, table and optimism. Held-out likelihood chooses anchors and smoothing; ties go to the simpler."""
    size = len(smoothers[0])
    smoothers = [smoother / smoother.sum(axis=1, keepdims=True) for smoother in smoothers]
    fold = np.arange(len(bins)) % _FOLDS
    candidates = []
    for count in _ANCHOR_COUNTS:
        anchors = np.unique(np.quantile(means, np.linspace(0.03, 0.97, count)).round(6))
        near = _nearness(means, anchors)
        counts = np.array([np.bincount(fold * size + bins, weight, _FOLDS * size) for weight in near.T])
        counts = counts.reshape(len(anchors), _FOLDS, size).transpose(1, 0, 2)
        for roughness, smoother in enumerate(smoothers):
            held_out = np.sum(_smooth(counts.sum(axis=0) - counts, smoother)[fold, :, bins] * near, axis=1)
            score = np.log(held_out + 0.01 / size).sum() - 0.5 * (len(anchors) + roughness)
            candidates.append((score, anchors, _smooth(counts.sum(axis=0), smoother)))
    score, anchors, table = max(candidates, key=lambda candidate: candidate[0])
    own = np.sum(table[:, bins].T * _nearness(means, anchors), axis=1)
    return anchors, table, float(np.log(own + 0.01 / size).sum() - score)


def _smooth(counts: Floats, smoother: Floats) -> Floats:
    overall = counts.sum(axis=-2, keepdims=True) + 0.5 / counts.shape[-1] * (counts.shape[-1] < _BINS)
    smoothed = (counts + _BORROWED_ROWS * overall / overall.sum(axis=-1, keepdims=True)) @ smoother
    return smoothed / smoothed.sum(axis=-1, keepdims=True)


def tilt(probabilities: Floats, points: Floats, means: Floats) -> Floats:
    """The nearest distributions, in Kullback-Leibler divergence, that have exactly these means."""
    # From 0 to 1, so that the largest exponent is known without a search.
    points, means = (points - points[0]) / np.ptp(points), (means - points[0]) / np.ptp(points)
    # A trace of probability in every cell puts every mean within reach.
    rising = np.exp(30 * points) / np.exp(30 * means)[:, None]
    start = probabilities + 1e-9 * np.minimum(rising, 1 / rising)
    tilted, powers = start.copy(), points[:, None] ** np.arange(3)
    slope, low, high = np.zeros(len(means)), np.full(len(means), -np.inf), np.full(len(means), np.inf)
    rows, weights = np.arange(len(means)), start
    for _ in range(100):
        total, first, second = (weights @ powers).T
        error, variance = first / total - means[rows], second / total - (first / total) ** 2
        unsettled = np.abs(error) > 1e-8
        rows, error, variance = rows[unsettled], error[unsettled], variance[unsettled]
        if not len(rows):
            break
        # Newton's method, kept inside a bracket of the root.
        low[rows] = np.where(error < 0, slope[rows], low[rows])
        high[rows] = np.where(error > 0, slope[rows], high[rows])
        reach = 8 + np.abs(slope[rows])
        step = slope[rows] - np.clip(error / np.maximum(variance, 1e-12), -reach, reach)
        inside = (low[rows] < step) & (step < high[rows])
        slope[rows] = np.where(inside, step, (low[rows] + high[rows]) / 2)
        weights = np.column_stack([-np.maximum(slope[rows], 0), slope[rows]]) @ powers[:, :2].T
        np.exp(np.maximum(weights, -200, out=weights), out=weights)
        weights *= start[rows]
        tilted[rows] = weights
    return tilted / tilted.sum(axis=1, keepdims=True)
