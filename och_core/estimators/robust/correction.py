"""Take out of the cohort's outcomes what the doctors' choice put in. Outcomes are in SDs."""

from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats, chunks, subsample
from och_core.domain.records import Sample
from och_core.estimators import selection as shared
from och_core.estimators.robust.basis import Basis, centred
from och_core.estimators.selection import Selection

_ROWS_TO_PROJECT, _ROWS_AT_ONCE = 3_000, 50_000


@dataclass(frozen=True)
class Correction:
    """The `cohort` without what its records explain, and without the hidden bias that is expected beside that.

    The rest are coefficients: each arm's for one SD of doubt about the `hidden` bias, and the effect's for the
    `adjustment` that the records led to, in all. They are None where there is no such thing.
    """

    cohort: Sample
    hidden: Floats | None = None
    adjustment: Floats | None = None

    def beyond_trial(self, in_trial: Floats) -> Floats | None:
        """The adjustment, less what the trial would have put right anyway. `in_trial` are its average features."""
        return None if self.adjustment is None else centred(self.adjustment, in_trial)


def correct(basis: Basis, cohort: Sample, selection: Selection) -> Correction:
    """Formula 23."""
    if cohort.recorded is None and not selection.suspect.any():
        return Correction(cohort)
    after = cohort.after - selection.explained
    for part in chunks(len(cohort), _ROWS_AT_ONCE):
        after[part] -= shared.HIDDEN_MEAN * np.choose(cohort.arm[part].astype(int), selection.imbalance(cohort.x[part]))
    x = cohort.x[subsample(len(cohort), _ROWS_TO_PROJECT)]
    features, surfaces = basis.features(x), np.vstack([selection.imbalance(x), selection.adjustment(x)])
    *imbalance, adjustment = np.linalg.solve(features.T @ features + np.eye(basis.size), features.T @ surfaces.T).T
    adjustment *= 1 + shared.HIDDEN_MEAN
    hidden = shared.SD["hidden"] * np.array(imbalance)
    return Correction(replace(cohort, after=after), hidden, None if cohort.recorded is None else adjustment)
