"""One file's columns of times or dates, as times since its start."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api import types

from och_core.arrays import Floats, Mask
from och_core.building.follow_up.likely_columns import Likely
from och_core.building.sources import Source
from och_core.clues.dates import ORDERS, days_between, read_dates
from och_core.domain.follow_up import converted, time_unit, unit_in_name
from och_core.domain.labels import label_text, matching_columns, name_key
from och_core.domain.numbers import read_numbers
from och_core.errors import counted, quoted
from och_core.once import once
from och_core.setup.issues import Control, Option, SetupError, at
from och_core.setup.parts import SIDES
from och_core.setup.plain import PlainSetup

_MOST_SLIPS = 0.1
_MOST_OPTIONS = 4
_MOST_CODES = 20


def in_each_file(source: Source, *needed: str, **changes: object) -> PlainSetup:
    """The set-up with changes to this file's outcome, and to the other's if it has that and the `needed` columns."""
    setup, ours = source.setup, source.columns
    for side in SIDES:
        theirs = source.outcome.columns(side)
        is_alike = (theirs.column, theirs.event) == (ours.column, ours.event)
        if side == source.side or (is_alike and all(matching_columns(source.tables[side], name) for name in needed)):
            setup = setup.with_outcome(source.index, side, **changes)
    return setup


@dataclass(frozen=True)
class Clock:
    """Reads the `measured` column, and those beside it, in the unit of the `first` file's clock or else in its own."""

    source: Source
    measured: str
    first: "Clock | None" = None

    @once
    def likely(self) -> Likely:
        return Likely(self.source.survey, self.source.setup, self.source.side, self.source.index)

    @once
    def own_unit(self) -> str:
        source = self.source
        with at("outcome", source.side, source.index):
            if given := time_unit(source.columns.time_unit):
                return given
        if self._starts and self.dates(self.measured):
            return "days" if source.outcome.is_time_to_event else "years"
        if source.columns.start and not self._starts and np.mean(np.abs(self._start_numbers - 2000) < 100) > 0.5:
            return "years"
        # A column that both files call "days" is in one unit, whatever the trial's was said to be.
        return "" if self.first and self.first.measured == self.measured else unit_in_name(self.measured)

    @property
    def unit(self) -> str:
        return (self.first.own_unit if self.first else "") or self.own_unit

    def times(self, name: str, control: Control) -> Floats:
        """Negative where a date is before the start."""
        source, own = self.source, self.own_unit or self.unit
        with at(control, source.side, source.index):
            if self._starts and (readings := self.dates(name)):
                self._check_read(name, control)
                return converted(self._days(name, readings, self.orders[0]), "days", self.unit)
            self._check_no_dates(name)
            numbers = read_numbers(source.column(name), source.side)
        if source.columns.start and not self._starts:
            return converted(numbers - self._start_numbers, own, self.unit)
        if self._starts_are_numbers and np.sum(numbers > self._starts[""]) > np.sum(numbers > 0) / 2:
            return converted(numbers - self._starts[""], "days", self.unit)  # Day numbers, over many decades.
        named = unit_in_name(name)
        return converted(numbers, own if named in ("", unit_in_name(self.measured)) else named, self.unit)

    def lengths(self, name: str, control: Control) -> Floats:
        """Times that cannot be negative. A few dates before the start are slips, and unknown."""
        times, source = self.times(name, control), self.source
        count, start = int(np.sum(times < 0)), source.columns.start
        if count and not start:
            negative = np.unique(times[times < 0])
            text = (
                f"The column '{name}' of the {source.side} has {counted(count, 'negative time')} "
                f"({quoted(f'{time:g}' for time in negative)}). Times count from the start of treatment. Correct "
                "these, or mark them as missing if they are codes."
            )
            codes = [label_text(value) for value in source.column(name)[times < 0].unique()]
            raise SetupError(text, source.place(control), self._as_missing(name, codes))
        if count > _MOST_SLIPS * np.sum(~np.isnan(times)):
            text = (
                f"In {counted(count, 'row')} of the {source.side}, '{name}' is before '{start}'. Choose another start."
            )
            raise SetupError(text, source.place("start"), tuple(self.other_starts()))
        return np.where(times < 0, np.nan, times)

    def until_latest(self) -> Floats:
        """Each row's time, had it lasted to the latest date or the longest time in the measured column."""
        times = self.times(self.measured, "outcome")
        if not (self._starts and self.dates(self.measured)):
            return np.full(len(times), np.fmax.reduce(times))
        starts = converted(_in(self._starts, self.orders[0]), "days", self.unit)
        return np.fmax.reduce(starts + times) - starts

    def dates(self, name: str) -> dict[str, Floats]:
        if name not in self._dates:
            self._dates[name] = read_dates(self.source.column(name))
        return self._dates[name]

    def is_blank(self, name: str) -> Mask:
        """A date such as 9999-12-31, which stands for "not yet", is blank too."""
        readings = self.dates(name)
        return ~np.isfinite(_in(readings, "")) if readings else self.source.column(name).isna().to_numpy()

    @once
    def _dates(self) -> dict[str, dict[str, Floats]]:
        return {}

    @once
    def _starts(self) -> dict[str, Floats]:
        """Empty unless time counts from a date."""
        source = self.source
        with at("start", source.side, source.index):
            if source.columns.start is None or not (readings := self.dates(source.columns.start)):
                return {}
        self._check_read(source.columns.start, "start")
        return readings

    @property
    def _starts_are_numbers(self) -> bool:
        return bool(self._starts) and types.is_numeric_dtype(self.source.column(self.source.columns.start or ""))

    @once
    def _start_numbers(self) -> Floats:
        source = self.source
        with at("start", source.side, source.index):
            return read_numbers(source.column(source.columns.start or ""), source.side)

    @once
    def orders(self) -> list[str]:
        """The orders that read both columns, put the fewest ends before their starts, and differ. Likeliest first."""
        given, ends = self.source.columns.date_order, self.dates(self.measured)
        if given and given not in ORDERS:
            raise SetupError(f"The order of dates is one of {quoted(ORDERS)}.", self.source.place("start"))
        if given or not (self._starts and ends):
            return [given]
        orders = [o for o in ORDERS if all(o in own or "" in own for own in (self._starts, ends))] or [""]
        days = {order: self._days(self.measured, ends, order) for order in orders}
        fewest = min(np.sum(gaps < 0) for gaps in days.values())
        distinct = {gaps.tobytes(): order for order, gaps in reversed(days.items()) if np.sum(gaps < 0) == fewest}
        # Dates that are all the first of a month are likelier than dates that are all in January.
        return sorted(distinct.values(), key=lambda order: (-_months_in(_in(ends, order)), order))

    def _days(self, name: str, readings: dict[str, Floats], order: str) -> Floats:
        is_number = types.is_numeric_dtype(self.source.column(name))
        return days_between(_in(self._starts, order), _in(readings, order), self._starts_are_numbers, is_number)

    def _check_read(self, name: str, control: Control) -> None:
        column = self.source.column(name)
        unread = column[np.isnan(_in(self.dates(name), "")) & column.notna()].unique()
        if texts := [label_text(value) for value in unread if label_text(value)]:
            text = (
                f"The column '{name}' of the {self.source.side} holds dates, but also {quoted(texts)}. Correct "
                "these, or mark them as missing."
            )
            raise SetupError(text, self.source.place(control), self._as_missing(name, texts))

    def _check_no_dates(self, name: str) -> None:
        """Day numbers are taken for long times unless another column of them could be their start."""
        source = self.source
        if source.columns.start or not self.dates(name):
            return
        is_number = types.is_numeric_dtype(source.column(name))
        if is_number and (name != self.measured or self.own_unit == "hours" or not self.likely.start):
            return
        raise SetupError(
            f"The column '{name}' of the {source.side} holds dates{', as numbers' * is_number}. From which date does "
            "each patient's time count? It should be the start of treatment.",
            source.place("start"),
            tuple(self.other_starts()),
            "Give that column as start.",
        )

    def other_starts(self) -> Iterator[Option]:
        for name in self.likely.start[:_MOST_OPTIONS]:
            if name_key(name) != name_key(self.source.columns.start):
                yield Option(f"Count from '{name}' to '{self.measured}'", in_each_file(self.source, name, start=name))

    def _as_missing(self, name: str, values: list[str]) -> tuple[Option, ...]:
        setup = self.source.setup
        for value in values if len(values) <= _MOST_CODES else ():
            setup = setup.with_recode(self.source.side, name, value, None)
        return () if setup is self.source.setup else (Option(f"Treat {quoted(values)} in '{name}' as missing", setup),)


def _in(readings: dict[str, Floats], order: str) -> Floats:
    return readings[order] if order in readings else next(iter(readings.values()))


def _months_in(days: Floats) -> int:
    return int(pd.to_datetime(days[np.isfinite(days)][:500].clip(-1e5, 1e5), unit="D").month.nunique())
