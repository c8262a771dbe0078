"""The ways in which one arm's outcomes may split in two around their mean: formulas 1 and 2 of docs/curves.md.

Outcomes are in SDs.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from och_core.arrays import Floats, Ints
from och_core.estimators.robust.shapes import Scatter, as_stretch

LEAST_WEIGHT = 0.02
# However unsure the mean, a curve is at most this many times as variable for it. The interval says the rest.
_MOST_INFLATION = 3.0


class Rows(NamedTuple):
    """Patients as the curves see them. Means and their variances are arms by rows."""

    features: Floats
    means: Floats
    variances: Floats

    def only(self, some: slice) -> "Rows":
        return Rows(self.features[some], self.means[:, some], self.variances[:, some])


@dataclass(frozen=True)
class Draws:
    """Candidate splits, along each array's last axis. Pairs are of the responding and the unchanged part.

    The parts lie `share` of the cohort's change plus `distance` apart. `absorption` is how far the responding
    part's `weight` follows the mean, and `following` how far the widths follow the cohort's. `scatters` are
    positions in the split's, and `grouped` is 1 where the unchanged part holds the cohort's two groups.
    """

    weight: Floats
    share: Floats
    distance: Floats
    absorption: Floats
    following: Floats
    grouped: Floats
    log_widths: Floats
    scatters: Ints

    @classmethod
    def joined(cls, several: list["Draws"]) -> "Draws":
        return cls(*(np.concatenate([getattr(each, field.name) for each in several], -1) for field in fields(cls)))

    def __getitem__(self, which: Ints) -> "Draws":
        return Draws(*(getattr(self, field.name)[..., which] for field in fields(self)))


@dataclass(frozen=True)
class Frame:
    """What all candidate splits of an arm share. Apart from `scatters` and `noise`, these are coefficients.

    `change` is the cohort's, `expected` the mean at which a split's own weight applies, and `noise` the
    variance of the trial's outcomes around their means. `gap` and `propensity` are the mixture's.
    """

    scatters: tuple[Scatter, ...]
    change: Floats
    expected: Floats
    gap: Floats
    propensity: Floats
    noise: float

    def at(self, features: Floats, means: Floats, inflation: Floats, bounds: tuple[float, float]) -> "Setting":
        """`inflation` multiplies each row's variance within the parts."""
        surfaces = [self.change, self.expected, self.gap, self.propensity, *(each.widening for each in self.scatters)]
        change, expected, gap, propensity, *widenings = np.array(surfaces) @ features.T
        return Setting(
            means,
            change,
            means - expected,
            np.log(as_stretch(np.array(widenings))),
            np.log(np.minimum(inflation, _MOST_INFLATION)) / 2,
            np.array([scatter.shape.variance for scatter in self.scatters]),
            gap if self.gap.any() else None,
            np.clip(expit(propensity), LEAST_WEIGHT, 1 - LEAST_WEIGHT),
            bounds,
        )


@dataclass(frozen=True)
class Split:
    """One arm's posterior, as a few `draws` with their `probabilities`.

    `doubt` is one over the number of patients who vouch for what the mean leaves open.
    """

    frame: Frame
    draws: Draws
    probabilities: Floats
    doubt: float


class Parts(NamedTuple):
    """Parts by draws by rows. The first part is the responding one, and the others make up the unchanged one."""

    scatters: Ints
    weights: Floats
    means: Floats
    log_stretches: Floats
    variances: Floats


@dataclass(frozen=True)
class Setting:
    """A frame at some rows."""

    means: Floats
    change: Floats
    departure: Floats
    log_stretches: Floats
    log_inflation: Floats
    shape_variances: Floats
    gap: Floats | None
    treated: Floats
    bounds: tuple[float, float]

    def parts(self, draws: Draws) -> Parts:
        """Where each draw puts each row's parts. Their weighted mean is always the row's."""
        scatters, usual = draws.scatters[:, :, None], draws.weight[:, None]
        log_stretches = draws.following[:, None] * self.log_stretches[draws.scatters]
        log_stretches += draws.log_widths[:, :, None] + self.log_inflation
        variances = self.shape_variances[scatters] * np.exp(2 * log_stretches)

        distance = draws.share[:, None] * self.change + draws.distance[:, None]
        pull = usual * (1 - usual) * distance
        per_mean = pull / (pull * distance + usual * variances[0] + (1 - usual) * variances[1])
        weight = np.clip(usual + draws.absorption[:, None] * self.departure * per_mean, LEAST_WEIGHT, 1 - LEAST_WEIGHT)
        responding, unchanged = move_apart(self.means, weight, distance, self.bounds)
        if self.gap is None or not draws.grouped.any():
            weights, means = np.array([weight, 1 - weight]), np.array([responding, unchanged])
            return Parts(scatters, weights, means, log_stretches, variances)

        groups = move_apart(unchanged, self.treated, draws.grouped[:, None] * self.gap, self.bounds)
        weights, twice = np.array([weight, (1 - weight) * self.treated, (1 - weight) * (1 - self.treated)]), [0, 1, 1]
        return Parts(scatters[twice], weights, np.array([responding, *groups]), log_stretches[twice], variances[twice])


def move_apart(mean: Floats, weight: Floats, distance: Floats, bounds: tuple[float, float]) -> tuple[Floats, Floats]:
    """Two means that average `mean`, the first with `weight`, as near `distance` apart as the bounds allow."""
    first = np.clip(mean + (1 - weight) * distance, *bounds)
    second = np.clip((mean - weight * first) / (1 - weight), *bounds)
    return np.clip((mean - (1 - weight) * second) / weight, *bounds), second
