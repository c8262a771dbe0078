"""Kernel ridge regression with the infinite-knot spline kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.linalg import eigh

from och_core.arrays import Floats, chunks
from och_core.once import once

PENALTIES = 10.0 ** -np.arange(1, 9)
_MOST_REMEMBERED = 200


def spline_kernel(left: Floats, right: Floats, lower_half: bool = False) -> Floats:
    """The normalised kernel between rows whose covariates are scaled to [0, 1].

    With `lower_half`, what lies above the diagonal is not to be used.
    """
    kernel = np.ones((len(left), len(right)))
    for rows in chunks(len(left), 64):  # Blocks that stay in the processor's cache.
        columns = slice(rows.stop if lower_half else None)
        for u, v in zip(left[rows].T, right[columns].T, strict=True):
            kernel[rows, columns] *= _spline(u[:, None], v)
    left_norm, right_norm = (np.sqrt(_spline(side, side).prod(axis=1)) for side in (left, right))
    return kernel / left_norm[:, None] / right_norm


def _spline(u: Floats, v: Floats) -> Floats:
    # There are no knots below zero, so there the kernel goes on as a straight line.
    least = np.minimum(np.maximum(u, 0), np.maximum(v, 0))
    product = u * v
    # 1 + product + least * (product / 2 - least² / 6), in place: this is the innermost loop.
    kernel = least * least
    kernel *= -1 / 3
    kernel += product
    kernel *= least
    kernel *= 0.5
    kernel += product
    kernel += 1
    return kernel


@dataclass(frozen=True)
class Ridge:
    """One eigendecomposition of the kernel at `x`, which serves every penalty and every target."""

    x: Floats
    eigenvalues: Floats
    eigenvectors: Floats

    @classmethod
    def at(cls, x: Floats) -> "Ridge":
        eigenvalues, eigenvectors = eigh(
            spline_kernel(x, x, lower_half=True), lower=True, driver="evd", overwrite_a=True
        )
        return cls(x, np.maximum(eigenvalues, 0), eigenvectors)

    @once
    def _squared_eigenvectors(self) -> Floats:
        return self.eigenvectors**2

    def _inverse_spectrum(self, penalty: float) -> Floats:
        return 1 / (self.eigenvalues + len(self.x) * penalty)

    def solve(self, targets: Floats, penalty: float) -> Floats:
        """(K + n·penalty·I)⁻¹ targets, for a matrix of target columns."""
        return self.eigenvectors @ (self._inverse_spectrum(penalty)[:, None] * (self.eigenvectors.T @ targets))

    def left_out_residuals(self, targets: Floats) -> Callable[[float], Floats]:
        """From a penalty to each row's error when the regression is fitted without it."""
        projected = self.eigenvectors.T @ targets

        @cache
        def residuals(penalty: float) -> Floats:
            spectrum = self._inverse_spectrum(penalty)[:, None]
            return self.eigenvectors @ (spectrum * projected) / (self._squared_eigenvectors @ spectrum)

        return residuals

    def best_penalty(self, y: Floats) -> float:
        residuals = self.left_out_residuals(y[:, None])
        return float(min(PENALTIES, key=lambda penalty: np.mean(residuals(penalty) ** 2)))

    def predict(self, x: Floats, coefficients: Floats) -> Floats:
        kernel = self._remembered(x.tobytes()) if len(x) <= _MOST_REMEMBERED else spline_kernel(x, self.x)
        return kernel @ coefficients

    @once
    def _remembered(self) -> Callable[[bytes], Floats]:
        """Means, densities and their bootstraps all ask for the kernel at the same few rows."""
        known = self.x
        return lru_cache(2)(lambda rows: spline_kernel(np.frombuffer(rows).reshape(-1, known.shape[1]), known))
