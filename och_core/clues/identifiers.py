"""Columns that name patients rather than describe them."""

import re

import pandas as pd

from och_core.reading.identifiers import is_identifier_name

_ROW_NUMBERS = re.compile(r"(?i)row[\W_]*(names?|labels?|n[or]|num(ber)?)|unnamed: 0")


def looks_like_identifier(column: pd.Series) -> bool:
    """By its name, or because it numbers the rows."""
    if is_identifier_name(column.name) or _ROW_NUMBERS.fullmatch(str(column.name)):
        return True
    if len(column) < 30 or not pd.api.types.is_integer_dtype(column) or not column.is_unique:
        return False
    return bool(column.max() - column.min() < 1.5 * len(column))
