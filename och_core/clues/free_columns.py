"""The columns that a set-up gives no role, in which a survey of the rows looks for its clues."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints, subsample
from och_core.once import once

_SAMPLE = 2_000


@dataclass(frozen=True, eq=False)
class FreeColumns:
    """Some `rows` of some columns. All are screened on a `sample`, so that only the few that pass are read whole."""

    table: pd.DataFrame
    rows: Ints
    names: Sequence[Any]

    @once
    def sampled(self) -> Ints:
        return subsample(len(self.rows), _SAMPLE)

    @once
    def sample(self) -> pd.DataFrame:
        return self.table.iloc[self.rows[self.sampled]]

    @once
    def levels(self) -> dict[Any, int]:
        """How many values each column has in the sample. Cells that hold lists or the like tell nothing."""
        levels = {}
        for name in self.names:
            with suppress(TypeError):
                levels[name] = self.sample[name].nunique()
        return levels

    def codes(self, name: Any) -> Ints:
        return pd.factorize(self.table[name])[0][self.rows]

    def numbered(self, identifier: Any) -> Ints:
        """A row without an identifier is a patient of its own."""
        codes = self.codes(identifier)
        return np.where(codes < 0, codes.max() + np.cumsum(codes < 0), codes)

    def numbers(self, name: Any) -> Floats:
        return self.table[name].to_numpy(dtype=float, na_value=np.nan)[self.rows]

    def is_numeric(self, name: Any) -> bool:
        return self.sample[name].dtype.kind in "iuf"

    def is_discrete(self, name: Any) -> bool:
        return not self.is_numeric(name) or not (self.sample[name].dropna() % 1).any()
