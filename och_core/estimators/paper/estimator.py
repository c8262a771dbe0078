"""A study fitted by one of the paper's methods."""

from collections.abc import Callable, Iterator

import numpy as np

from och_core.arrays import Floats
from och_core.domain.profile import Profile
from och_core.domain.records import Sample
from och_core.domain.results import Goal
from och_core.errors import InputError, quoted
from och_core.estimators.base import Estimator
from och_core.estimators.paper.densities import DENSITY_RECIPES, DensityHull
from och_core.estimators.paper.effects import RECIPES, Effect
from och_core.estimators.paper.regressions import Regressions
from och_core.estimators.robust.estimator import RobustEstimator
from och_core.limits import MAX_EXACT_ROWS


class PaperEstimator(Estimator):
    """An exact kernel method. It keeps the study's rows, since its predictions are sums over them.

    Densities and the bootstrap are computed when first asked for. `companion` gives the recommended
    method on the same study, for methods that have no densities. Pass `regressions` to share them between methods.
    """

    def __init__(
        self,
        method: str,
        profile: Profile,
        trial: Sample,
        cohort: Sample,
        companion: Callable[[], RobustEstimator],
        regressions: Regressions | None = None,
    ) -> None:
        _check_applicable(method, profile, trial, cohort)
        self.method, self.profile, self.trial, self.cohort = method, profile, trial, cohort
        regressions = regressions or Regressions(trial, cohort, profile.scale)
        self._point = Effect(RECIPES[method], regressions, replicated=False)
        self._bootstrap = Effect(RECIPES[method], regressions, replicated=True)
        recipe = DENSITY_RECIPES.get(method)
        self._density_hull = DensityHull(recipe, regressions) if recipe else None
        self.companion = companion

    def average_effect(self, x: Floats) -> tuple[float, float]:
        """The effect averaged over these rows, and its variance."""
        effect = float(self.effect(x).mean())
        return effect, float(np.mean((self._bootstrap.at(x).mean(axis=1) - effect) ** 2))

    def effect_coefficients(self) -> Floats:
        """The fitted coefficient of each term in the method's definition."""
        return self._point.coefficients[0]

    @property
    def weights(self) -> tuple[float, float] | None:
        fitted = self.effect_coefficients()
        return (float(fitted[0]), float(fitted[1])) if self._point.recipe.has_hull else None

    @property
    def density_origin(self) -> str:
        if self._density_hull:
            return self._density_hull.recipe.origin
        return (
            f"The paper gives {self.method} no densities. These are the recommended method's, moved so that "
            "their averages differ by this method's effect, as far as the scale allows."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return (
            *self.profile.warnings,
            *(f"{self.method} {text}. Use the recommended method." for text in self._flaws()),
        )

    def _flaws(self) -> Iterator[str]:
        lowest = min(np.nanmin(self.trial.after), np.nanmin(self.cohort.after))
        if self.method in ("och1", "unc1") and lowest < 0:
            yield f"presumes an outcome that is never below zero, but this one reaches {lowest:g}"
        if self.profile.adjusters:
            yield f"ignores the cohort's own columns, {quoted(column.name for column in self.profile.adjusters)}"
        if any(self.profile.clusters):
            yield "ignores the clusters, so its intervals are too narrow"
        if self.trial.exposure is not None or self.cohort.exposure is not None:
            yield "counts every patient's rate alike, however short the time at risk"

    def effect(self, x: Floats) -> Floats:
        return self._point.at(x)[0]

    def effect_variance(self, x: Floats) -> Floats:
        return np.mean((self._bootstrap.at(x) - self.effect(x)) ** 2, axis=0)

    def mixtures(self, x: Floats) -> Floats:
        if self._density_hull:
            return self._density_hull.mixtures(x)
        companion = self.companion()
        return companion.curves.mixtures(companion.rows_with_effect(x, self.effect(x)))

    def chances(self, x: Floats, goal: Goal, mixtures: Floats | None = None) -> tuple[Floats, Floats]:
        if self._density_hull:
            return super().chances(x, goal, mixtures)
        companion = self.companion()
        return companion.curves.chances(companion.rows_with_effect(x, self.effect(x)), goal)

    def chance_variance(self, x: Floats, mixtures: Floats, goal: Goal) -> Floats:
        if self._density_hull:
            return self._density_hull.chance_variance(x, goal.covers(self.profile.scale))
        return self.chances(x, goal)[1]


def _check_applicable(method: str, profile: Profile, trial: Sample, cohort: Sample) -> None:
    if RECIPES[method].needs_baseline and not profile.has_baseline:
        raise InputError(
            f"The method {method} needs the cohort's outcome before treatment. Give the baseline, or use "
            "the recommended method or och1."
        )
    if method in ("cdd", "sdd") and min(cohort.per_arm(cohort.has_before)) < 2:
        raise InputError(f"The method {method} needs baselines in both arms of the cohort. Use och2 instead.")
    in_cohort = max(cohort.per_arm(cohort.has_after()))
    if RECIPES[method].needs_baseline:
        in_cohort = max(in_cohort, int(cohort.has_before.sum()))
    for where, rows in (("trial", max(trial.per_arm(trial.has_after()))), ("cohort", in_cohort)):
        if rows > MAX_EXACT_ROWS:
            raise InputError(
                f"The method {method} is exact and holds at most {MAX_EXACT_ROWS:,} patients in one "
                f"regression; the {where} needs {rows:,}. Use the recommended method ('robust'), which "
                "takes millions."
            )
