"""For a yes/no outcome: each patient's risk, on which the noise and the size of a relative effect depend."""

from dataclasses import dataclass

import numpy as np

from och_core.arrays import Floats, subsample
from och_core.domain.records import Sample
from och_core.estimators.regression import Sums, regress
from och_core.estimators.robust.arms import surface_prior
from och_core.estimators.robust.basis import Basis

_PILOT_ROWS = 10_000
# A fitted risk near 0 or 1 may be far out in ratio, so no row counts for more than one at this risk.
_LEAST_RISK = 0.05


@dataclass(frozen=True)
class Risk:
    """The coefficients of r, the chance of the higher value with both arms pooled, and of r (1 - r)."""

    chance: Floats
    variance: Floats

    @classmethod
    def learn(cls, basis: Basis, cohort: Sample) -> "Risk":
        """Least squares, and then once more with each row weighted against its variance."""
        rows = np.flatnonzero(cohort.has_after())
        pilot = cohort[rows[subsample(len(rows), _PILOT_ROWS)]]
        # Outcomes are centred, so the higher of two values is the positive one.
        features, higher, prior = basis.features(pilot.x), 1.0 * (pilot.after > 0), surface_prior(basis)
        unweighted = Sums.of(features, higher)
        weights = 1 / _variance(features @ regress(unweighted, prior).mean)
        root = np.sqrt(weights / weights.mean())
        chance = regress(Sums.of(features * root[:, None], higher * root), prior).mean
        fitted = np.clip(features @ chance, 0, 1)
        return cls(chance, np.linalg.solve(unweighted.gram + np.eye(basis.size), features.T @ (fitted * (1 - fitted))))

    def relative_noise(self, features: Floats) -> Floats:
        return _variance(features @ self.chance)


def _variance(chance: Floats) -> Floats:
    chance = np.clip(chance, _LEAST_RISK, 1 - _LEAST_RISK)
    return chance * (1 - chance)
