"""Numbers that are cut off at a top, above which a file says only "or more"."""

import math

import numpy as np
import pandas as pd

from och_core.domain.bands import read_bands
from och_core.domain.labels import is_number, label_text, recoded
from och_core.domain.numbers import read_numbers

_BELOW_ALL = "<-999999999"


def least_meant(value: object) -> float | None:
    """90 for "90+", "90 or more" or ">89". None for text that is not open at the top."""
    band = read_bands([_BELOW_ALL, text := label_text(value)]).get(text)
    if band is None or band.high < math.inf:
        return None
    # Ages are withheld above 89, and so from 90. A laboratory's ">100" stays 100.
    return band.low + (band.has_low is False and band.low % 5 == 4)


def capped(column: pd.Series, top: float, where: str) -> pd.Series:
    """The column as numbers, with larger ones and text that is open at the top as `top`."""
    texts = () if column.dtype.kind in "iuf" else (value for value in column.dropna().unique() if not is_number(value))
    numbers = read_numbers(recoded(column, {text: top for text in texts if least_meant(text) is not None}), where)
    return pd.Series(np.minimum(numbers, top), index=column.index, name=column.name)
