"""What is known about a patient before treatment, and its encoding as numbers."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from och_core.arrays import Floats
from och_core.domain.bands import cut_into_bands, read_bands, without_overflow
from och_core.domain.labels import as_number, is_number, label_key, label_text, labels_of
from och_core.domain.numbers import holds_dates, holds_numbers, read_numbers
from och_core.errors import InputError, InputWarning, quoted
from och_core.limits import MAX_CATEGORIES
from och_core.once import once

UNKNOWN = -1


@dataclass(frozen=True)
class Covariate:
    """One covariate. It is numeric when it has no levels; a category's value is its level's position.

    `codes` are the files' own words for levels that have been renamed. `aliases` are (other spelling, position),
    where the position may be `UNKNOWN`. A table of patients may lack an `optional` covariate.
    Two numbers are amounts, such as doses, unless they were marked as `unordered` codes. A patient who lies between
    them has a position between 0 and 1.
    """

    name: str
    label: str
    levels: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()
    aliases: tuple[tuple[str, int], ...] = ()
    optional: bool = False
    unordered: bool = False

    @property
    def is_numeric(self) -> bool:
        return not self.levels

    @property
    def bare_codes(self) -> tuple[str, ...]:
        """The levels that are mere numbers, and so need a name before a patient sees them."""
        return tuple(level for level in self.levels if is_number(level))

    @property
    def width(self) -> int:
        """How many columns it takes in the design matrix."""
        return len(self.levels) if len(self.levels) > 2 else 1

    def position(self, value: object) -> int | None:
        """Which level a value spells, if any."""
        position = self._look_up(value)
        return None if position == UNKNOWN else position

    def read(self, column: pd.Series, where: str) -> Floats:
        """The column's values, with NaN for unknown."""
        if self.is_numeric:
            return read_numbers(column, where)
        rows, values = pd.factorize(column)
        found: list[float | None] = [self._look_up(value) if label_text(value) else UNKNOWN for value in values]
        found = [self._between(value) if at is None else at for value, at in zip(values, found, strict=True)]
        place = f"The column '{column.name}' of the {where}"
        banded = self._in_bands([value for value, at in zip(values, found, strict=True) if at is None], place)
        found = [banded.get(value) if at is None else at for value, at in zip(values, found, strict=True)]
        if strays := [value for value, position in zip(values, found, strict=True) if position is None]:
            self._refuse_unless_between(strays, place)
        self._warn_of_other_codes(values, place)
        positions = [math.nan if position in (None, UNKNOWN) else position for position in found]
        return np.array([*positions, math.nan], dtype=float)[rows]

    def _look_up(self, value: object) -> int | None:
        """A number is a file's own code before it is a yes or a no: its 1 may well stand for "No"."""
        if self.is_numeric:
            return None
        text, key = label_text(value), label_key(value)
        if text in self.levels:
            return self.levels.index(text)
        alike, unlike = self._spellings[is_number(text)], self._spellings[not is_number(text)]
        return alike.get(key, unlike.get(key))

    @once
    def _spellings(self) -> dict[bool, dict[str, int]]:
        """The position of each spelling that is a number (True), and of each that is a word."""
        spellings: dict[bool, dict[str, int]] = {True: {}, False: {}}
        own = [(text, at) for texts in (self.levels, self.codes) for at, text in enumerate(texts)]
        for text, position in (*own, *self.aliases):
            spellings[is_number(text)].setdefault(label_key(text), position)
        return spellings

    @once
    def _amounts(self) -> tuple[float, ...]:
        """Its two amounts, if it has such. Nothing lies between a 0 and a 1, which are a no and a yes."""
        ends = tuple(as_number(code) for code in self.codes or self.levels)
        return ends if len(ends) == 2 and ends[0] < ends[1] and ends != (0, 1) and not self.unordered else ()

    def _between(self, value: object) -> float | None:
        if self._amounts and self._amounts[0] < as_number(value) < self._amounts[1]:
            return float(np.interp(as_number(value), self._amounts, (0, 1)))
        return None

    @once
    def _bands(self) -> tuple[str, ...]:
        """Its levels that are bands of numbers. If it has numbers as codes too, a number could mean either."""
        labels = self.codes or self.levels
        if self._spellings[True].keys() - set(map(label_key, labels)):
            return ()
        return tuple(read_bands(without_overflow(labels)))

    def _in_bands(self, values: list[Any], place: str) -> dict[Any, int | None]:
        """The position of the band in which each plain number lies."""
        numbers = {value: as_number(value) for value in values if math.isfinite(as_number(value))}
        if not (numbers and self._bands):
            return {}
        labels = cut_into_bands(pd.Series(list(numbers.values())), self._bands, place)
        found = dict(zip(numbers, map(self._look_up, labels), strict=True))
        if None not in found.values() and set(numbers.values()) <= set(range(len(self.levels) + 1)):
            told = ", ".join(f"{number:g} is '{label}'" for number, label in zip(numbers.values(), labels, strict=True))
            warnings.warn(f"{place} is read as amounts: {told}. If these are codes, use the words.", InputWarning, 2)
        return found

    def _refuse_unless_between(self, strays: list[Any], place: str) -> None:
        """A number between two codes may be meant as a doubt between them."""
        ends = sorted(as_number(code) for code in self.codes or self.levels)
        unseen = f"{place} has {quoted(map(label_text, strays))}, which the study has never seen"
        if len(ends) != 2 or not all(ends[0] < as_number(value) < ends[1] for value in strays):
            raise InputError(f"{unseen}. Use one of {quoted(self.levels, 12)}, or leave it blank.")
        warnings.warn(f"{unseen}: it has only {quoted(self.levels)}. This is taken as unknown.", InputWarning, 2)

    def _warn_of_other_codes(self, values: Iterable[Any], place: str) -> None:
        """A 0 among codes 1 and 2 still reads as "No", but then its 1 may not mean what the study's does."""
        coded = {code: at for code, at in self._spellings[True].items() if at != UNKNOWN}
        others = [text for text in map(label_text, values) if is_number(text) and label_key(text) not in coded]
        if coded and (others := [text for text in others if self.position(text) is not None]):
            meanings = ", ".join(f"{code} is {self.levels[at]}" for code, at in coded.items())
            text = f"{place} has {quoted(others)}, but in the study {meanings}. Use the words, to be sure."
            warnings.warn(text, InputWarning, 2)

    def show(self, value: float) -> str:
        """A value in words."""
        if math.isnan(value):
            return "unknown"
        if self._amounts and value % 1:
            return f"{np.interp(value, (0, 1), self._amounts):.10g}"
        return f"{value:.10g}" if self.is_numeric else self.levels[int(value)]


def as_table(covariates: Sequence[Covariate], values: Floats) -> pd.DataFrame:
    """Patients by covariates as a table that can be read back. A category's value is its position."""
    return pd.DataFrame(
        {
            c.name: column if c.is_numeric else [None if np.isnan(code) else c.show(code) for code in column]
            for c, column in zip(covariates, values.T, strict=True)
        }
    )


def describe_covariate(name: str, columns: dict[str, pd.Series], categorical: bool) -> Covariate:
    """Decide a covariate's kind and levels from its column in each table."""
    for where, column in columns.items():
        if column.isna().all():
            raise InputError(f"The column '{column.name}' of the {where} is empty. Fill it in, or do not use it.")
    if not categorical and _is_numeric(list(columns.values())):
        return Covariate(name, name)

    labels = {where: _categories(column, where) for where, column in columns.items()}
    in_trial, in_cohort = ([*labels.values()][at] for at in (0, -1))
    if not in_trial.keys() & in_cohort.keys():
        raise InputError(
            f"The column '{name}' is labelled differently in the two files: {quoted(in_trial.values())} in "
            f"the trial, {quoted(in_cohort.values())} in the cohort. Use the same labels in both, or say "
            "which belong together by recoding them."
        )
    levels = in_cohort | in_trial
    if levels.keys() <= {"0", "1"}:
        worded = any(key != text for found in labels.values() for key, text in found.items())
        return Covariate(name, name, ("No", "Yes") if worded else ("0", "1"))
    if all(map(is_number, levels.values())):
        return Covariate(name, name, tuple(sorted(levels.values(), key=as_number)))
    return Covariate(name, name, tuple(levels.values()))


def _is_numeric(columns: list[pd.Series]) -> bool:
    """Two numbers are taken as codes: nothing is known of what lies between them."""
    numeric = [holds_numbers(column) for column in columns]
    if any(n and column.nunique() > 12 for n, column in zip(numeric, columns, strict=True)):
        return True
    if not all(numeric):
        return False
    each = [labels_of(column).keys() for column in columns]
    values = set().union(*each)
    is_pair = len(values) == 2 and values in each and all(map(is_number, values))
    return not (values <= {"0", "1"} or is_pair) or any(map(holds_dates, columns))


def _categories(column: pd.Series, where: str) -> dict[str, str]:
    count = column.nunique()
    if count > MAX_CATEGORIES:
        raise InputError(
            f"The column '{column.name}' of the {where} has {count:,} different values, and a category may "
            f"have at most {MAX_CATEGORIES}. If it is an identifier or free text, do not use it as a "
            "covariate; otherwise merge the rare categories."
        )
    return labels_of(column)


def encode(covariates: Sequence[Covariate], values: Floats) -> Floats:
    """The design matrix of complete `values`: one indicator per level where there are more than two."""
    blocks = [
        values[..., j, None] == np.arange(covariate.width) if covariate.width > 1 else values[..., j, None]
        for j, covariate in enumerate(covariates)
    ]
    return np.concatenate(blocks, axis=-1, dtype=float)


def column_owners(covariates: Sequence[Covariate]) -> list[int]:
    """For each column of the design matrix, the position of its covariate."""
    return [j for j, covariate in enumerate(covariates) for _ in range(covariate.width)]
