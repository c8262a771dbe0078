"""The regressions that the paper's methods share. Each is fitted when first needed, and once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.domain.records import Sample
from och_core.domain.scale import Scale
from och_core.estimators.paper.dirac import ConditionalDensity
from och_core.estimators.paper.kernel_ridge import Ridge
from och_core.once import once

REPLICATES = 200


@dataclass
class Regression:
    """The outcome `y` of the marked `rows` of a sample, on scaled covariates `x`."""

    x: Floats
    y: Floats
    rows: Mask
    scale: Scale
    signs: Callable[[], Floats]

    @once
    def ridge(self) -> Ridge:
        return Ridge.at(self.x)

    @once
    def penalty(self) -> float:
        return self.ridge.best_penalty(self.y)

    @once
    def _coefficients(self) -> Floats:
        return self.ridge.solve(self.y[:, None], self.penalty)

    @once
    def _replicated_coefficients(self) -> Floats:
        return self._coefficients + self.perturbations(self.y, self.penalty)

    @once
    def density(self) -> ConditionalDensity:
        return ConditionalDensity.learn(self.ridge, self.y, self.scale)

    def perturbations(self, target: Floats, penalty: float) -> Floats:
        """The wild bootstrap: how the coefficients move when patients' residuals flip sign."""
        residuals = self.ridge.left_out_residuals(target[:, None])(penalty)
        return self.ridge.solve(residuals * self.signs()[self.rows], penalty)

    def mean(self, x: Floats, replicated: bool) -> Floats:
        """Rows by one column, or by the bootstrap's replicates."""
        return self.ridge.predict(x, self._replicated_coefficients if replicated else self._coefficients)


class Regressions:
    """Look one up by name: "before", or "before", "after" or "trial" followed by the arm, as in "after1"."""

    def __init__(self, trial: Sample, cohort: Sample, scale: Scale) -> None:
        self.trial, self.cohort, self.scale = trial, cohort, scale
        both = np.concatenate([trial.x, cohort.x])
        self._low = both.min(axis=0)
        self._width = np.where(np.ptp(both, axis=0) > 0, np.ptp(both, axis=0), np.inf)
        self._fitted: dict[str, Regression] = {}

    def scaled(self, x: Floats) -> Floats:
        return (x - self._low) / self._width

    def signs(self, in_trial: bool) -> Floats:
        """One sign per patient and replicate, so that a patient's two visits move together."""
        count = len(self.trial if in_trial else self.cohort)
        return np.random.default_rng(int(in_trial)).choice([-1.0, 1.0], (count, REPLICATES))

    def __getitem__(self, name: str) -> Regression:
        if name not in self._fitted:
            in_trial = name.startswith("trial")
            sample = self.trial if in_trial else self.cohort
            y = sample.before if name.startswith("before") else sample.after
            rows = ~np.isnan(y) & (sample.arm == int(name[-1]) if name[-1].isdigit() else True)
            x = self.scaled(sample.x[rows])
            self._fitted[name] = Regression(x, y[rows], rows, self.scale, lambda: self.signs(in_trial))
        return self._fitted[name]
