"""What the curves are made of, and the shapes that the cohort offers for them. Outcomes are in SDs."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from och_core.arrays import Floats, subsample
from och_core.domain.records import Sample
from och_core.domain.scale import Scale
from och_core.estimators.regression import Prior, Sums, regress
from och_core.estimators.robust.arms import regress_arms, surface_prior
from och_core.estimators.robust.basis import Basis
from och_core.estimators.robust.calibration import Calibration
from och_core.estimators.robust.cohort import Surfaces
from och_core.estimators.robust.shapes import Scatter, Shape, as_stretch
from och_core.estimators.robust.splits import Split

_ROWS_FOR_SHAPES = 8_000
_FEWEST_FOR_GAP = 10
# Groups that start closer than this, in their own SDs, look like one.
_LEAST_GAP = 0.5
_LEVEL_SLOPE_SD = 0.25


@dataclass(frozen=True)
class Mixture:
    """The cohort's shapes after and before treatment, and each arm's `splits`, as the trial found them.

    Before treatment, those who went on to each arm may differ by `gap`; the unchanged component
    holds both groups, in the shares that `propensity` gives.

    A fit in format 1 has no splits, but `widths`: the trial's corrections, arms by components.
    """

    responding: tuple[Scatter, Scatter]
    unchanged: Scatter
    before: Floats
    gap: Floats
    propensity: Floats
    widths: Floats
    splits: tuple[Split, Split] | None = None

    def implied_variance(self, features: Floats, arm: Floats, weights: Floats, ends: Floats) -> Floats:
        """The mixture's variance for each row, in its own arm."""
        treated = expit(features @ self.propensity)
        unchanged = self.unchanged.variance(features) + treated * (1 - treated) * (features @ self.gap) ** 2
        variances = [
            weight * scatter.variance(features)
            + (1 - weight) * (unchanged + weight * (features @ (end - self.before)) ** 2)
            for weight, scatter, end in zip(weights, self.responding, ends, strict=True)
        ]
        return np.where(arm == 1, variances[1], variances[0]) + 1e-6


def mixing_weights(calibration: Calibration) -> Floats:
    return np.clip(calibration.weights, 0.01, 0.99)


def learn_mixture(basis: Basis, cohort: Sample, surfaces: Surfaces, scale: Scale, use_before: bool) -> Mixture:
    """The shapes that the cohort shows. Without `use_before`, the unchanged one is a stand-in."""
    responding = []
    for arm, surface in enumerate(surfaces.after.mean.reshape(2, -1)):
        features, sample = _pilot(basis, cohort, cohort.has_after(arm))
        responding.append(_scatter(basis, features, surface, 0.0, sample.after, surfaces.after.optimism, scale))
    nothing = np.zeros(basis.size)
    mixture = Mixture(
        (responding[0], responding[1]), responding[0], surfaces.before.mean, nothing, nothing, np.ones((2, 2))
    )
    if not use_before or scale.is_change:
        return mixture

    features, sample = _pilot(basis, cohort, cohort.has_before)
    pooled, optimism = surfaces.before.mean, surfaces.before.optimism
    offsets: Floats | float = 0.0
    if not scale.is_discrete and min(sample.per_arm(sample.has_before)) >= _FEWEST_FOR_GAP:
        arms = [Sums.of(features[sample.arm == arm], sample.before[sample.arm == arm]) for arm in (0, 1)]
        by_arm = regress_arms(arms[0], arms[1], basis)
        control, treated = by_arm.mean.reshape(2, -1)
        own = np.where(sample.arm == 1, features @ treated, features @ control)
        if np.mean((features @ (treated - control)) ** 2) > _LEAST_GAP**2 * np.var(sample.before - own):
            offsets, optimism = own - features @ pooled, by_arm.optimism
            mixture = replace(mixture, gap=treated - control, propensity=_propensity(basis, features, sample.arm))
    return replace(mixture, unchanged=_scatter(basis, features, pooled, offsets, sample.before, optimism, scale))


def _pilot(basis: Basis, cohort: Sample, rows: np.ndarray) -> tuple[Floats, Sample]:
    sample = cohort[np.flatnonzero(rows)[subsample(int(rows.sum()), _ROWS_FOR_SHAPES)]]
    return basis.features(sample.x), sample


def _propensity(basis: Basis, features: Floats, arm: Floats) -> Floats:
    from sklearn.linear_model import LogisticRegression

    linear = basis.families == "linear"
    fitted = LogisticRegression(C=0.05, max_iter=500).fit(features[:, linear], arm)
    coefficients = np.zeros(basis.size)
    coefficients[0], coefficients[linear] = fitted.intercept_[0], fitted.coef_[0]
    return coefficients


def _scatter(
    basis: Basis, features: Floats, surface: Floats, offsets: Floats | float, y: Floats, optimism: float, scale: Scale
) -> Scatter:
    """How `y` scatters around `surface` plus `offsets`."""
    level = features @ surface
    means = level + offsets
    if not scale.is_even:
        return Scatter(Shape.of_cells(means, y, scale), np.zeros(basis.size))
    residuals = (y - means) * optimism
    size = np.abs(residuals) ** (2 / 3) + 1e-9
    size = size / size.mean() - 1
    # Spread so often goes with the level that this needs far less evidence than any other pattern.
    centred = level - level.mean()
    slope = centred @ size / (centred @ centred + size.var() / _LEVEL_SLOPE_SD**2 + 1e-9)
    widening = slope * surface
    widening[0] -= slope * level.mean()
    simple = np.isin(basis.families, ("constant", "linear", "smooth", "index", "index curve"))
    prior = surface_prior(basis)
    strict = Prior(prior.groups[simple], prior.penalty + 1, prior.floor / 100)
    widening[simple] += regress(Sums.of(features[:, simple], size - slope * centred), strict).mean
    return Scatter(Shape.of_residuals(means, y, optimism / as_stretch(features @ widening), scale), widening)
