"""Match names and values that people spell differently: case, spaces, 1 and 1.0, yes and Y."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from och_core.arrays import Floats
from och_core.errors import InputError, quoted

_YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "checked"), "1"),
    **dict.fromkeys(("no", "n", "false", "unchecked"), "0"),
}


def label_text(value: Any) -> str:
    """A value as a person would write it: 1.0 is "1"."""
    if isinstance(value, float | np.floating):
        return f"{value:.15g}"
    return unicodedata.normalize("NFC", " ".join(str(value).split()))


def as_number(value: Any) -> float:
    """The number that a value spells, or NaN."""
    if isinstance(value, str) and "_" in value:  # Python reads "1_2" as twelve.
        return math.nan
    try:
        return float(value)
    except (TypeError, ValueError):
        return math.nan


def is_number(value: Any) -> bool:
    """Whether a value is written as a number. "Yes" and True are not."""
    return math.isfinite(as_number(label_text(value)))


def label_key(value: Any) -> str:
    """What all spellings of one label have in common. Yes is "1" and no is "0"."""
    text = label_text(value).casefold()
    number = as_number(text)
    return f"{number + 0.0:.15g}" if math.isfinite(number) else _YES_NO.get(text, text)


def name_key(name: Any) -> str:
    """What all spellings of one column name have in common."""
    return re.sub(r"[\s_]+", " ", label_text(name)).strip().casefold()


def distinct_names(names: Sequence[str], labels: Mapping[str, str]) -> dict[str, str]:
    """Each column's name on screen. Columns that share a label are told apart by their own names."""
    shown = {name: labels.get(name) or str(name) for name in names}
    counts = Counter(shown.values())
    return {name: label if counts[label] == 1 else f"{label} ({name})" for name, label in shown.items()}


def matching_columns(table: pd.DataFrame, name: str) -> list[Any]:
    """The columns that `name` can mean. An exact match hides looser ones."""
    # Looked up first, since going through thousands of columns for each of them takes minutes.
    if table.columns.inferred_type == "string" and table.columns.is_unique and name in table.columns:
        return [name]
    columns = list(table.columns)
    return [c for c in columns if c == name] or [c for c in columns if name_key(c) == name_key(name)]


def find_column(table: pd.DataFrame, name: str, where: str) -> pd.Series:
    """The one column of the table called `where` that `name` means."""
    matches = matching_columns(table, name)
    if not matches:
        raise InputError(
            f"The {where} has no column '{name}'. Its columns are {quoted(table.columns, 12)}. "
            f"Choose one of those, or add '{name}' to the {where}."
        )
    if len(matches) > 1:
        raise InputError(f"The {where} has {len(matches)} columns called '{name}'. Rename all but one.")
    return table[matches[0]]


def distinct_values(column: pd.Series) -> list[Any]:
    """The values that occur, without blanks: in their declared order, or else sorted."""
    values = [value for value in column.dropna().unique() if label_text(value)]
    if isinstance(column.dtype, pd.CategoricalDtype):
        return sorted(values, key=list(column.cat.categories).index)
    return sorted(values, key=_natural_order)


def distinct_labels(values: Iterable[Any]) -> dict[str, str]:
    """Each label's key, with its first spelling."""
    labels: dict[str, str] = {}
    for value in values:
        labels.setdefault(label_key(value), label_text(value))
    return labels


def labels_of(*columns: pd.Series) -> dict[str, str]:
    """The labels that occur in these columns, by key."""
    return distinct_labels(value for column in columns for value in distinct_values(column))


def codes_of(column: pd.Series, codes: Mapping[str, float], other: float = math.nan) -> Floats:
    """Look each value's key up in `codes`. Blanks become NaN, and other labels `other`."""
    positions, values = pd.factorize(column)
    found = [codes.get(label_key(value), other) if label_text(value) else math.nan for value in values]
    return np.array([*found, math.nan], dtype=float)[positions]


def recoded(column: pd.Series, replacements: Mapping[Any, Any]) -> pd.Series:
    """The column with some of its labels, however they are spelled, replaced. None makes one missing."""
    if not replacements:
        return column
    by_key = {label_key(old): new for old, new in replacements.items()}
    if types.is_numeric_dtype(column) and not types.is_bool_dtype(column):
        numbers = {as_number(key): math.nan if new is None else as_number(new) for key, new in by_key.items()}
        if all(new is None or math.isfinite(as_number(new)) for new in by_key.values()):
            return column.astype(float).replace({old: new for old, new in numbers.items() if not math.isnan(old)})
    positions, values = pd.factorize(column)
    meanings = np.array([*(by_key.get(label_key(old), old) for old in values), None], dtype=object)
    result = pd.Series(meanings[positions], index=column.index, name=column.name, dtype=object)
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = dict.fromkeys(by_key.get(label_key(old), old) for old in column.cat.categories)
        return result.astype(pd.CategoricalDtype([new for new in order if new is not None], column.cat.ordered))
    return result


def _natural_order(value: Any) -> tuple[bool, float, str, str]:
    key = label_key(value)
    number = as_number(key)
    return (math.isnan(number), 0.0 if math.isnan(number) else number, key, label_text(value))
