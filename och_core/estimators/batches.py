"""Patients in batches of bounded size, with each unknown value filled in several ways."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, Ints, Mask
from och_core.domain.covariates import encode
from och_core.domain.missing import COMPLETIONS
from och_core.domain.profile import Profile
from och_core.domain.rules import exclusions

_ROWS_PER_BATCH = 1_000
# Where each group of sorted completions starts. The tails are wide, so their groups are small.
_GROUP_STARTS = np.isin(np.arange(COMPLETIONS), [0, 2, 6, 12, 20, 26, 30])


@dataclass(frozen=True)
class Batch:
    """A design matrix in which each patient has `sizes` rows, whose `weights` add up to one.

    Rows that stand for groups of completions vary less than those do. `inflation` is each row's factor for that.
    """

    x: Floats
    sizes: Ints
    weights: Floats
    inflation: Floats | float = 1.0

    def average(self, results: Floats) -> Floats:
        if len(results) == len(self.sizes):
            return results
        return np.add.reduceat((results.T * self.weights).T, np.cumsum(self.sizes) - self.sizes)

    def pool(self, estimates: Floats, variances: Floats) -> Floats:
        """Mean and variance per patient. Disagreement between completions adds to the variance."""
        mean = self.average(estimates)
        disagreement = (estimates - np.repeat(mean, self.sizes, axis=0)) ** 2
        return np.array([mean, self.average(variances + (disagreement.T * self.inflation).T)])


def batches(profile: Profile, values: Floats) -> Iterator[Batch]:
    """The patients in order. No patients give one empty batch."""
    unknown = np.isnan(values)
    is_weak = np.isin(np.arange(values.shape[1]), profile.imputer.weak)
    is_grouped = (unknown.sum(axis=1) == 1) & (unknown & is_weak).any(axis=1)
    sizes = np.select([is_grouped, unknown.any(axis=1)], [_GROUP_STARTS.sum(), COMPLETIONS], 1)
    starts = np.flatnonzero(np.diff((np.cumsum(sizes) - sizes) // _ROWS_PER_BATCH)) + 1
    for rows in np.split(np.arange(len(values)), starts):
        yield _batch(profile, values[rows], is_grouped[rows])


def _batch(profile: Profile, values: Floats, is_grouped: Mask) -> Batch:
    incomplete, sizes = np.isnan(values).any(axis=1), np.ones(len(values), dtype=int)
    if not incomplete.any():
        return Batch(encode(profile.covariates, values), sizes, np.ones(len(values)))
    completions, is_grouped = profile.imputer.complete(values[incomplete]), is_grouped[incomplete]
    is_start = np.ones(completions.shape[:2], dtype=bool)
    # Only one column varies, so sorting each column keeps the rows whole.
    completions[is_grouped] = np.sort(completions[is_grouped], axis=1)
    is_start[is_grouped] = _group_starts(profile, completions[is_grouped])
    sizes[incomplete] = is_start.sum(axis=1)

    rows, weights, filled = np.repeat(values, sizes, axis=0), np.ones(sizes.sum()), np.repeat(incomplete, sizes)
    flat, first = completions.reshape(-1, values.shape[1]), np.flatnonzero(is_start)
    counts = np.diff(first, append=len(flat))
    # Offsets from the group's first row, so that a known value stays exactly what it was.
    offsets = np.add.reduceat(flat - np.repeat(flat[first], counts, axis=0), first)
    rows[filled], weights[filled] = flat[first] + offsets / counts[:, None], counts / COMPLETIONS

    grouped, inflation = np.repeat(rows[filled], counts, axis=0).reshape(completions.shape), np.ones(len(values))
    whole, kept = (np.var(each - each[:, :1], axis=1).sum(axis=1) for each in (completions, grouped))
    inflation[incomplete] = np.divide(whole, kept, out=np.ones(len(kept)), where=kept > 0)
    return Batch(encode(profile.covariates, rows), sizes, weights, np.repeat(inflation, sizes))


def _group_starts(profile: Profile, completions: Floats) -> Mask:
    """Neighbouring completions are taken together, but never across categories, nor across a rule's border."""
    is_numeric = np.array([covariate.is_numeric for covariate in profile.covariates])
    differs = completions[:, 1:] != completions[:, :-1]
    is_start = np.ones(completions.shape[:2], dtype=bool)
    is_start[:, 1:] = differs[..., ~is_numeric].any(axis=2)
    is_start[differs[..., is_numeric].any(axis=(1, 2))] |= _GROUP_STARTS
    for excluded in exclusions(profile.rules, profile.covariates, completions.reshape(-1, len(is_numeric))):
        is_start[:, 1:] |= np.diff(excluded.reshape(is_start.shape), axis=1)
    return is_start
