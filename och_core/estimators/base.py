"""What a method must supply for a `Model` to answer: results at the rows of a design matrix."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Self

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.domain.profile import Profile
from och_core.domain.results import Goal

Progress = Callable[[float, str], object]


class Estimator(ABC):
    """A fitted method. `x` has a row for each complete patient; results are in the outcome's units."""

    method: str
    profile: Profile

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
    def effect(self, x: Floats) -> Floats:
        """Treated minus control at each row."""

    @abstractmethod
    def effect_variance(self, x: Floats) -> Floats:
        """The variance of that estimate."""

    @abstractmethod
    def mixtures(self, x: Floats) -> Floats:
        """Probabilities: rows by arms by weighted components by grid cells."""

    @abstractmethod
    def chance_variance(self, x: Floats, mixtures: Floats, goal: Goal) -> Floats:
        """Rows by arms: the variance of the estimated chance of the goal."""

    def chances(self, x: Floats, goal: Goal, mixtures: Floats | None = None) -> tuple[Floats, Floats]:
        """Rows by arms: the chance of the goal, and its variance. Pass `mixtures` if they are at hand."""
        mixtures = self.mixtures(x) if mixtures is None else mixtures
        return mixtures.sum(axis=2) @ goal.covers(self.profile.scale), self.chance_variance(x, mixtures, goal)

    def adjustment(self, x: Floats) -> Floats:
        """How far the cohort's own columns moved the effect at each row. NaN for a fit that used none."""
        return np.full(len(x), np.nan)

    def stays_as_before(self, x: Floats, mixtures: Floats) -> Mask:
        """Rows by arms: whether the second part is people who stay as before treatment. Few methods can tell."""
        return np.zeros(mixtures.shape[:2], dtype=bool)

    def with_profile(self, profile: Profile) -> Self:
        """The same fit under other words."""
        reworded = copy(self)
        reworded.profile = profile
        return reworded
