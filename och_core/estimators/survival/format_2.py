"""The regions of a fit that was saved in study-file format 2. Nothing makes new ones."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats

_FREQUENCIES = np.pi * (np.arange(4) + 0.5)


@dataclass(frozen=True)
class HalfSpaces:
    """The rows for which `x @ normals.T` exceeds every one of `borders`.

    `depths` are quantiles of how far the cohort's patients lie past the first border. A region
    that only categories define has none.
    """

    normals: Floats
    borders: Floats
    depths: Floats

    @property
    def ramps(self) -> int:
        return len(_FREQUENCIES) if len(self.depths) else 0

    def features(self, x: Floats) -> Floats:
        """A step at the border and, where there is depth, a slope and a random walk from it."""
        inside = np.all(x @ self.normals.T > self.borders, axis=1)[:, None].astype(float)
        if not len(self.depths):
            return inside
        depth = np.clip(x @ self.normals[0] - self.borders[0], 0, self.depths[-1])
        share = np.interp(depth, self.depths, np.linspace(0, 1, len(self.depths)))
        walk = 2 * np.sin(_FREQUENCIES * share[:, None]) / _FREQUENCIES
        return inside * np.column_stack([np.ones(len(x)), depth / self.depths[1:-1].mean(), walk])
