"""Labels that are bands of numbers, as "<=20", "20-50" and "65+", and numbers cut into them."""

import math
import re
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from och_core.domain.labels import label_text
from och_core.domain.numbers import read_numbers
from och_core.errors import InputError, quoted

_NUMBER = r"(-?\d+(?:\.\d+)?)"
_UNIT = r" ?(?:[^\W\d][\w/²]*\.?|%)?? ?"
_CODE = re.compile(r"^(\w{1,8}(: |\) |\. )|(aged?|from|between) )")
_INTERVAL = re.compile(rf"([(\[]) ?{_NUMBER} ?, ?{_NUMBER} ?([)\]])")
_RANGE = re.compile(rf"(>=?)? ?{_NUMBER}{_UNIT}(?:-|to|and) ?(<=?|under)? ?{_NUMBER}{_UNIT}")
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "–": "-", "—": "-", "−": "-"})
# The words before or after a number that make it a band's only end: whether it is the upper one, and is included.
_OPEN_ENDED = {
    (True, True): ("<=|=<|up to|at most", "(?:or|and|&) (?:less|fewer|under|below|younger|lower)"),
    (True, False): ("<|under|below|(?:less|fewer|younger) than", None),
    (False, True): (">=|=>|at least", r"\+|plus|(?:or|and|&) (?:more|over|above|older|higher|greater|up)"),
    (False, False): (">|over|above|(?:more|greater|older) than", None),
}


class Band(NamedTuple):
    """`has_low` and `has_high` say whether an end belongs to it, and are None if its label does not tell."""

    low: float
    high: float
    has_low: bool | None = None
    has_high: bool | None = None


def read_bands(labels: Iterable[str]) -> dict[str, Band]:
    """The labels that are bands, lowest first. Empty unless they are two or more, with no overlap.

    One other label, such as "Unknown", may stand among them.
    """
    found = {label: _band(label) for label in labels}
    bands = dict(sorted(((label, band) for label, band in found.items() if band), key=lambda item: item[1][:2]))
    are_apart = all(lower.high <= upper.low for lower, upper in pairwise(bands.values()))
    widths = sum(band.low < band.high for band in bands.values())
    return bands if are_apart and widths and len(bands) >= max(2, len(found) - 1) else {}


def _band(label: str) -> Band | None:
    text = _CODE.sub("", label_text(label).casefold().translate(_SIGNS))
    if match := _INTERVAL.fullmatch(text):
        return Band(float(match[2]), float(match[3]), match[1] == "[", match[4] == "]")
    text = re.sub(r"(?<=\d),(?=\d)", ".", re.sub(r"(?<=[1-9]),(?=\d{3}(?!\d))|(?<=\d0),(?=\d{3}(?!\d))", "", text))
    if (match := _RANGE.fullmatch(text)) and float(match[2]) < float(match[4]):
        has_low, has_high = (None if sign is None else "=" in sign for sign in (match[1], match[3]))
        return Band(float(match[2]), float(match[4]), has_low, has_high)
    for (is_upper, has_end), (before, after) in _OPEN_ENDED.items():
        match = re.fullmatch(rf"(?:{before}) ?{_NUMBER}{_UNIT}", text)
        if match := match or (re.fullmatch(rf"{_NUMBER}{_UNIT}(?:{after}){_UNIT}", text) if after else None):
            end = float(match[1])
            return Band(-math.inf, end, None, has_end) if is_upper else Band(end, math.inf, has_end, None)
    return Band(float(text), float(text), True, True) if re.fullmatch(_NUMBER, text) else None


def cut_into_bands(column: pd.Series, labels: Iterable[str], where: str) -> pd.Series:
    """A column of numbers as ordered categories. Numbers beyond all bands get a band of their own."""
    labels = list(labels)
    if not (bands := read_bands(labels)):
        raise InputError(
            f"The column '{column.name}' of the {where} cannot be cut into {quoted(labels, 8)}. Give bands that do "
            "not overlap, such as '<20', '20 to 49' and '50 or more'."
        )
    numbers, ordered = read_numbers(column, where), list(bands.values())
    # Where two labels share a number, as "10-20" and "20-30" do, they follow the labels that are explicit.
    closed_above = (bool(ordered[0].has_high) and ordered[0].low < ordered[0].high) or ordered[-1].has_low is False
    first, last = ordered[0], ordered[-1]
    steps = [numbers > first.low if first.has_low is False else numbers >= first.low]
    steps += [_is_past(numbers, lower, upper, closed_above) for lower, upper in pairwise(ordered)]
    if last.has_high is None and last.high % 1 == 0 and ordered[-2].high < last.low:
        steps.append(numbers >= last.high + 1)
    else:
        steps.append(numbers >= last.high if last.has_high is False else numbers > last.high)
    names = [f"below {next(iter(bands))}", *bands, f"above {next(reversed(bands))}"]
    codes = np.where(np.isnan(numbers), -1, np.sum(steps, axis=0))
    categories = pd.Categorical.from_codes(codes, pd.Index(names), ordered=True).remove_unused_categories()
    return pd.Series(categories, index=column.index, name=column.name)


def without_overflow(labels: Collection[str]) -> list[str]:
    """All but the bands that `cut_into_bands` adds for numbers beyond the others."""
    added = {f"{side} {label}" for side in ("below", "above") for label in labels}
    return [label for label in labels if label not in added]


def _is_past(numbers: np.ndarray, lower: Band, upper: Band, closed_above: bool) -> np.ndarray:
    """Between "40-64" and "65+", 64.5 is in the first, as an age is. Between "<=20" and "21-50", 20.5 is not."""
    if lower.high < upper.low:
        return numbers > lower.high if closed_above and upper.low - lower.high <= 1 else numbers >= upper.low
    told = lower.has_high if upper.has_low is None else not upper.has_low
    return numbers > upper.low if (closed_above if told is None else told) else numbers >= upper.low
