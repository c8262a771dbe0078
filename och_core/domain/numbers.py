"""Tell what a column holds, and read the numeric ones strictly."""

import math
import re

import numpy as np
import pandas as pd
from pandas.api import types

from och_core.arrays import Floats
from och_core.domain.labels import as_number, label_text
from och_core.errors import InputError, quoted

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?$")
_LOCAL_DATE = re.compile(r"\d{1,4}[-/.](\d{1,2}|[A-Za-z]{3})[-/.]\d{2,4}\b")
_DECORATED_NUMBER = re.compile(r"[<>≤≥~]?\s*[-+]?\d[\d.,]*\s*[^\d]{0,12}$")
_LARGEST_MEASUREMENT = 1e30


def holds_dates(column: pd.Series) -> bool:
    """Whether the column is dates, typed or as text."""
    if types.is_numeric_dtype(column):
        return False
    examples = column.dropna().iloc[:200]
    return len(examples) > 0 and all(_ISO_DATE.match(t) or _LOCAL_DATE.match(t) for t in map(label_text, examples))


def holds_numbers(column: pd.Series) -> bool:
    """Whether the column is meant as numbers, even if some or all carry text, as in "72 kg"."""
    if types.is_bool_dtype(column):
        return False
    if types.is_numeric_dtype(column) or holds_dates(column):
        return True
    positions, values = pd.factorize(column)
    counts, texts = np.bincount(positions[positions >= 0]), list(map(label_text, values))
    plain = np.array([math.isfinite(as_number(text)) for text in texts], dtype=bool)
    decorated = sum(bool(_DECORATED_NUMBER.match(text)) for text in texts)
    return bool(counts[plain].sum() > counts.sum() / 2 or decorated > max(12, len(texts) / 2))


def read_numbers(column: pd.Series, where: str) -> Floats:
    """The column as floats, blanks as NaN and dates as years. Any other text is an error."""
    place = f"column '{column.name}' of the {where}"
    if types.is_numeric_dtype(column):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
    elif holds_dates(column):
        numbers = _years(column, place)
    else:
        positions, values = pd.factorize(column)
        parsed = [as_number(value) for value in values]
        text = [v for v, number in zip(values, parsed, strict=True) if math.isnan(number) and label_text(v)]
        if text:
            raise InputError(
                f"The {place} should hold numbers, but has {quoted(sorted(map(str, text)))}. Replace these "
                "with numbers or leave them blank. If the column holds categories, mark it as categorical."
            )
        numbers = np.array([*parsed, math.nan])[positions]
    impossible = np.abs(numbers) > _LARGEST_MEASUREMENT
    if impossible.any():
        raise InputError(
            f"The {place} has {quoted(np.unique(numbers[impossible]))}, which is infinite or too large to "
            "be a measurement. Correct it or leave it blank."
        )
    return numbers


def _years(column: pd.Series, place: str) -> Floats:
    dates = pd.to_datetime(column, format="ISO8601", errors="coerce", utc=True)
    unread = column[dates.isna() & column.notna()]
    if len(unread):
        raise InputError(
            f"The {place} holds dates such as {quoted(unread.unique(), 2)}, whose day and month could be "
            "either way round. Use an age or a duration instead, or write dates as YYYY-MM-DD."
        )
    return (dates.dt.year + (dates.dt.day_of_year - 1) / 366).to_numpy(dtype=float, na_value=np.nan)


def resolution(numbers: Floats) -> float:
    """A round step to move through these values: 1 for whole numbers, else about 1% of their range."""
    width = float(np.ptp(numbers))
    step = 10.0 ** math.floor(math.log10(width / 40)) if width else 1.0
    return max(step, 1.0) if np.all(numbers == np.round(numbers)) else step
