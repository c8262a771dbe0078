"""Values that mean "this number or more": text such as "90+", and the ages of 300 behind which registries hide it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from och_core.building.matching import Column, as_missing
from och_core.clues.words import phrase
from och_core.domain.labels import as_number, label_text
from och_core.domain.numbers import holds_numbers
from och_core.domain.top_codes import capped, least_meant
from och_core.errors import counted, quoted
from och_core.reading import open_questions
from och_core.setup.issues import Issue, Option, Place, ask

_AGE = re.compile(r"\b(age|alter|edad|idade|leeftijd)\b")
_OLDEST_SHOWN, _OLDEST, _MASKED = 90, 125, (290, 330)


def read_top_coded(column: Column, place: Place) -> tuple[Column, list[Issue]]:
    """Until the question is answered, such values count as the least that they can mean."""
    source, name, side = column.source, column.name, column.source.side
    if _key(name) in source.setup.confirmed or (top := top_of(column)) is None:
        return column, []
    numbers = capped(column.values, top, side)
    is_odd = (numbers == top) & (pd.to_numeric(column.values, errors="coerce") != top)
    odd = sorted(map(label_text, column.values[is_odd].unique()))
    text = (
        f"The {side}'s '{name}' is {quoted(odd, 3)} in {counted(int(is_odd.sum()), 'row')}. Does that stand for "
        f"{top:g} or more? It counts as {top:g}, so the study cannot tell such patients apart."
    )
    setup = source.setup.with_file(side, or_more=dict(source.file.or_more) | {name: top})
    options = [Option(f"It is {top:g} or more: count it as {top:g} in the {side}'s '{name}'", setup)]
    options += [as_missing([column], odd)] if len(odd) <= 5 else []
    hint = f"If so, give or_more={{{name!r}: {top:g}}}."
    issues: Iterator[Issue] = iter([Issue("question", place, text, tuple(options), hint)])
    if column.values.dtype.kind in "iuf":
        issues = ask(source.setup, _key(name), place, text, *options, as_is=f"These are real in '{name}'", hint=hint)
    return replace(column, values=numbers), list(issues)


def _key(name: str) -> str:
    return f"or more: {name}"


def top_of(column: Column) -> float | None:
    """The number from which a column's values seem to be hidden, if any."""
    values = column.values
    if values.dtype.kind in "iuf":
        # A single value such as 999 is the reader's to ask about.
        is_asked = any(question.column for question in open_questions(column.source.table, [values.name]))
        return None if is_asked else _masked_age(values, column.name)
    if not holds_numbers(values) or isinstance(values.dtype, pd.CategoricalDtype):
        return None
    numbers = {value: as_number(value) for value in values.dropna().unique() if label_text(value)}
    tops = {least_meant(value) for value, number in numbers.items() if math.isnan(number)}
    plain = [number for number in numbers.values() if not math.isnan(number)]
    top = tops.pop() if len(tops) == 1 else None
    return top if top is not None and plain and max(plain) <= top else None


def _masked_age(values: pd.Series, name: str) -> float | None:
    """Under any name, a column that stops just short of 90 and goes on at 300 is such an age."""
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    real, far = numbers[numbers <= _OLDEST], numbers[numbers > _OLDEST]
    if not 0 < len(far) < len(real) or not _OLDEST_SHOWN - 10 < real.max() <= _OLDEST_SHOWN or far.min() < 150:
        return None
    is_masked = _MASKED[0] < far.min() <= far.max() < _MASKED[1] and len(far) > 2
    return float(_OLDEST_SHOWN) if is_masked or _AGE.search(phrase(name)) else None
