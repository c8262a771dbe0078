"""Conditional densities: Dirac delta regression, and the least-squares probabilistic classifier."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from och_core.arrays import Floats
from och_core.domain.scale import Scale
from och_core.estimators.paper.kernel_ridge import PENALTIES, Ridge

BUMP_WIDTHS = np.linspace(0.16, 0.8, 20)
DENSITY_PENALTIES = PENALTIES[:6]
SHARPENINGS = np.linspace(0, 0.5, 21)
# In SDs. Smooth bumps integrate almost exactly on a grid a little finer than the narrowest of them.
_SEARCH_SPACING = 0.12
_SEED_WIDTH, _SEED_SPACING = 0.12, 0.1


@dataclass(frozen=True)
class Axis:
    """A grid in SDs of the outcome. For a discrete outcome, its levels, each of width one."""

    points: Floats
    widths: Floats
    discrete: bool

    def targets(self, y: Floats, bump_width: float) -> Floats:
        offsets = self.points - y[:, None]
        if self.discrete:
            return np.eye(len(self.points))[np.abs(offsets).argmin(axis=1)]
        # Capped, because numbers that underflow make the matrix products very slow.
        exponent = np.minimum(0.5 * (offsets / bump_width) ** 2, 40)
        return np.exp(-exponent) / (bump_width * np.sqrt(2 * np.pi))

    def normalise(self, heights: Floats) -> Floats:
        positive = np.maximum(heights, 1e-12)
        return positive / (positive @ self.widths)[:, None]

    def sharpen(self, densities: Floats, constant: float) -> Floats:
        return self.normalise(np.maximum(densities - constant, 1e-6 * densities))

    def loss(self, densities: Floats, y: Floats) -> float:
        return float(np.mean(0.5 * densities**2 @ self.widths - heights_at(densities, self.points, y)))


def heights_at(curves: Floats, grid: Floats, y: Floats) -> Floats:
    """Each row's curve at that row's outcome."""
    position = np.interp(y, grid, np.arange(len(grid)))
    left = np.minimum(position.astype(int), len(grid) - 2)
    rows = np.arange(len(y))
    return curves[rows, left] * (left + 1 - position) + curves[rows, left + 1] * (position - left)


@dataclass(frozen=True)
class ConditionalDensity:
    """A regression of bumps, or of one-hot levels, on the covariates. `y` is in SDs."""

    ridge: Ridge
    axis: Axis
    y: Floats
    bump_width: float
    penalty: float
    sharpening: float
    coefficients: Floats

    @classmethod
    def learn(cls, ridge: Ridge, y: Floats, scale: Scale) -> "ConditionalDensity":
        sd = max(float(y.std()), 0.05 * scale.sd)
        y = y / sd
        axis = Axis(scale.grid / sd, scale.cell_widths / (1 if scale.is_discrete else sd), scale.is_discrete)
        coarse, widths = (axis, 1) if scale.is_discrete else (_coarsened(axis), len(BUMP_WIDTHS))
        seeds = axis if scale.is_discrete else _seed_axis(y)
        narrow = seeds.targets(y, _SEED_WIDTH)
        residuals = ridge.left_out_residuals(narrow)

        def widening(width: int, on: Axis) -> Floats:
            """A wide bump is a narrow one, smoothed. The regression is linear, so one solve serves all widths."""
            return on.targets(seeds.points, np.sqrt(BUMP_WIDTHS[width] ** 2 - _SEED_WIDTH**2))

        def left_out(width: int, penalty: int, on: Axis = coarse) -> Floats:
            return on.normalise((narrow - residuals(DENSITY_PENALTIES[penalty])) @ widening(width, on))

        width, penalty = _descend(lambda w, p: coarse.loss(left_out(w, p), y), widths, len(DENSITY_PENALTIES))
        rough, fine = left_out(width, penalty), left_out(width, penalty, axis)
        # Sharpening makes kinks, so the fine grid has the last word.
        likeliest = sorted(SHARPENINGS, key=lambda constant: coarse.loss(coarse.sharpen(rough, constant), y))[:3]
        sharpening = min(likeliest, key=lambda constant: axis.loss(axis.sharpen(fine, constant), y))
        coefficients = ridge.solve(narrow, DENSITY_PENALTIES[penalty]) @ widening(width, axis)
        return cls(ridge, axis, y, BUMP_WIDTHS[width], DENSITY_PENALTIES[penalty], sharpening, coefficients)

    @property
    def targets(self) -> Floats:
        return self.axis.targets(self.y, self.bump_width)

    def probabilities(self, x: Floats) -> Floats:
        """Rows by grid cells."""
        densities = self.axis.normalise(self.ridge.predict(x, self.coefficients))
        return self.axis.sharpen(densities, self.sharpening) * self.axis.widths


def _seed_axis(y: Floats) -> Axis:
    points = np.arange(y.min() - 5 * _SEED_WIDTH, y.max() + 5 * _SEED_WIDTH + _SEED_SPACING, _SEED_SPACING)
    return Axis(points, np.full(len(points), _SEED_SPACING), discrete=False)


def _coarsened(axis: Axis) -> Axis:
    count = min(int(np.ptp(axis.points) / _SEARCH_SPACING) + 2, len(axis.points))
    points, spacing = np.linspace(axis.points[0], axis.points[-1], count, retstep=True)
    widths = np.full(count, spacing)
    widths[[0, -1]] /= 2
    return Axis(points, widths, discrete=False)


def _descend(loss: Callable[[int, int], float], widths: int, penalties: int) -> tuple[int, int]:
    """Walk downhill over the grid of settings. The loss is smooth, so few need trying."""
    loss = cache(loss)
    here = (widths // 4, min(range(penalties), key=lambda penalty: loss(widths // 4, penalty)))
    for stride in (3, 1):
        while True:
            moves = [(0, 0), (stride, 0), (-stride, 0), (0, 1), (0, -1)]
            near = [(here[0] + across, here[1] + down) for across, down in moves]
            best = min(((w, p) for w, p in near if 0 <= w < widths and 0 <= p < penalties), key=lambda s: loss(*s))
            if best == here:
                break
            here = best
    return here
