"""Ask about values such as -99 and 999, which may stand for 'missing'."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from och_core.reading.notes import Notes, counted

_NINES = (99, 999, 9999, 99999, 999999)
_OTHERS = (88, 98, 99.9, 99.99, 777, 888, 997, 998, 999.9, 999.99, 7777, 8888, 9997, 9998)
_CODES = sorted((-1, -7, -8, -9, 9, -77, *_NINES, *_OTHERS, *(-code for code in (*_NINES, *_OTHERS))), key=abs)
_CODES_AMONG_WORDS = ["-9", *(f"{sign}{code}" for code in _NINES for sign in ("", "-"))]
_AGE = re.compile(r"(?<![a-z])(age|alter|edad|âge)(?![a-z])", re.IGNORECASE)
_UNKNOWN = re.compile(
    r"missing|unknown|refused|declined|(don.?t|do not) know|no answer"
    r"|not (known|done|applicable|available|recorded|measured|assessed|answered)",
    re.IGNORECASE,
)


def settle_codes(name: str, column: pd.Series, labels: Mapping[float, str], notes: Notes) -> pd.Series:
    """Ask about each suspected code in a column, and blank those that the user calls missing."""
    suspects: dict[float, str] | dict[str, str]
    if column.dtype.kind in "if":
        suspects = _suspect_numbers(name, column.dropna().to_numpy(dtype=float), labels)
    elif column.dtype == "str":
        suspects = _suspect_words(column)
    else:
        return column
    for code, reason in suspects.items():
        is_code = column == code
        shown = code if isinstance(code, str) else f"{code:.15g}"
        rows = counted(is_code.sum(), "row")
        question = f"'{name}' is {shown} in {rows}, {reason}. Is {shown} a code for a missing value?"
        choices = {"missing": f"Yes: treat {shown} as missing", "keep": f"No: {shown} is a real value"}
        if notes.ask(shown, question, choices, column=name) == "missing":
            column = column.mask(is_code)
            notes.changes.append(f"In {rows} of '{name}', read {shown} as missing.")
    return column


def _suspect_numbers(name: str, values: np.ndarray, labels: Mapping[float, str]) -> dict[float, str]:
    distinct, counts = np.unique(values, return_counts=True)
    suspects = {
        code: f"where it is labelled '{label}'"
        for code, label in labels.items()
        if _UNKNOWN.search(label) and code in distinct
    }
    present = [code for code in _CODES if code in distinct and code not in labels]
    for position, code in enumerate(present):
        # Codes come in families (888, 999), and one must not make the other look ordinary.
        is_other = ~np.isin(distinct, [*present[position:], *suspects])
        others = distinct[is_other]
        if not len(others):
            if code <= -99 or code in _NINES[1:]:
                suspects[code] = "and has no ordinary values"
        elif _lies_apart(name, code, others):
            suspects[code] = f"while its other values run from {others[0]:.6g} to {others[-1]:.6g}"
        elif abs(code) in _NINES and _is_heaped(counts[distinct == code][0], counts[is_other]):
            suspects[code] = "far more often than any other value"
    return suspects


def _lies_apart(name: str, code: float, others: np.ndarray) -> bool:
    low, high = others[0], others[-1]
    if code == -1:
        return bool(low >= 2 or (low >= 0 and high >= 20))
    if code == 9:
        return bool(len(others) > 1 and np.isin(others, (0, 1, 2, 3, 4)).all())
    if code < 0:
        # Changes from baseline are negative too, but leave no wide gap.
        return bool(low >= 0 or (code < 2 * low and low - code > high - low))
    if code < 100 and high >= 18 and _AGE.search(name):
        return False
    if code not in _NINES and len(others) < 10 and (others % 1).any():
        return False  # A few measurements say too little about their range to doubt an 88.
    margin = 1.5 if code in _NINES else 2
    return bool(code > margin * high and code - high > (high - low) / 2)


def _is_heaped(count: int, other_counts: np.ndarray) -> bool:
    return bool(len(other_counts) >= 20 and count > 5 * other_counts.max())


def _suspect_words(column: pd.Series) -> dict[str, str]:
    is_code = column.isin(_CODES_AMONG_WORDS)
    if not is_code.any() or column[~is_code].str.match(r"[-<>]?\d").any():
        return {}
    return dict.fromkeys(column[is_code].unique(), "while its other values are words")
