"""Unknown covariates: one rule, for fitting and for predicting.

A Gaussian copula of the cohort gives each incomplete patient the same number of plausible
completions. Fitting uses their average; predicting averages the results over them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from och_core.arrays import Floats, chunks, spread, subsample
from och_core.domain.covariates import Covariate, column_owners, encode

COMPLETIONS = 32
_QUANTILES = 200
_ROWS_TO_LEARN_FROM = 100_000
_MODEST_CORRELATION = 0.75


@dataclass(frozen=True)
class Imputer:
    """Each covariate's quantiles in the cohort, and the precision matrix of their normal scores.

    `weak` are the covariates that say so little of the outcome that a few of their completions can stand for all.
    """

    quantiles: Floats
    precision: Floats
    weak: tuple[int, ...] = ()

    @classmethod
    def learn(cls, values: Floats, covariates: Sequence[Covariate]) -> "Imputer":
        shares = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        quantiles = np.array(
            [
                # Interpolated, so that a small cohort's values are not stored as they are.
                np.nanquantile(column, shares, method="linear" if covariate.is_numeric else "nearest")
                for column, covariate in zip(values.T, covariates, strict=True)
            ]
        )
        scores = _normal_scores(quantiles, values[subsample(len(values), _ROWS_TO_LEARN_FROM)])
        known = (~np.isnan(scores)).astype(float)
        scores = np.nan_to_num(scores)
        correlation = scores.T @ scores / (known.T @ known + 1)
        np.fill_diagonal(correlation, 1.0)
        # Pairwise correlations need not make a valid matrix.
        eigenvalues, vectors = np.linalg.eigh(correlation)
        return cls(quantiles, (vectors / np.maximum(eigenvalues, 0.02)) @ vectors.T)

    def complete(self, values: Floats) -> Floats:
        """Patients by completions by covariates."""
        unknown = np.isnan(values)
        scores = np.nan_to_num(_normal_scores(self.quantiles, values))
        completed = np.repeat(values[:, None, :], COMPLETIONS, axis=1)
        counts = unknown.sum(axis=1)
        for count in np.unique(counts[counts > 0]):
            rows = np.flatnonzero(counts == count)
            columns = np.nonzero(unknown[rows])[1].reshape(len(rows), count)
            covariance = np.linalg.inv(self.precision[columns[:, :, None], columns[:, None, :]])
            pull = np.take_along_axis(scores[rows] @ self.precision, columns, axis=1)
            draws = np.linalg.cholesky(covariance) @ _standard_draws(count) - covariance @ pull[:, :, None]
            positions = np.minimum(ndtr(draws) * _QUANTILES, _QUANTILES - 1).astype(int)
            completed[rows[:, None], :, columns] = self.quantiles[columns[:, :, None], positions]
        return completed

    def fill(self, values: Floats, covariates: Sequence[Covariate]) -> Floats:
        """The design matrix, with each unknown replaced by the average of its completions."""
        design = encode(covariates, values)
        incomplete = np.flatnonzero(np.isnan(values).any(axis=1))
        for part in chunks(len(incomplete), 2_000):
            rows = incomplete[part]
            design[rows] = encode(covariates, self.complete(values[rows])).mean(axis=1)
        return design


def weak_covariates(covariates: Sequence[Covariate], x: Floats, arm: Floats, outcome: Floats) -> tuple[int, ...]:
    """Categories, and numbers of modest partial correlation. Few values of a strong one would make a curve bumpy."""
    rows = np.flatnonzero(~np.isnan(outcome))
    rows = rows[subsample(len(rows), _ROWS_TO_LEARN_FROM)]
    columns = np.column_stack([x[rows], arm[rows], outcome[rows]])
    columns = (columns - columns.mean(axis=0)) / spread(columns)
    precision = np.linalg.inv(columns.T @ columns / len(rows) + 1e-6 * np.eye(columns.shape[1]))
    partial = np.abs(precision[-1]) / np.sqrt(precision.diagonal() * precision[-1, -1])
    strong = {j for j, each in zip(column_owners(covariates), partial, strict=False) if each > _MODEST_CORRELATION}
    return tuple(j for j, covariate in enumerate(covariates) if j not in strong or not covariate.is_numeric)


def _normal_scores(quantiles: Floats, values: Floats) -> Floats:
    ranks = np.column_stack(
        [
            np.searchsorted(known, column, "left") + np.searchsorted(known, column, "right")
            for known, column in zip(quantiles, values.T, strict=True)
        ]
    )
    return np.where(np.isnan(values), np.nan, ndtri((ranks + 1) / (2 * _QUANTILES + 2)))


@cache
def _standard_draws(count: int) -> Floats:
    """A fixed Latin hypercube of standard normal draws."""
    strata = ndtri((np.arange(COMPLETIONS) + 0.5) / COMPLETIONS)
    return np.random.default_rng(0).permuted(np.tile(strata, (count, 1)), axis=1)
