"""The cohort's own columns as regressors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Ints
from och_core.domain.covariates import Covariate

_BLANK = -1
# Of blanks and categories, only the commonest get a regressor, which bounds time and memory.
_MOST_INDICATORS, _FEWEST_PATIENTS = 600, 5


@dataclass(frozen=True)
class Regressors:
    """A line and a parabola for each column of `numbers`, and an indicator for each of `levels` in its column.

    A blank is a level too, since what was not measured often tells how a patient seemed.
    """

    numbers: Ints
    limits: Floats
    centre: Floats
    scale: Floats
    columns: Ints
    levels: Ints

    @classmethod
    def over(cls, adjusters: Sequence[Covariate], recorded: Floats) -> "Regressors":
        is_numeric, blank = np.array([adjuster.is_numeric for adjuster in adjusters]), np.isnan(recorded)
        numbers = np.flatnonzero(is_numeric & ~blank.all(axis=0))
        limits = np.reshape([np.nanquantile(recorded[:, j], [0.005, 0.995]) for j in numbers], (-1, 2)).T
        clipped = np.clip(recorded[:, numbers], *limits)
        found = [
            (count, j, level)
            for j, codes in enumerate(np.where(blank, _BLANK, np.where(is_numeric, 0, recorded)).T)
            for count, level in sorted(zip(*np.unique(codes, return_counts=True)[::-1], strict=True))[:-1]
            if count >= _FEWEST_PATIENTS
            for level in [_BLANK if is_numeric[j] else level]
        ]
        _, columns, levels = np.array(sorted(found, reverse=True)[:_MOST_INDICATORS], dtype=int).reshape(-1, 3).T
        scale = np.nanstd(clipped, axis=0)
        return cls(numbers, limits, np.nanmean(clipped, axis=0), np.where(scale > 0, scale, 1.0), columns, levels)

    def of(self, recorded: Floats) -> Floats:
        lines = np.nan_to_num((np.clip(recorded[:, self.numbers], *self.limits) - self.centre) / self.scale)
        values = recorded[:, self.columns]
        return np.hstack([lines, lines**2, np.where(self.levels == _BLANK, np.isnan(values), values == self.levels)])
