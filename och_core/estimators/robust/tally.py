"""The one pass over all of the cohort's rows, which keeps time linear and memory flat."""

from collections.abc import Callable

import numpy as np

from och_core.arrays import Floats, chunks
from och_core.domain.records import Sample
from och_core.estimators.regression import Sums
from och_core.estimators.robust.basis import Basis

_ROWS_AT_ONCE = 1_024


class Tally:
    """Cross-products of features and outcomes, kept apart by arm and by which outcomes a patient has.

    Rows are weighted against their `relative_noise`, a function of their features, if that is given, and by the
    time over which a rate was observed.
    """

    def __init__(self, basis: Basis, cohort: Sample, relative_noise: Callable[[Floats], Floats] | None) -> None:
        self._size = basis.size
        self._products: dict[tuple[int, bool, bool], Floats] = {}
        self._counts: dict[tuple[int, bool, bool], int] = {}
        for arm in (0, 1):
            for has_before, has_after in ((True, True), (True, False), (False, True)):
                matches = (cohort.has_before == has_before) & (cohort.has_after() == has_after)
                rows = np.flatnonzero(matches & (cohort.arm == arm))
                total = np.zeros((basis.size + 2, basis.size + 2))
                for part in chunks(len(rows), _ROWS_AT_ONCE):
                    some = cohort[rows[part]]
                    features = basis.features(some.x)
                    block = np.vstack([features.T, np.nan_to_num([some.before, some.after])])
                    if relative_noise:
                        block /= np.sqrt(relative_noise(features))
                    if some.exposure is not None:
                        block *= np.sqrt(np.nan_to_num(some.exposure))
                    total += block @ block.T
                self._products[arm, has_before, has_after] = total
                self._counts[arm, has_before, has_after] = len(rows)
        mean_weight = sum(total[0, 0] for total in self._products.values()) / sum(self._counts.values())
        self._products = {group: total / mean_weight for group, total in self._products.items()}

    def before(self, arm: int) -> Sums:
        """For regressing the baseline on the features."""
        return self._sums((arm, True, True), self._size, -2) + self._sums((arm, True, False), self._size, -2)

    def after(self, arm: int) -> Sums:
        """For regressing the outcome on the features."""
        return self._sums((arm, True, True), self._size, -1) + self.without_baseline(arm)

    def with_baseline(self, arm: int) -> Sums:
        """For regressing the outcome on the features and then the baseline, in the patients who have both."""
        return self._sums((arm, True, True), self._size + 1, -1)

    def change(self, arm: int) -> Sums:
        """For regressing the outcome minus the baseline on the features."""
        total, size, mix = self._products[arm, True, True], self._size, np.array([-1.0, 1.0])
        square = float(mix @ total[size:, size:] @ mix)
        return Sums(total[:size, :size], total[:size, size:] @ mix, square, self._counts[arm, True, True])

    def without_baseline(self, arm: int) -> Sums:
        return self._sums((arm, False, True), self._size, -1)

    def _sums(self, group: tuple[int, bool, bool], columns: int, outcome: int) -> Sums:
        total = self._products[group]
        return Sums(total[:columns, :columns], total[:columns, outcome], total[outcome, outcome], self._counts[group])
