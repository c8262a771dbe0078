"""From an estimator's results at complete rows to answers for patients, of whom anything may be unknown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Mask, R, single_threaded
from och_core.domain.profile import Eligibility
from och_core.domain.results import Chances, Components, Densities, Estimate, Goal
from och_core.estimators import intervals
from och_core.estimators.base import Estimator
from och_core.estimators.batches import Batch, batches

_NEARLY_ALL_COMPLETIONS = 0.9


@dataclass(frozen=True)
class Answer:
    """The whole result for some patients."""

    effect: Estimate
    densities: Densities
    chances: Chances
    eligibility: list[Eligibility]


@dataclass(frozen=True)
class Summary:
    """The figures of an `Answer`."""

    effect: Estimate
    chances: Chances
    eligibility: list[Eligibility]


@dataclass(frozen=True)
class Inquiry:
    """Some patients put to one estimator. `values` is patients by covariates, with NaN for unknown."""

    estimator: Estimator
    values: Floats

    @single_threaded
    def averaged(self, result: Callable[[Floats], Floats]) -> Floats:
        """Any result at the rows of a design matrix, averaged over each patient's completions."""
        return np.concatenate(self._each(lambda batch: batch.average(result(batch.x))))

    @single_threaded
    def effect(self, level: float) -> Estimate:
        return self._as_effect(self._each(self._effect_moments), level)

    @single_threaded
    def densities(self) -> Densities:
        return self._as_densities(self._each(lambda batch: self._curves(batch, self.estimator.mixtures(batch.x))))

    @single_threaded
    def chances(self, goal: Goal, level: float) -> Chances:
        return self._as_chances(self._each(lambda batch: batch.pool(*self.estimator.chances(batch.x, goal))), level)

    def eligibility(self) -> list[Eligibility]:
        return self.estimator.profile.eligibility(self.values)

    @single_threaded
    def summary(self, goal: Goal, level: float, progress: Callable[[float], object] | None) -> Summary:
        effects, chances, done = [], [], 0
        for batch in batches(self.estimator.profile, self.values):
            effects.append(self._effect_moments(batch))
            chances.append(batch.pool(*self.estimator.chances(batch.x, goal)))
            done += len(batch.sizes)
            if progress:
                progress(done / max(len(self.values), 1))
        return Summary(self._as_effect(effects, level), self._as_chances(chances, level), self.eligibility())

    @single_threaded
    def answer(self, goal: Goal, level: float) -> Answer:
        effects, curves, chances = [], [], []
        for batch in batches(self.estimator.profile, self.values):
            effects.append(self._effect_moments(batch))
            mixtures = self.estimator.mixtures(batch.x)
            curves.append(self._curves(batch, mixtures))
            chances.append(batch.pool(*self.estimator.chances(batch.x, goal, mixtures)))
        effect, densities = self._as_effect(effects, level), self._as_densities(curves)
        return Answer(effect, densities, self._as_chances(chances, level), self.eligibility())

    def _each(self, result: Callable[[Batch], R]) -> list[R]:
        return [result(batch) for batch in batches(self.estimator.profile, self.values)]

    def _effect_moments(self, batch: Batch) -> Floats:
        return batch.pool(self.estimator.effect(batch.x), self.estimator.effect_variance(batch.x))

    def _curves(self, batch: Batch, mixtures: Floats) -> tuple[Floats, Mask]:
        staying = batch.average(self.estimator.stays_as_before(batch.x, mixtures).astype(float))
        return batch.average(mixtures), staying >= _NEARLY_ALL_COMPLETIONS

    def _as_effect(self, moments: list[Floats], level: float) -> Estimate:
        effect, variance = np.concatenate(moments, axis=1)
        return intervals.effect_interval(self.estimator.profile, effect, variance, level)

    def _as_chances(self, moments: list[Floats], level: float) -> Chances:
        chance, variance = np.concatenate(moments, axis=1)
        return intervals.chance_intervals(self.estimator.profile, chance, variance, level)

    def _as_densities(self, curves: list[tuple[Floats, Mask]]) -> Densities:
        scale, origin = self.estimator.profile.scale, self.estimator.density_origin
        mixtures, staying = (np.concatenate(part) for part in zip(*curves, strict=True))
        control, treated = (Components(*arm) for arm in np.moveaxis(mixtures / scale.cell_widths, 0, 2))
        return Densities(scale.grid.copy(), scale.cell_widths.copy(), control, treated, origin, staying.T)
