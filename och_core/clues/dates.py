"""Dates in any spelling, as numbers of days."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from pandas.api import types

from och_core.arrays import Floats
from och_core.clues.column import Column
from och_core.reading.identifiers import is_identifier_name

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

_MONTH_NAMES = (
    *("jan ene gen", "feb fev fév", "mar mär mrz mrt", "apr abr avr", "may mai mei mag", "jun juin giu"),
    *("jul juil lug", "aug ago aou aoû", "sep set", "oct okt ott out", "nov", "dec dez dic déc"),
)
_MONTHS = {name: str(number + 1) for number, names in enumerate(_MONTH_NAMES) for name in names.split()}
_PART = r"(\d{1,4}|[^\W\d_]{3,10})(?:st|nd|rd|th)?"
_GAP = r"(?:[-/., ]+|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_TIME_OF_DAY = r"[ t:,]+(\d\d?):(\d\d)(?::[\d.]+)? ?([ap]m)?(?:z| ?[-+][\d:]+| utc)?"
_DATE = re.compile(rf"{_PART}{_GAP}{_PART}{_GAP}(\d{{1,4}})\.?(?:{_TIME_OF_DAY})?")
_LAST_YEAR = 2200  # A later date, as 9999-12-31, stands for "not yet".
_CENTURY_TURNS = 50
# Day numbers start from 1970 (R, Unix), 1960 (SAS, Stata), 1899 (Excel) or 1582 (SPSS), and may count seconds.
_ORIGINS = (0, -3_653, -25_569, -141_428)
_IN_A_DAY = (1, 86_400, 86_400_000)
_DAY_NUMBERS = ((7_000, 50_000), (155_000, 170_000))
_LONGEST_SPAN = 40 * 365


def is_date(column: Column) -> bool:
    """Whether it holds dates: typed, written out, or as a program's day numbers."""
    if column.level_count < 2 or (column.kind == "number" and column.span[1] < _DAY_NUMBERS[0][0]):
        return False
    if types.is_numeric_dtype(column.values):
        return not is_identifier_name(column.name) and bool(read_dates(column.values))
    return bool(read_dates(column.values.dropna().iloc[:200]))


def as_days(column: Column) -> Column:
    """A column of dates as one of numbers, in the first order that reads them."""
    days = next(iter(read_dates(column.values).values()), np.full(len(column.values), np.nan))
    return replace(column, values=pd.Series(np.where(np.isinf(days), np.nan, days), name=column.name))


def read_dates(values: pd.Series) -> dict[str, Floats]:
    """The days that the values stand for, by each of the `ORDERS` that reads the most of them. Empty if not dates.

    Where the order is no matter, its key is "". NaN is a blank or a value that cannot be read, and infinity "not yet".
    Day numbers keep their own origin: see `days_between`.
    """
    if types.is_datetime64_any_dtype(values):
        days = (pd.to_datetime(values, utc=True) - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
        return {"": np.where(values.dt.year > _LAST_YEAR, np.inf, days.to_numpy(dtype=float, na_value=np.nan))}
    if types.is_numeric_dtype(values):
        return _day_numbers(values.to_numpy(dtype=float, na_value=np.nan))
    rows, distinct = pd.factorize(values)
    if not any(_DATE.fullmatch(str(value).strip().casefold()) for value in distinct[:20]):
        return {}
    parts = np.array([_parts(str(value)) for value in distinct])
    readings = {order: np.append(_in_order(parts, order), np.nan)[rows] for order in ORDERS}
    counts = {order: int(np.sum(~np.isnan(days))) for order, days in readings.items()}
    if max(counts.values()) <= np.sum(rows >= 0) / 2:
        return {}
    return {order: days for order, days in readings.items() if counts[order] == max(counts.values())}


def days_between(start: Floats, end: Floats, start_is_number: bool, end_is_number: bool) -> Floats:
    """Beside true dates, day numbers count from the latest origin that puts the ends after the starts."""
    gaps = np.where(np.isinf(end) | np.isinf(start), np.nan, end) - start
    if start_is_number == end_is_number or np.isnan(gaps).all():
        return gaps
    shifts = sorted(origin if end_is_number else -origin for origin in _ORIGINS)
    least = np.nanquantile(gaps, 0.1)
    return gaps + next((shift for shift in shifts if least + shift >= 0), shifts[-1])


def _day_numbers(numbers: Floats) -> dict[str, Floats]:
    """Durations reach down towards zero. Dates keep far from it."""
    if np.sum(known := np.isfinite(numbers)) < 2:
        return {}
    low, high = np.quantile(numbers[known], [0.02, 0.98])
    if 1900_00_00 < low <= high < 1e8:
        parts = np.column_stack([numbers // 10_000, numbers // 100 % 100, numbers % 100])
        days = _days(*parts.T)
        return {"": days} if np.sum(~np.isnan(days)) > 0.9 * known.sum() else {}
    for size in _IN_A_DAY:
        is_within = any(first < low / size and high / size < last for first, last in _DAY_NUMBERS)
        if is_within and 0 < high - low < min(_LONGEST_SPAN * size, 0.6 * high):
            return {"": numbers / size}
    return {}


def _parts(text: str) -> tuple[float, ...]:
    """Three numbers, the position of a month in words or else -1, and the time of day."""
    if (match := _DATE.fullmatch(text.strip().casefold())) is None:
        return np.nan, np.nan, np.nan, -1, 0
    texts, (hour, minute, half) = match.groups()[:3], match.groups()[3:]
    numbers = [float(t if t.isdecimal() else _MONTHS.get(t[:4]) or _MONTHS.get(t[:3], "nan")) for t in texts]
    worded = next((at for at, part in enumerate(texts) if not part.isdecimal()), -1)
    hours = int(hour or 0) if half is None else int(hour) % 12 + 12 * (half == "pm")
    return *numbers, worded, (hours + int(minute or 0) / 60) / 24


def _in_order(parts: Floats, order: str) -> Floats:
    first, second, third, worded, clock = parts.T
    day, month, year = (parts[:, order.index(letter)] for letter in "dmy")
    # A year in front, or a month in words, settles a value's order whatever that of the others.
    settled = (first > 999, worded == 0, (worded == 1) & ((order != "ymd") | (third > 31)))
    day = np.select(settled, (third, second, first), day)
    month = np.select(settled, (second, first, second), month)
    year = np.select(settled, (first, third, third), year)
    return _days(np.where(year < 100, year + np.where(year < _CENTURY_TURNS, 2000, 1900), year), month, day) + clock


def _days(year: Floats, month: Floats, day: Floats) -> Floats:
    is_valid = (year > 1800) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(is_valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    first, following = ((months + step).astype("datetime64[D]").astype(float) for step in (0, 1))
    days = np.where(is_valid & (first + day <= following), first + day - 1, np.nan)
    return np.where(is_valid & (year > _LAST_YEAR), np.inf, days)
