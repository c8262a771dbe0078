"""Where a group of patients lies, summarised without any patient's row."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Ints, Mask, spread, subsample
from och_core.domain.covariates import Covariate, encode

_BINS = 40
_NEAR_BINS = 5
_FEWEST_NEIGHBOURS = 3
_FEWEST_IN_CATEGORY = 5
_RANGE_TOLERANCE = 0.05
_FEWEST_EXPECTED_BEYOND = 20


@dataclass(frozen=True)
class Support:
    """Each covariate's range and histogram, and an ellipsoid around the group as a whole.

    A value just outside the range still counts as covered, except past the `hard_ends`: the positions
    of the covariates whose low end, and whose high end, is a border that the group never crosses.
    """

    low: Floats
    high: Floats
    counts: tuple[Floats, ...]
    centre: Floats
    whitening: Floats
    radius: float
    hard_ends: tuple[tuple[int, ...], tuple[int, ...]] = ((), ())

    @classmethod
    def learn(
        cls, values: Floats, design: Floats, covariates: Sequence[Covariate], others: Floats | None = None
    ) -> "Support":
        """An end is hard if so many of the `others`, such as the other arm, lie past it that it is no chance."""
        columns = [column[~np.isnan(column)] for column in values.T]
        low = np.array([column.min() if len(column) else 0.0 for column in columns])
        high = np.array([column.max() if len(column) else 0.0 for column in columns])
        counts = tuple(
            np.bincount(_bin(column, low[j], high[j]), minlength=_BINS)
            if covariate.is_numeric
            else np.bincount(column.astype(int), minlength=len(covariate.levels))
            for j, (covariate, column) in enumerate(zip(covariates, columns, strict=True))
        )
        design = design[subsample(len(design), 50_000)]
        centre, scale = design.mean(axis=0), spread(design)
        standard = (design - centre) / scale
        eigenvalues, vectors = np.linalg.eigh(standard.T @ standard / len(design))
        whitening = vectors / np.sqrt(np.maximum(eigenvalues, 0) + 0.02) / scale[:, None]
        distances = np.linalg.norm((design - centre) @ whitening, axis=1)
        radius = 1.25 * float(np.quantile(distances, 0.999)) + 0.25
        others = values if others is None else others
        expected = (past.sum(axis=0) * len(values) / max(len(others), 1) for past in (others < low, others > high))
        below, above = (tuple(np.flatnonzero(count >= _FEWEST_EXPECTED_BEYOND).tolist()) for count in expected)
        histograms = tuple(count.astype(float) for count in counts)
        return cls(low, high, histograms, centre, whitening, radius, (below, above))

    def _lacks(self, values: Floats, covariates: Sequence[Covariate]) -> Mask:
        """Patients by covariates: the group has (almost) nobody with a value like this one."""
        lacking = np.zeros(values.shape, dtype=bool)
        for j, covariate in enumerate(covariates):
            known = ~np.isnan(values[:, j])
            column, low, high = values[known, j], self.low[j], self.high[j]
            if covariate.is_numeric:
                near = np.convolve(self.counts[j], np.ones(2 * _NEAR_BINS + 1), mode="same")
                below, above = (_RANGE_TOLERANCE * (high - low) * (j not in hard) for hard in self.hard_ends)
                beyond = (low - column > below) | (column - high > above)
                lacking[known, j] = beyond | (near[_bin(column, low, high)] < _FEWEST_NEIGHBOURS)
            else:
                lacking[known, j] = _count_at(self.counts[j], column) < _FEWEST_IN_CATEGORY
        return lacking

    def _is_remote(self, values: Floats, covariates: Sequence[Covariate]) -> Mask:
        """Whether the combination of values is far from the group, judged on the known ones."""
        unknown = np.repeat(np.isnan(values), [covariate.width for covariate in covariates], axis=1)
        offsets = np.where(unknown, 0.0, encode(covariates, values) - self.centre) @ self.whitening
        remote = np.linalg.norm(offsets, axis=1) > self.radius
        doubtful = np.flatnonzero(remote & unknown.any(axis=1))
        for group in equal_rows(unknown[doubtful]) if len(doubtful) else ():
            alike = doubtful[group]
            free = self.whitening[unknown[alike[0]]].T
            nearest = offsets[alike].T - free @ np.linalg.lstsq(free, offsets[alike].T)[0]
            remote[alike] = np.linalg.norm(nearest, axis=0) > self.radius
        return remote

    def gaps(self, values: Floats, covariates: Sequence[Covariate]) -> Mask:
        """Patients by covariates: the group lacks this value. A last column is for the combination alone."""
        lacking = self._lacks(values, covariates)
        return np.column_stack([lacking, self._is_remote(values, covariates) & ~lacking.any(axis=1)])

    def never_had(self, values: Floats, covariates: Sequence[Covariate]) -> Mask:
        """Patients by covariates: the value is outside the group's range, or a category that it lacks."""
        outside = (values < self.low) | (values > self.high)
        for j, covariate in enumerate(covariates):
            if not covariate.is_numeric:
                outside[:, j] = (_count_at(self.counts[j], np.nan_to_num(values[:, j])) == 0) & ~np.isnan(values[:, j])
        return outside


def _count_at(counts: Floats, positions: Floats) -> Floats:
    """A patient between two levels needs both."""
    return np.minimum(counts[np.floor(positions).astype(int)], counts[np.ceil(positions).astype(int)])


def _bin(column: Floats, low: float, high: float) -> np.ndarray:
    return np.clip((column - low) / ((high - low) or 1.0) * _BINS, 0, _BINS - 1).astype(int)


def equal_rows(table: Mask) -> list[Ints]:
    """The numbers of the rows, in groups that are the same throughout."""
    packed = np.ascontiguousarray(np.packbits(table, axis=1))
    _, group, sizes = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_inverse=True, return_counts=True)
    return [*np.split(np.argsort(group), np.cumsum(sizes))[:-1]]
