"""Whether rows are of one and the same patient, judged by what is known of each."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints, subsample

# In SDs. An age may have been taken a year later.
_TOLERANCE = 0.1
_MOST_ROWS = 5_000
ALIKE = 0.8


class Likeness:
    """How much more than strangers pairs of rows agree. `pool` is patients by traits, with NaN for unknown."""

    def __init__(self, pool: Floats) -> None:
        sample = pool[subsample(len(pool), _MOST_ROWS)]
        self._tolerance = _TOLERANCE * pd.DataFrame(sample).std().fillna(0).to_numpy()
        self.chance = self._share(sample, np.random.default_rng(0).permutation(sample))

    def _share(self, ours: Floats, theirs: Floats) -> Floats:
        gaps = np.abs(ours - theirs)
        with np.errstate(invalid="ignore"):
            return np.sum(gaps <= self._tolerance, axis=0) / np.sum(~np.isnan(gaps), axis=0)

    def of(self, ours: Floats, theirs: Floats) -> Floats:
        """Cohen's kappa for each trait: 0 by chance, and 1 for full agreement. NaN where a trait cannot tell."""
        return (self._share(ours, theirs) - self.chance) / np.where(self.chance < 0.95, 1 - self.chance, np.nan)


def on_average(kappas: Floats, default: float) -> float:
    return default if np.isnan(kappas).all() else float(np.nanmean(kappas))


def pairs_within(groups: Ints) -> tuple[Ints, Ints]:
    """A sample of the pairs of rows that follow each other in one group. Rows of group -1 have none."""
    order = np.argsort(groups, kind="stable")
    at = np.flatnonzero((np.diff(groups[order]) == 0) & (groups[order[1:]] >= 0))
    at = at[subsample(len(at), _MOST_ROWS)]
    return order[at], order[at + 1]


def row_digests(columns: Iterable[np.ndarray]) -> np.ndarray:
    """A number for each row, which only equal rows share. One column at a time, to spare memory."""
    digests = np.zeros(1, dtype=np.uint64)
    for column in columns:
        # NaN and zero each have several bit patterns.
        plain = np.where(np.isnan(column), np.inf, column) + 0.0 if column.dtype.kind == "f" else column
        digests = pd.util.hash_array(digests + np.uint64(1)) ^ pd.util.hash_array(plain)
    return digests


def occurrence(keys: np.ndarray) -> Ints:
    """For each row, how many earlier rows have its key."""
    return pd.Series(keys).groupby(keys, sort=False).cumcount().to_numpy()


def chance_of_equal_rows(columns: Iterable[np.ndarray]) -> float:
    """That two patients are equal in all these columns, if the columns are independent."""
    samples = (column[subsample(len(column), _MOST_ROWS)] for column in columns)
    counts = (np.unique(each, return_counts=True)[1] for each in samples)
    # A patient is not paired with themselves, or a column of all different values would seem to repeat.
    return float(np.prod([each @ (each - 1) / max(each.sum() * (each.sum() - 1), 1) for each in counts]))
