"""What every fitted model can do, whatever its method."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from och_core.arrays import Floats, Ints, chunks, single_threaded
from och_core.errors import InputError
from och_core.results import Chances, Components, Densities, Estimate, Goal
from och_core.study.covariates import encode
from och_core.study.missing import COMPLETIONS
from och_core.study.profile import Eligibility, Patients, Profile

if TYPE_CHECKING:
    from och_core.checks.evidence import Evidence

Progress = Callable[[float, str], object]


@dataclass(frozen=True)
class Answer:
    """The whole result for some patients."""

    effect: Estimate
    densities: Densities
    chances: Chances
    eligibility: list[Eligibility]


class Model(ABC):
    """A fitted model. Make one with `fit` or `load`.

    `patients` is a table with a column for each covariate, or one patient as a mapping. Other
    columns are ignored. A blank value means unknown: the answer then averages over the cohort's
    patients who are alike in the known values, and its interval is wider.
    """

    method: str
    profile: Profile

    @property
    @abstractmethod
    def evidence(self) -> "Evidence":
        """The checks of this study."""

    @property
    @abstractmethod
    def weights(self) -> tuple[float, float] | None:
        """The hull's weights for control and treated, or None for a method that has no hull."""

    @property
    @abstractmethod
    def density_origin(self) -> str:
        """How the densities are made, in words."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.profile.warnings

    @abstractmethod
    def _effect(self, x: Floats) -> Floats:
        """The effect at each row of a design matrix."""

    @abstractmethod
    def _effect_variance(self, x: Floats) -> Floats:
        """The variance of that estimate."""

    @abstractmethod
    def _mixtures(self, x: Floats) -> Floats:
        """Probabilities: rows by arms by weighted components by grid cells."""

    @abstractmethod
    def _chance_variance(self, x: Floats, mixtures: Floats, goal: Goal) -> Floats:
        """Rows by arms: the variance of the estimated chance of the goal."""

    @single_threaded
    def effect(self, patients: Patients) -> Floats:
        """Treated minus control, in the outcome's units, for each patient."""
        batches = self._batches(self.profile.read(patients))
        return np.concatenate([batch.average(self._effect(batch.x)) for batch in batches])

    def effect_interval(self, patients: Patients, level: float = 0.95) -> tuple[Floats, Floats]:
        """Lower and upper limits of the average effect in patients like these."""
        estimate = self.effect_estimate(patients, level)
        return estimate.low, estimate.high

    @single_threaded
    def effect_estimate(self, patients: Patients, level: float = 0.95) -> Estimate:
        """The effect together with its interval."""
        return self._as_estimate([self._effect_moments(b) for b in self._batches(self.profile.read(patients))], level)

    @single_threaded
    def densities(self, patients: Patients) -> Densities:
        """Each patient's outcome densities under both treatments, with their components."""
        batches = self._batches(self.profile.read(patients))
        return self._as_densities(np.concatenate([b.average(self._mixtures(b.x)) for b in batches]))

    @single_threaded
    def chance(self, patients: Patients, goal: Goal, level: float = 0.95) -> Chances:
        """The chance of reaching `goal` on each treatment, with its interval."""
        batches = self._batches(self.profile.read(patients))
        return self._as_chances([self._chance_moments(b, self._mixtures(b.x), goal) for b in batches], level)

    @single_threaded
    def single_source_effects(self, patients: Patients) -> tuple[Floats, Floats]:
        """For comparison: the effect from the trial alone (linear in each arm), and from the cohort alone."""
        batches = self._batches(self.profile.read(patients))
        effects = np.concatenate([batch.average(self.evidence.single_sources.at(batch.x)) for batch in batches])
        return effects[:, 0], effects[:, 1]

    def eligibility(self, patients: Patients) -> list[Eligibility]:
        """Whether each patient would have been in the trial, and whether the cohort has anyone alike."""
        return self.profile.eligibility(self.profile.read(patients))

    @single_threaded
    def answer(self, patients: Patients, goal: Goal, level: float = 0.95) -> Answer:
        """Effect, densities, chances and eligibility in one pass."""
        values = self.profile.read(patients)
        effects, mixtures, moments = [], [], []
        for batch in self._batches(values):
            effects.append(self._effect_moments(batch))
            mixture = self._mixtures(batch.x)
            mixtures.append(batch.average(mixture))
            moments.append(self._chance_moments(batch, mixture, goal))
        return Answer(
            self._as_estimate(effects, level),
            self._as_densities(np.concatenate(mixtures)),
            self._as_chances(moments, level),
            self.profile.eligibility(values),
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write a study file, which `load` opens."""
        from och_core.study_file import save  # The file format imports every kind of model.

        save(self, path)

    @cached_property
    def fingerprint(self) -> str:
        """A short digest of the model, its labels and its checks. Saving and opening keep it."""
        from och_core.study_file import fingerprint

        return fingerprint(self)

    def _batches(self, values: Floats) -> Iterator["_Batch"]:
        incomplete = np.isnan(values.sum(axis=1))
        for rows in chunks(len(values), 100 if incomplete.any() else 1_000):
            sizes = np.where(incomplete[rows], COMPLETIONS, 1)
            expanded = np.repeat(values[rows], sizes, axis=0)
            if incomplete[rows].any():
                completions = self.profile.imputer.complete(values[rows][incomplete[rows]])
                expanded[np.repeat(incomplete[rows], sizes)] = completions.reshape(-1, values.shape[1])
            yield _Batch(encode(self.profile.covariates, expanded), sizes)

    def _critical_value(self, level: float) -> float:
        if not 0 < level < 1:
            raise InputError(f"The level of an interval lies between 0 and 1, such as 0.95, not {level}.")
        return float(stdtrit(sum(self.profile.trial_flow.analysed) - 4, (1 + level) / 2))

    def _effect_moments(self, batch: "_Batch") -> Floats:
        return batch.pool(self._effect(batch.x), self._effect_variance(batch.x))

    def _as_estimate(self, moments: list[Floats], level: float) -> Estimate:
        effect, variance = np.concatenate(moments, axis=1)
        margin = self._critical_value(level) * np.sqrt(variance)
        widest = np.maximum(self.profile.scale.high - self.profile.scale.low, np.abs(effect))
        return Estimate(effect, np.maximum(effect - margin, -widest), np.minimum(effect + margin, widest))

    def _as_densities(self, mixtures: Floats) -> Densities:
        scale = self.profile.scale
        control, treated = np.moveaxis(mixtures / scale.cell_widths, 0, 2)
        return Densities(
            scale.grid.copy(), scale.cell_widths.copy(), Components(*control), Components(*treated), self.density_origin
        )

    def _chance_moments(self, batch: "_Batch", mixtures: Floats, goal: Goal) -> Floats:
        chance = mixtures.sum(axis=2) @ goal.covers(self.profile.scale)
        return batch.pool(chance, self._chance_variance(batch.x, mixtures, goal))

    def _as_chances(self, moments: list[Floats], level: float) -> Chances:
        """Wilson's interval, at the sample size that would give the same variance."""
        chance, variance = np.concatenate(moments, axis=1)
        chance = np.clip(chance, 0, 1)
        patients = sum(self.profile.trial_flow.analysed) + sum(self.profile.cohort_flow.analysed)
        per_patient = np.maximum(variance / np.maximum(chance * (1 - chance), 1e-9), 1 / patients)
        pull = self._critical_value(level) ** 2 * per_patient
        centre = (chance + pull / 2) / (1 + pull)
        margin = np.sqrt(pull * chance * (1 - chance) + pull**2 / 4) / (1 + pull)
        low, high = np.clip(centre - margin, 0, chance), np.clip(centre + margin, chance, 1)
        return Chances(*(Estimate(chance[:, arm], low[:, arm], high[:, arm]) for arm in (0, 1)))


@dataclass(frozen=True)
class _Batch:
    """A design matrix in which each patient has `sizes` rows: one, or one per completion."""

    x: Floats
    sizes: Ints

    def average(self, results: Floats) -> Floats:
        if len(results) == len(self.sizes):
            return results
        totals = np.add.reduceat(results, np.cumsum(self.sizes) - self.sizes)
        return (totals.T / self.sizes).T

    def pool(self, estimates: Floats, variances: Floats) -> Floats:
        """Mean and variance per patient. Disagreement between completions adds to the variance."""
        mean = self.average(estimates)
        disagreement = (estimates - np.repeat(mean, self.sizes, axis=0)) ** 2
        return np.array([mean, self.average(variances + disagreement)])
