"""Columns that say how much a row stands for: counts of patients, and weights, which are no counts."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from och_core.clues.identifiers import looks_like_identifier
from och_core.clues.likeness import chance_of_equal_rows, row_digests
from och_core.clues.words import phrase

LONGEST_TABLE = 200_000

_COUNTS = re.compile(
    r"freq(uency)?( ?(weight|wt))?|f ?(weight|wt)|counts?|((n|no|num|number)( of)? ?)?(patients|subjects|pts|persons)"
)
_HINTS_AT_COUNTS = re.compile(rf"{_COUNTS.pattern}|n|number|num|total|cases|weights?|wt|w")
_SAMPLING = re.compile(
    r"\b(s?ip[tc]?w|p ?weights?|wt(mec|int)\w*|(sampl\w+|survey|svy|design|propensity|ps|att|ate|overlap|"
    r"stabili[sz]ed|matching|(inverse )?prob\w*) ?(w|wt|wgt|weights?))\b"
)
_ANY_WEIGHT = re.compile(r"s?w|wts?|wgt|weights?")
# So many pairs of equal rows would be expected among patients, that none at all is no chance.
_EXPECTED_PAIRS = 10


def names_counts(name: object) -> bool:
    return bool(_COUNTS.fullmatch(phrase(name)))


def hints_at_counts(name: object) -> bool:
    """As "N" does, which is as often a tumour's stage."""
    return bool(_HINTS_AT_COUNTS.fullmatch(phrase(name)))


def names_sampling_weights(name: object) -> bool:
    return bool(_SAMPLING.search(phrase(name)))


def may_be_counts(column: pd.Series) -> bool:
    if column.dtype.kind not in "iuf":
        return False
    numbers = column.to_numpy(dtype=float, na_value=np.nan)
    is_whole = np.all(numbers == np.round(numbers)) and numbers.min() >= 0 and numbers.max() > max(1, numbers.min())
    return bool(is_whole) and not looks_like_identifier(column)


def are_weights(column: pd.Series) -> bool:
    """By name; or, under a name that a body's weight has too, by a mean of 1, or of 2 with none below 1."""
    if column.dtype.kind not in "iuf" or column.nunique() < 2:
        return False
    if not _ANY_WEIGHT.fullmatch(phrase(column.name)):
        return names_sampling_weights(column.name)
    is_scaled = abs(column.mean() - 1) < 0.05 or (abs(column.mean() - 2) < 0.15 and column.min() >= 1)
    return bool(is_scaled and column.min() > 0 and (column.dropna() % 1).any())


def are_patterns(known: Sequence[np.ndarray], others: Iterable[np.ndarray], is_named: bool) -> bool:
    """Whether each combination of values has one row, as in a table of counts.

    It may take some `others` to tell the rows apart. Unless a column `is_named` as a count, patients' rows would
    have had to repeat.
    """
    columns, count = list(known), len(known[0])
    for more in chain([()], ([other] for other in others)):
        columns += more
        if not is_named and chance_of_equal_rows(columns) * count * (count - 1) / 2 < _EXPECTED_PAIRS:
            return False
        if len(np.unique(row_digests(columns))) == count:
            return True
    return False
