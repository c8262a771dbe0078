"""How numbers and missing values are written.

The patterns are used with both Python's `re` and Arrow's RE2, so they keep to the syntax that both share.
"""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_EXCEL_ERRORS = ("#N/A", "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NV", "#N/D")
MISSING = frozenset({"", ".", "NA", "N/A", "n/a", "N/a", "NaN", "nan", "NULL", "<NA>", "\\N", *_EXCEL_ERRORS})
# Among words these can be meant: Na is sodium, and 'null' a genotype.
MISSING_AMONG_NUMBERS = frozenset({"na", "Na", "n.a.", "N.A.", "NAN", "null", "Null"})

_SIGN = "[-+−]?"
_EXPONENT = r"(?:[eE](?:-\d{1,3}|\+?0?\d{1,2}))?"
_GROUP_SPACE = "[ \u00a0\u202f\u2009'’]"


def _number_pattern(decimal: str, thousands: str) -> str:
    whole = (
        rf"\d+|[1-9]\d{{0,2}}(?:(?:[{thousands}]\d{{3}})+|(?:{_GROUP_SPACE}\d{{3}})+)"
        rf"|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"  # 12,34,567 as in India
    )
    return rf"{_SIGN}(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+){_EXPONENT}"


NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
ANY_NUMBER = f"(?:{NUMBER['.']}|{NUMBER[',']})"
TWO_WAY_NUMBER = rf"{_SIGN}[1-9]\d{{0,2}}[.,]\d{{3}}"
# '<5', '72 kg', '$40', '5 mL/min/1.73m2'; but not '167/92', 'P001' or '12JAN2020'.
QUALIFIED_NUMBER = (
    rf"(?:[<>]=?|[≤≥~≈$€£])?\s*(?P<number>{ANY_NUMBER})\s*"
    r"(?P<unit>(?:[%°µμ€$£*+?]|/?[A-Za-z])(?:[^\d]*(?:[/^]\d[\d.]*)?[^\d]*[23]?)|)"
)

_ANY_NUMBER = re.compile(ANY_NUMBER, re.ASCII)


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number with either decimal mark."""
    return _ANY_NUMBER.fullmatch(cell) is not None


def matches(text: pa.Array, pattern: str) -> np.ndarray:
    """Which cells match a pattern from start to end."""
    return pc.match_substring_regex(text, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)


def is_among(text: pa.Array, values: frozenset[str]) -> np.ndarray:
    """Which cells are one of the values."""
    return pc.is_in(text, pa.array(list(values), text.type)).to_numpy(zero_copy_only=False)


def to_floats(text: pa.Array, decimal: str) -> np.ndarray:
    """The values of cells that match ``NUMBER[decimal]``."""
    text = pc.replace_substring(pc.replace_substring(text, "," if decimal == "." else ".", ""), ",", ".")
    try:
        return text.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        text = pc.replace_substring_regex(pc.replace_substring(text, "−", "-"), _GROUP_SPACE, "")
        return text.cast(pa.float64()).to_numpy()
