"""The columns of one file that could play a further part in its follow-up."""

import re

import numpy as np

from och_core.arrays import Floats, Ints, Mask
from och_core.building.follow_up.timeline import Timeline, days_from
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.censoring import event_columns, events_of, is_time, marks_rows, names_an_event, names_death
from och_core.clues.column import Column
from och_core.clues.dates import is_date
from och_core.clues.waiting import comes_first, names_entry, often_equal, times_at_risk
from och_core.domain.follow_up import further_values, suggest_event_values
from och_core.domain.labels import codes_of, label_key
from och_core.once import once
from och_core.setup.parts import SIDES, FurtherEvent

_START = re.compile(r"\b(start\w*|rand\w*|index|base ?line|begin|trtsdt|t 0)\b")
_BIRTH = re.compile(r"\b(birth\w*|dob|born|brthdt\w*)\b")
_LAST = re.compile(r"\b(last|lst\w*|end|exit|stop|cens\w*|fu|follow ?up|contact|seen)\b")
_TREATING = re.compile(r"\b(treat\w*|trt\w*|tx\w*|rx\w*|drug|therapy|init\w*|wait\w*|prescri\w*|surgery|transplant)\b")
# These pile up during follow-up, and so never exceed it either.
_LASTING = re.compile(
    r"\b(on|duration|dur|length|stay|los|stop|end|last|trtedt|visits|cycles|doses?|sessions|n|num\w*|count|total|"
    r"cum\w*)\b"
)
_LONGEST_FOLLOW_UP = 25 * 365


class Likely(Timeline):
    """Each role's columns, the chosen one first and then the likeliest. With none, the file does not call for it."""

    @once
    def start(self) -> tuple[str, ...]:
        """Dates from which the outcome's date could count."""
        if self.outcome is None or not is_date(self.outcome):
            return _named(self.chosen.start, [])
        found = []
        for column in (column for column in self.dates if column.share_known > 0.8 and not column.says(_BIRTH)):
            gaps = _known(days_from(column, self.outcome))
            if len(gaps) and np.mean(gaps >= 0) > 0.9 and 0 < np.median(gaps) < _LONGEST_FOLLOW_UP:
                found.append(column)
        return _named(self.chosen.start, sorted(found, key=lambda column: not column.says(_START)))

    @property
    def plain_start(self) -> str | None:
        """The only likely start, or the only one that is named so."""
        found = [name for name in self.start if self.survey[name].says(_START)] or self.start
        return found[0] if len(found) == 1 else None

    @once
    def last_contact(self) -> tuple[str, ...]:
        """Times or dates that are filled in where the outcome's is blank."""
        blank, found = np.isnan(self.ends), []
        for column, times in self.moments.items() if blank.any() else ():
            is_never_earlier = not np.mean(times < self.ends) > 0.02
            if np.mean(times[blank] >= 0) > 0.8 and (is_never_earlier or column.says(_LAST)):
                found += [column] * (is_time(column) or is_date(column) or often_equal(times, self.ends))
        return _named(self.chosen.last_contact, sorted(found, key=lambda column: not column.says(_LAST)))

    @once
    def entry(self) -> tuple[str, ...]:
        """Times before which no patient's follow-up ends, although by chance many would."""
        found = [
            column
            for column, times in self._waits.items()
            if not column.says(_TREATING) and (names_entry(column) or self._is_kept_for_treated(times))
            if comes_first(times, self.ends, names_entry(column))
        ]
        return _named(self.chosen.entry, sorted(found, key=lambda column: not names_entry(column)))

    @once
    def treatment_start(self) -> tuple[str, ...]:
        """Such times that only the treated have, or that are named for the treatment."""
        (control, treated), found = self._arms, []
        for column, times in self._waits.items() if control.any() else ():
            is_theirs = np.mean((times[control] > 0) & (times[control] < self.ends[control])) < 0.1
            is_named = column.says(_TREATING) and (is_time(column) or is_date(column) or column.says(_START))
            if (is_named or (is_theirs and not names_entry(column))) and self._is_kept_for_treated(times):
                found += [column] * comes_first(np.where(treated, times, np.nan), self.ends, is_named)
        return _named(self.chosen.treatment_start, found)

    @once
    def further_events(self) -> tuple[FurtherEvent, ...]:
        """Other events with a time or date of their own, and deaths that have the outcome's."""
        found = {further.event: further for further in self.chosen.further_events}
        if self.outcome is None or self.chosen.event is None:
            return tuple(found.values())
        events = [column for column in event_columns(self.free) if suggest_event_values(column.values)]
        for column in self.moments:
            if (event := self._event_at(column, events)) is not None:
                values = () if event is column else suggest_event_values(event.values)
                found.setdefault(str(event.name), FurtherEvent(str(column.name), str(event.name), values))
        for event in (event for event in events if names_death(event.name)):
            values = suggest_event_values(event.values)
            found.setdefault(str(event.name), FurtherEvent(str(self.outcome.name), str(event.name), values))
        return tuple(found.values())

    @once
    def competing_values(self) -> tuple[str, ...]:
        """The event column's values that mean neither the event nor plainly its absence."""
        chosen, event = self.chosen, self.column(self.chosen.event)
        if event is None or not marks_rows(event):
            return chosen.competing_values
        taken = (*(chosen.event_values or suggest_event_values(event.values)), *chosen.competing_values)
        return (*chosen.competing_values, *further_values(event.values, taken, bool(chosen.blank_is_no_event)))

    @once
    def exposure(self) -> tuple[str, ...]:
        """Lengths of time with which the outcome, if it is a count, grows."""
        if self.outcome is None or self.chosen.event is not None:
            return _named(self.chosen.exposure, [])
        is_rate = any(self.setup.outcomes[self.index].columns(side).exposure for side in SIDES)
        groups = np.select(self._arms, (0, 1), -1)
        # What differs between a trial's arms biases the counts, whatever it is called.
        hinted = (c for c in self.free if is_rate or (self.side == "trial" and _differs(c, groups)))
        found = times_at_risk(self.outcome, self.free, hinted)
        return _named(self.chosen.exposure, [c for c in found if not any(t.meaning.when for t in self.survey.twins(c))])

    @once
    def _arms(self) -> list[Mask]:
        file = self.setup.file(self.side)
        if (arms := self.column(file.treatment)) is None:
            return [np.zeros(len(self.survey.rows), dtype=bool)] * 2
        pools = (dict.fromkeys(map(label_key, labels), 1.0) for labels in (file.control, file.treated))
        return [codes_of(arms.values, pool) == 1 for pool in pools]

    def _is_kept_for_treated(self, times: Floats) -> bool:
        """A milestone such as remission also comes before the end, but is blank for those who never reach it."""
        return bool(np.sum(~np.isnan(times[self._arms[1]])) > 0.9 * self._arms[1].sum())

    @once
    def _waits(self) -> dict[Column, Floats]:
        others = {further.column for further in self.further_events}
        return {c: times for c, times in self.moments.items() if c.name not in others and not c.says(_LASTING)}

    def _event_at(self, time: Column, events: list[Column]) -> Column | None:
        """A date of an event speaks for itself. A time that often ends with the outcome's needs no telling name."""
        if found := [event for event, _, strength in events_of(time, events) if strength >= 2 + 2 * is_date(time)]:
            return found[0]
        if is_date(time):
            return time if names_an_event(time) and time.share_known < 1 else None
        if not often_equal(self.moments[time], self.ends):
            return None
        beside = [one for one in self.free if abs(one.position - time.position) == 1 and set(one.levels) == {0, 1}]
        return next((one for one in beside if _differs(time, one.codes)), None)


def _named(chosen: str | None, columns: list[Column]) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*[chosen or ""] * (chosen is not None), *(str(column.name) for column in columns)]))


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _differs(column: Column, groups: Ints) -> bool:
    return chance_of_imbalance(column, groups) < FAR_BEYOND_CHANCE
