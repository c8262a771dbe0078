"""The curves of a study file in format 1, which must answer as it did when it was made.

Their parts lie as far apart as in the cohort, whatever the trial shows. No new fit has them.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from och_core.arrays import Floats, Mask
from och_core.domain.results import Goal
from och_core.domain.scale import Scale
from och_core.estimators.robust.calibration import Calibration
from och_core.estimators.robust.mixture import Mixture, mixing_weights
from och_core.estimators.robust.shapes import tilt
from och_core.estimators.robust.splits import Rows, move_apart


@dataclass(frozen=True)
class HullCurves:
    """Answers as `Curves` does."""

    mixture: Mixture
    calibration: Calibration
    scale: Scale

    def mixtures(self, rows: Rows) -> Floats:
        return np.stack([self._components(rows.features, arm, rows.means[arm]) for arm in (0, 1)], axis=1)

    def stays_as_before(self, rows: Rows, mixtures: Floats) -> Mask:
        """The trial was never asked."""
        return np.zeros(mixtures.shape[:2], dtype=bool)

    def chances(self, rows: Rows, goal: Goal) -> tuple[Floats, Floats]:
        """The delta method, over the mean, the weight at a fixed mean, and the components' shapes."""
        mixtures = self.mixtures(rows)
        scale = self.scale
        points, covered = (scale.grid - scale.mean) / scale.sd, goal.covers(scale)
        weights = mixing_weights(self.calibration)
        shares = np.column_stack([weights, 1 - weights])
        total = mixtures.sum(axis=2)
        chance, mean = total @ covered, total @ points
        variance = np.maximum(total @ points**2 - mean**2, 1e-9)
        per_mean = (total @ (covered * points) - chance * mean) / variance
        of_mean = per_mean**2 * rows.variances.T

        contrast = (mixtures[:, :, 0] / shares[:, :1]) - (mixtures[:, :, 1] / shares[:, 1:])
        per_weight = contrast @ covered - per_mean * (contrast @ points)
        of_weight = per_weight**2 * np.minimum(self.calibration.weight_covariance.diagonal(), 1 / 12)

        # What the mean leaves open is known about as well as the rows behind the shapes allow.
        counts = [[scatter.shape.count, self.mixture.unchanged.shape.count] for scatter in self.mixture.responding]
        unexplained = np.maximum(chance * (1 - chance) - per_mean**2 * variance, 0)
        return chance, of_mean + of_weight + unexplained * np.sum(shares / counts, axis=1)

    def _components(self, features: Floats, arm: int, mean: Floats) -> Floats:
        mixture, scale = self.mixture, self.scale
        weight, points = mixing_weights(self.calibration)[arm], (scale.grid - scale.mean) / scale.sd
        distance = features @ (self.calibration.ends[arm] - mixture.before)
        responding_at, unchanged_at = move_apart(mean, weight, distance, scale.inner_bounds)

        scatter = mixture.responding[arm]
        stretch = mixture.widths[arm, 0] * scatter.stretch(features)
        responding = scatter.shape.probabilities(responding_at, stretch, scale)
        treated, gap = expit(features @ mixture.propensity), features @ mixture.gap
        stretch = mixture.widths[arm, 1] * mixture.unchanged.stretch(features)
        groups = [(treated, (1 - treated) * gap), (1 - treated, -treated * gap)]
        unchanged = np.sum(
            [
                share[:, None] * mixture.unchanged.shape.probabilities(unchanged_at + shift, stretch, scale)
                for share, shift in (groups if mixture.gap.any() else [(1 + gap, gap)])
            ],
            axis=0,
        )
        tilted = tilt(np.concatenate([responding, unchanged]), points, np.concatenate([responding_at, unchanged_at]))
        return np.stack([weight * tilted[: len(mean)], (1 - weight) * tilted[len(mean) :]], axis=1)
