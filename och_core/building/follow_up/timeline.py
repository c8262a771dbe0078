"""A file's unused columns, as times on one outcome's clock."""

from dataclasses import dataclass

import numpy as np
from pandas.api import types

from och_core.arrays import Floats
from och_core.clues import Survey
from och_core.clues.column import Column
from och_core.clues.dates import days_between, is_date, read_dates
from och_core.clues.traits import trait_of
from och_core.clues.waiting import names_entry
from och_core.domain.follow_up import converted, unit_in_name
from och_core.domain.labels import matching_columns, name_key
from och_core.once import once
from och_core.setup.parts import OutcomeColumns, Side
from och_core.setup.plain import PlainSetup


@dataclass(frozen=True)
class Timeline:
    """`survey` is of the file on this `side`, and `index` is the outcome's position. Nothing here raises."""

    survey: Survey
    setup: PlainSetup
    side: Side
    index: int

    @property
    def chosen(self) -> OutcomeColumns:
        return self.setup.outcomes[self.index].columns(self.side)

    def column(self, name: str | None) -> Column | None:
        found = [] if name is None else matching_columns(self.survey.table, name)
        return self.survey[found[0]] if found else None

    @once
    def outcome(self) -> Column | None:
        return self.column(self.chosen.column)

    @once
    def free(self) -> list[Column]:
        """The columns with no role. One that was taken for a covariate is free if it is named as an entry."""
        used = set(map(name_key, self.setup.used_columns(self.side, self.index)))
        timed = (self.outcome, self.column(self.chosen.start), self.column(self.chosen.entry))
        return [c for c in self.survey if name_key(c.name) not in used or (names_entry(c) and c not in timed)]

    @once
    def dates(self) -> list[Column]:
        return [column for column in self.free if is_date(column)]

    @once
    def ends(self) -> Floats:
        """The outcome's times, with the last contact where those are blank."""
        if self.outcome is None:
            return np.zeros(len(self.survey.rows))
        ends, last = self._since_start(self.outcome), self.column(self.chosen.last_contact)
        return ends if last is None else np.where(np.isnan(ends), self._since_start(last), ends)

    @once
    def moments(self) -> dict[Column, Floats]:
        """The free columns that could be times, in the unit of `ends`."""
        if self.outcome is None or self.chosen.event is None or (is_date(self.outcome) and not self.chosen.start):
            return {}
        numbers = [c for c in self.free if c.is_graded and c.span[0] >= 0 and not trait_of(c) and c not in self.dates]
        return {column: self._since_start(column) for column in (*self.dates * bool(self.chosen.start), *numbers)}

    def _since_start(self, column: Column) -> Floats:
        start, unit = self.column(self.chosen.start), self.chosen.time_unit or self.chosen.column
        if start is not None and not is_date(start):
            return column.numbers - start.numbers
        if start is not None and is_date(column):
            return days_from(start, column)
        return converted(column.numbers, unit_in_name(column.name), "days" if start else unit_in_name(unit))


def days_from(start: Column, end: Column) -> Floats:
    """Dates that could be read in two orders are taken in the one that puts the most ends after their starts."""
    starts, ends = read_dates(start.values), read_dates(end.values)
    are_numbers = [types.is_numeric_dtype(column.values) for column in (start, end)]
    gaps = [days_between(one, other, *are_numbers) for one in starts.values() for other in ends.values()]
    return min(gaps, key=lambda days: np.sum(days < 0), default=np.full(len(end.values), np.nan))
