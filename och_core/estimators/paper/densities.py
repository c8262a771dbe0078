"""OCHd and UNCd: the hull of densities. Also the densities from one source alone."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats
from och_core.estimators.paper.dirac import heights_at
from och_core.estimators.paper.regressions import REPLICATES, Regression, Regressions
from och_core.once import once


@dataclass(frozen=True)
class DensityRecipe:
    """Whose outcomes are the responding component, and the weight's limits. Equal limits fix it."""

    source: str
    limits: tuple[float, float]
    origin: str


DENSITY_RECIPES = {
    "och2": DensityRecipe(
        "after",
        (0, 1),
        "OCHd, as published. Its weights are fitted apart from the effect's, so the curves' "
        "averages need not differ by the effect shown.",
    ),
    "unc2": DensityRecipe("after", (-np.inf, np.inf), "UNCd, as published, with negative parts cut off."),
    "rct": DensityRecipe("trial", (1, 1), "From the trial alone, so each curve has one part."),
    "obs": DensityRecipe("after", (1, 1), "From the cohort alone, so each curve has one part."),
}


@dataclass(frozen=True)
class DensityHull:
    """A density recipe fitted to a study."""

    recipe: DensityRecipe
    regressions: Regressions

    @property
    def _is_mixture(self) -> bool:
        return self.recipe.limits[0] < self.recipe.limits[1]

    def _responders(self, arm: int) -> Regression:
        return self.regressions[f"{self.recipe.source}{arm}"]

    def _ends(self, x: Floats) -> tuple[Floats, list[Floats]]:
        """Probabilities before treatment, and after it in each arm."""
        x = self.regressions.scaled(x)
        after = [self._responders(arm).density.probabilities(x) for arm in (0, 1)]
        before = self.regressions["before"].density.probabilities(x) if self._is_mixture else 0 * after[0]
        return before, after

    @once
    def weights(self) -> Floats:
        """Arms by fits: first the estimate, then the replicates of a bootstrap over trial patients."""
        if not self._is_mixture:
            return np.ones((2, 1 + REPLICATES))
        trial, scale = self.regressions.trial, self.regressions.scale
        counts = np.random.default_rng(2).exponential(size=(1 + REPLICATES, len(trial)))
        counts[0] = 1
        before, after = self._ends(trial.x)
        weights = []
        for arm in (0, 1):
            gap = (after[arm] - before) / scale.cell_widths
            squared = counts @ (gap**2 @ scale.cell_widths) / counts.sum(axis=1)
            expected = counts @ np.sum(gap * before, axis=1) / counts.sum(axis=1)
            in_arm = counts * (trial.arm == arm)
            observed = in_arm @ heights_at(gap, scale.grid, trial.after) / in_arm.sum(axis=1)
            weights.append(np.divide(observed - expected, squared, out=0 * squared, where=squared > 0))
        return np.clip(weights, *self.recipe.limits)

    def mixtures(self, x: Floats) -> Floats:
        """Rows by arms by components by cells."""
        before, after = self._ends(x)
        arms = []
        for weight, responders in zip(self.weights[:, 0], after, strict=True):
            total = np.maximum(weight * responders + (1 - weight) * before, 0)
            responding = np.clip(weight * responders, 0, total)
            arms.append(np.array([responding, total - responding]) / total.sum(axis=1)[:, None])
        return np.moveaxis(np.array(arms), 2, 0)

    def chance_variance(self, x: Floats, covered: Floats) -> Floats:
        """Rows by arms, from the bootstrap of both the weights and the components."""

        def replicates(regression: Regression, probabilities: Floats) -> Floats:
            density = regression.density
            reached = density.targets @ (covered * density.axis.widths)
            moves = regression.perturbations(reached, density.penalty)
            return (probabilities @ covered)[:, None] + density.ridge.predict(self.regressions.scaled(x), moves)

        before, after = self._ends(x)
        unchanged = replicates(self.regressions["before"], before) if self._is_mixture else 0.0
        chances = [
            weights * replicates(self._responders(arm), after[arm]) + (1 - weights) * unchanged
            for arm, weights in enumerate(self.weights[:, 1:])
        ]
        return np.var(chances, axis=2).T
