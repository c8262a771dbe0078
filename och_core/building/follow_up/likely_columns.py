"""The columns of one file that could play a further part in its follow-up."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Mask
from och_core.clues import Survey
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.censoring import (
    could_be_time,
    event_columns,
    events_of,
    is_time,
    marks_rows,
    names_an_event,
    names_death,
)
from och_core.clues.column import Column
from och_core.clues.dates import days_between, is_date, read_dates
from och_core.clues.traits import trait_of
from och_core.clues.waiting import comes_first, grows_in_step
from och_core.domain.follow_up import (
    converted,
    is_cdisc_censoring,
    names_censoring,
    reads_as_no_event,
    suggest_event_values,
    unit_in_name,
)
from och_core.domain.labels import codes_of, label_key, labels_of, matching_columns, name_key
from och_core.once import once
from och_core.setup.parts import FurtherEvent, OutcomeColumns, Side
from och_core.setup.plain import PlainSetup

_START = re.compile(r"\b(start\w*|rand\w*|index|base ?line|begin|trtsdt|t 0)\b")
_BIRTH = re.compile(r"\b(birth\w*|dob|born|brthdt\w*)\b")
_LAST = re.compile(r"\b(last|lst\w*|end|exit|stop|cens\w*|fu|follow ?up|contact|seen)\b")
_ENTRY = re.compile(r"\b(entry\w*|enter\w*|enrol\w*|regist\w*|recruit\w*|inclu\w*|join\w*|trunc\w*|left|delay\w*)\b")
_TREATING = re.compile(r"\b(treat\w*|trt\w*|tx\w*|rx\w*|drug|therapy|init\w*|wait\w*|prescri\w*|surgery|transplant)\b")
# These pile up during follow-up, and so never exceed it either.
_LASTING = re.compile(
    r"\b(on|duration|dur|length|stay|los|stop|end|last|trtedt|visits|cycles|doses?|sessions|n|num\w*|count|total|cum\w*)\b"
)
_AT_RISK = re.compile(
    r"\b(person|patient years?|p(t|erson)?y(ea)?rs?|py|at risk|expos\w*|follow\w*|fu\w*|obs\w*|offset)\b"
)
_LONGEST_FOLLOW_UP = 25 * 365


@dataclass(frozen=True)
class Likely:
    """Each role's columns, the chosen one first and then the likeliest. None means that the file does not call for it.

    `survey` is of the file on this `side`, and `index` is the outcome's position.
    """

    survey: Survey
    setup: PlainSetup
    side: Side
    index: int

    @once
    def start(self) -> tuple[str, ...]:
        """Dates from which the outcome's date could count."""
        if self._time is None or not is_date(self._time):
            return _named(self._columns.start, [])
        found = []
        for column in (column for column in self._dates if column.share_known > 0.8 and not column.says(_BIRTH)):
            gaps = _known(_days_between(column, self._time))
            if len(gaps) and np.mean(gaps >= 0) > 0.9 and 0 < np.median(gaps) < _LONGEST_FOLLOW_UP:
                found.append(column)
        return _named(self._columns.start, sorted(found, key=lambda column: not column.says(_START)))

    @property
    def plain_start(self) -> str | None:
        """The only likely start, or the only one that is named so."""
        found = [name for name in self.start if self.survey[name].says(_START)] or self.start
        return found[0] if len(found) == 1 else None

    @once
    def last_contact(self) -> tuple[str, ...]:
        """Times or dates that are filled in where the outcome's is blank."""
        blank, found = np.isnan(self._ends), []
        for column, times in self._moments.items() if blank.any() else ():
            is_never_earlier = not np.mean(times < self._ends) > 0.02
            if np.mean(times[blank] >= 0) > 0.8 and (is_never_earlier or column.says(_LAST)):
                found += [column] * (is_time(column) or is_date(column) or _often_equal(times, self._ends))
        return _named(self._columns.last_contact, sorted(found, key=lambda column: not column.says(_LAST)))

    @once
    def entry(self) -> tuple[str, ...]:
        """Times before which no patient's follow-up ends, although by chance many would."""
        found = [
            column
            for column, times in self._waits.items()
            if not column.says(_TREATING) and comes_first(times, self._ends, is_named=column.says(_ENTRY))
        ]
        return _named(self._columns.entry, sorted(found, key=lambda column: not column.says(_ENTRY)))

    @once
    def treatment_start(self) -> tuple[str, ...]:
        """Such times that only the treated have, or that are named for the treatment."""
        file, found = self.setup.file(self.side), []
        if (arms := self._column(file.treatment)) is not None and self._waits:
            control, treated = (_among(arms, labels) for labels in (file.control, file.treated))
            for column, times in self._waits.items() if control.any() and treated.any() else ():
                is_theirs = np.mean((times[control] > 0) & (times[control] < self._ends[control])) < 0.1
                is_named = column.says(_TREATING) and (is_time(column) or is_date(column) or column.says(_START))
                waits = np.where(treated, times, np.nan)
                if (is_named or (is_theirs and not column.says(_ENTRY))) and comes_first(waits, self._ends, is_named):
                    found.append(column)
        return _named(self._columns.treatment_start, found)

    @once
    def further_events(self) -> tuple[FurtherEvent, ...]:
        """Other events with a time or date of their own, and deaths that have the outcome's."""
        found = {further.event: further for further in self._columns.further_events}
        if self._time is None or self._columns.event is None:
            return tuple(found.values())
        events = [column for column in event_columns(self._free) if suggest_event_values(column.values)]
        for column in self._moments:
            if (event := self._event_at(column, events)) is not None:
                values = () if event is column else suggest_event_values(event.values)
                found.setdefault(str(event.name), FurtherEvent(str(column.name), str(event.name), values))
        for event in (event for event in events if names_death(event.name)):
            values = suggest_event_values(event.values)
            found.setdefault(str(event.name), FurtherEvent(str(self._time.name), str(event.name), values))
        return tuple(found.values())

    @once
    def competing_values(self) -> tuple[str, ...]:
        """The event column's values that mean neither the event nor plainly its absence."""
        chosen, event = self._columns, self._column(self._columns.event)
        if event is None or not marks_rows(event) or is_cdisc_censoring(event.name) or names_censoring(event.name):
            return chosen.competing_values
        own = set(map(label_key, chosen.event_values or suggest_event_values(event.values)))
        others = {key: label for key, label in labels_of(event.values).items() if key not in own}
        is_several = len(others) + bool(chosen.blank_is_no_event) > 1
        unclear = [label for key, label in others.items() if is_several and not reads_as_no_event(key)]
        return tuple(dict.fromkeys((*chosen.competing_values, *unclear)))

    @once
    def exposure(self) -> tuple[str, ...]:
        """Lengths of time with which the outcome, if it is a count, grows."""
        counts, found = self._time, []
        if counts is not None and counts.is_graded and self._columns.event is None and _is_count(counts):
            arms = self._column(self.setup.file(self.side).treatment)
            for column in (column for column in self._free if could_be_time(column) and not self._has_visits(column)):
                is_named = is_time(column) or bool(unit_in_name(column.name))
                # What differs between the arms biases the counts, whatever it is called.
                is_uneven = arms is not None and chance_of_imbalance(column, arms.codes) < FAR_BEYOND_CHANCE
                is_plain = is_named and column.says(_AT_RISK)
                is_hinted = is_named or is_uneven or column.says(_AT_RISK)
                if is_hinted and grows_in_step(counts.numbers, column.numbers, is_plain):
                    found.append(column)
        return _named(self._columns.exposure, sorted(found, key=lambda column: not column.says(_AT_RISK)))

    def _has_visits(self, column: Column) -> bool:
        return column.meaning.when == "before" or any(twin.meaning.when for twin in self.survey.twins(column))

    @property
    def _columns(self) -> OutcomeColumns:
        return self.setup.outcomes[self.index].columns(self.side)

    def _column(self, name: str | None) -> Column | None:
        found = [] if name is None else matching_columns(self.survey.table, name)
        return self.survey[found[0]] if found else None

    @once
    def _time(self) -> Column | None:
        return self._column(self._columns.column)

    @once
    def _free(self) -> list[Column]:
        """The columns with no role. One that was taken for a covariate is free if it is named as an entry."""
        used = set(map(name_key, self.setup.used_columns(self.side, self.index)))
        entry = name_key(self._columns.entry)
        return [
            column
            for column in self.survey
            if name_key(column.name) not in used or (column.says(_ENTRY) and name_key(column.name) != entry)
            if column is not self._time and column is not self._column(self._columns.start)
        ]

    @once
    def _dates(self) -> list[Column]:
        return [column for column in self._free if is_date(column)]

    def _since_start(self, column: Column) -> Floats:
        """In days if the file has dates, and otherwise in the outcome's unit."""
        start, unit = self._column(self._columns.start), self._columns.time_unit or unit_in_name(self._columns.column)
        if start is not None and is_date(column) and is_date(start):
            return _days_between(start, column)
        return converted(column.numbers, unit_in_name(column.name), "days" if start is not None else unit)

    @once
    def _ends(self) -> Floats:
        """The outcome's times, with the last contact where those are blank."""
        if self._time is None:
            return np.zeros(len(self.survey.rows))
        ends, last = self._since_start(self._time), self._column(self._columns.last_contact)
        return ends if last is None else np.where(np.isnan(ends), self._since_start(last), ends)

    @once
    def _moments(self) -> dict[Column, Floats]:
        """The free columns that could be times on the outcome's clock."""
        if self._time is None or self._columns.event is None or (is_date(self._time) and not self._columns.start):
            return {}
        dates = self._dates if self._columns.start else []
        usable = (column for column in self._free if column in dates or _holds_lengths(column))
        return {column: self._since_start(column) for column in usable}

    @once
    def _waits(self) -> dict[Column, Floats]:
        others = {further.column for further in self.further_events}
        return {c: times for c, times in self._moments.items() if c.name not in others and not c.says(_LASTING)}

    def _event_at(self, time: Column, events: list[Column]) -> Column | None:
        """A date of an event speaks for itself. A time that often ends with the outcome's needs no telling name."""
        if found := [event for event, _, strength in events_of(time, events) if strength >= 2 + 2 * is_date(time)]:
            return found[0]
        if is_date(time):
            return time if names_an_event(time) and time.share_known < 1 else None
        if not _often_equal(self._moments[time], self._ends):
            return None
        beside = [one for one in self._free if abs(one.position - time.position) == 1 and set(one.levels) == {0, 1}]
        return next((one for one in beside if chance_of_imbalance(time, one.codes) < FAR_BEYOND_CHANCE), None)


def _named(chosen: str | None, columns: list[Column]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*[chosen or ""] * (chosen is not None), *(str(column.name) for column in columns)]))


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _among(column: Column, labels: tuple[str, ...]) -> Mask:
    return codes_of(column.values, dict.fromkeys(map(label_key, labels), 1.0)) == 1


def _days_between(start: Column, end: Column) -> Floats:
    """Dates that could be read in two orders are taken in the one that puts the most ends after their starts."""
    starts, ends = read_dates(start.values), read_dates(end.values)
    are_numbers = [pd.api.types.is_numeric_dtype(column.values) for column in (start, end)]
    gaps = [days_between(one, other, *are_numbers) for one in starts.values() for other in ends.values()]
    return min(gaps, key=lambda days: np.sum(days < 0), default=np.full(len(end.values), np.nan))


def _holds_lengths(column: Column) -> bool:
    return column.is_graded and column.span[0] >= 0 and not trait_of(column) and not is_date(column)


def _often_equal(ours: Floats, theirs: Floats) -> bool:
    """Far more often than if they were unrelated."""
    matches = [np.sum(ours == np.roll(theirs, shift)) for shift in (0, 7)]
    return bool(matches[0] > 2 * matches[1] + 0.1 * np.sum(~np.isnan(ours + theirs)))


def _is_count(column: Column) -> bool:
    numbers = _known(column.numbers)
    is_whole = numbers.min() >= 0 and bool(np.all(numbers % 1 == 0))
    return is_whole and not is_time(column) and numbers.var() > 0.7 * numbers.mean()
