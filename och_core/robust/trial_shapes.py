"""Let the trial correct the components' widths, and supply the unchanged shape if the cohort could not."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from och_core.arrays import Floats, subsample
from och_core.robust.calibration import Calibration, TrialRows
from och_core.robust.mixture import Mixture, Scatter
from och_core.robust.shapes import Shape
from och_core.study.outcome import Scale

_RESPONDING, _UNCHANGED = 0, 1
_ROWS_FOR_WIDTHS, _ROWS_FOR_SHAPE = 400, 2_000
_FEWEST_UNCHANGED = 40
# Log-factors on a component's width, and the SD of their prior: for a known shape, and for a new one.
_ADJUSTMENT = (np.linspace(-0.4, 0.4, 5), 0.12)
_DISCOVERY = (np.linspace(-1.6, 0.5, 8), 0.7)


def fit_to_trial(
    mixture: Mixture, calibration: Calibration, trial: TrialRows, scale: Scale, use_before: bool
) -> Mixture:
    """Without `use_before`, the unchanged shape starts as a normal curve of unknown width.

    It is then learned again from the patients whom that first fit takes to be unchanged: a step of
    stochastic EM, with fixed draws.
    """
    if scale.type == "binary" or (scale.is_discrete and use_before):
        return mixture
    few, many = (_Arms.of(trial, calibration, scale, most) for most in (_ROWS_FOR_WIDTHS, _ROWS_FOR_SHAPE))
    if not use_before:
        start = Shape.of_residuals(np.concatenate(many.means), many.y, 1.0, scale, normal=True)
        mixture = few.with_widths(replace(mixture, unchanged=Scatter(start, 0 * mixture.gap)), _UNCHANGED, *_DISCOVERY)
        mixture = many.with_unchanged_shape(mixture)
    for component in (_UNCHANGED, _RESPONDING):
        mixture = few.with_widths(mixture, component, *_ADJUSTMENT)
    return mixture


@dataclass(frozen=True)
class _Arms:
    """Some of the trial's rows with their calibrated means, arm by arm."""

    rows: list[TrialRows]
    means: list[Floats]
    calibration: Calibration
    scale: Scale

    @classmethod
    def of(cls, trial: TrialRows, calibration: Calibration, scale: Scale, most: int) -> "_Arms":
        members = [np.flatnonzero(trial.arm == arm) for arm in (0, 1)]
        rows = [trial[own[subsample(len(own), most // 2)]] for own in members]
        means = [np.clip(rows[arm].features @ calibration.coefficients[arm], *scale.inner_bounds) for arm in (0, 1)]
        return cls(rows, means, calibration, scale)

    @property
    def y(self) -> Floats:
        return np.concatenate([rows.y for rows in self.rows])

    def likelihoods(self, mixture: Mixture, arm: int) -> Floats:
        """Rows by components: the weighted probability of each row's outcome, with a trace for outliers."""
        rows, scale = self.rows[arm], self.scale
        cells = mixture.components(rows.features, arm, self.means[arm], self.calibration, scale)
        observed = np.searchsorted(scale.edges[1:-1], rows.y * scale.sd + scale.mean)
        return cells[np.arange(len(observed)), :, observed] + 0.005 / len(scale.grid)

    def with_widths(self, mixture: Mixture, component: int, factors: Floats, prior_sd: float) -> Mixture:
        """One component's width in each arm, at its posterior mean."""
        which = np.eye(2)[component]
        candidates = [replace(mixture, widths=mixture.widths * np.exp(factor * which)) for factor in factors]
        scores = np.array([[np.log(self.likelihoods(c, arm).sum(axis=1)).sum() for c in candidates] for arm in (0, 1)])
        chosen = softmax(scores - 0.5 * (factors / prior_sd) ** 2, axis=1) @ factors
        return replace(mixture, widths=mixture.widths * np.exp(np.outer(chosen, which)))

    def with_unchanged_shape(self, mixture: Mixture) -> Mixture:
        likelihoods = np.concatenate([self.likelihoods(mixture, arm) for arm in (0, 1)])
        draws = np.random.default_rng(0).random(len(likelihoods))
        unchanged = draws < likelihoods[:, _UNCHANGED] / likelihoods.sum(axis=1)
        if unchanged.sum() < _FEWEST_UNCHANGED:
            return mixture
        places = [
            mixture.places(self.rows[arm].features, arm, self.means[arm], self.calibration, self.scale)
            for arm in (0, 1)
        ]
        at = np.concatenate([place[_UNCHANGED] for place in places])
        shape = Shape.of_residuals(at[unchanged], self.y[unchanged], 1.0, self.scale)
        widths = np.column_stack([mixture.widths[:, _RESPONDING], np.ones(2)])
        return replace(mixture, unchanged=replace(mixture.unchanged, shape=shape), widths=widths)
