"""What both recommended methods make their curves of."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from och_core.arrays import Floats

_SHARES = np.linspace(0, 1, 17)


def warp_knots(x: Floats) -> Floats:
    """Columns by knots. Mostly by quantile, to follow skewed covariates; partly even, so that ties stay apart."""
    return (0.8 * np.quantile(x, _SHARES, axis=0) + 0.2 * (x.min(axis=0) + np.outer(_SHARES, np.ptp(x, axis=0)))).T


def warp(x: Floats, knots: Floats) -> Floats:
    """Columns by rows: each value mapped to [0, 1], and level beyond the knots."""
    return np.array([np.interp(column, own, _SHARES) for column, own in zip(x.T, knots, strict=True)]).reshape(
        x.T.shape
    )


def cosines(warped: Floats, count: int) -> Floats:
    """Along a new last axis, cosines that fall off as a Brownian path's do, which suits steps and kinks."""
    return chebvander(np.cos(np.pi * warped), count)[..., 1:] / np.arange(1, count + 1)


def distance_beyond(x: Floats, knots: Floats, sd: Floats) -> Floats:
    """How far each row lies outside the knots' range, in SDs."""
    return np.linalg.norm(np.maximum(np.maximum(knots[:, 0] - x, x - knots[:, -1]), 0) / sd, axis=1)
