"""The variance of a surface at many rows, which is most of the work of answering for a long list of patients."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from och_core.arrays import Floats
from och_core.once import once

_LONG_LIST = 512


@dataclass(frozen=True)
class Covariance:
    """Of a surface's coefficients. Unless `exact`, long lists get five digits, in a quarter of the time."""

    matrix: Floats
    exact: bool

    def at(self, features: Floats) -> Floats:
        if self.exact or len(features) < _LONG_LIST:
            return np.einsum("ij,ij->i", features @ self.matrix, features)
        whitened = blas.strmm(1.0, self._root, features.astype(np.float32), side=1, lower=1, overwrite_b=1)
        return np.einsum("ij,ij->i", whitened, whitened).astype(float)

    @once
    def _root(self) -> Floats:
        """Lower triangular, like Cholesky's factor, which a singular matrix would lack."""
        values, vectors = np.linalg.eigh(self.matrix)
        upper = np.linalg.qr((vectors * np.sqrt(np.maximum(values, 0))).T, mode="r")
        return np.asarray(upper, np.float32, order="C").T
