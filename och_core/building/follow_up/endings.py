"""When and how each row's follow-up ended: the first of its events, or its last contact."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.building.follow_up.clock import Clock, in_each_file
from och_core.building.follow_up.events import Events
from och_core.clues.censoring import names_death
from och_core.domain.follow_up import FollowUp
from och_core.domain.labels import matching_columns, name_key
from och_core.domain.records import COMPETING
from och_core.errors import InputError, counted
from och_core.once import once
from och_core.setup.issues import Issue, Option, SetupError, ask, at
from och_core.setup.parts import SIDES, FurtherEvent

_SHARE_THAT_MATTERS = 0.01
_MORE_OFTEN_BLANK = 0.1
_MOST_OPTIONS = 3


@dataclass(frozen=True)
class Ending:
    """Row by row. `event` is 1, `COMPETING`, 0 for neither or NaN for unknown."""

    time: Floats
    event: Floats


@dataclass(frozen=True)
class Endings:
    """One file's follow-up for one outcome, on its `clock`."""

    clock: Clock

    @once
    def events(self) -> Events | None:
        """None if the event's own date or time says that it happened."""
        return None if self._is_dated(self._own) else Events(self.clock.source)

    @once
    def ending(self) -> Ending:
        time, event, columns = self._first.time, self._first.event, self.clock.source.columns
        if columns.follow_up_ends is not None:
            if not 0 < columns.follow_up_ends < np.inf:
                raise SetupError("Follow-up ends at a time above zero.", self.clock.source.place("horizon"))
            # Nobody is known to be free of the event for longer, so a later event cannot count either.
            time, event = np.where(self._lacks_end, np.inf, time), np.where(time > columns.follow_up_ends, 0.0, event)
            time = np.minimum(time, columns.follow_up_ends)
        elif self._ran_to_the_end:
            time = np.where(self._lacks_end, self.clock.until_latest(), time)
        return Ending(np.where(np.isnan(event) | (time < 0), np.nan, time), event)

    def questions(self) -> Iterator[Issue]:
        if self.events is not None:
            yield from self.events.questions()
        yield from self._about_blank_times()
        yield from self._about_unwatched()
        for further in self.clock.likely.further_events[len(self.clock.source.columns.further_events) :]:
            yield from self._about_further(further)

    @once
    def _own(self) -> FurtherEvent:
        columns = self.clock.source.columns
        return FurtherEvent(self.clock.measured, columns.event or "", columns.event_values)

    def _is_dated(self, kind: FurtherEvent) -> bool:
        source = self.clock.source
        with at("event", source.side, source.index):
            is_own_time = name_key(kind.column) == name_key(kind.event)
            return is_own_time or (not kind.event_values and bool(self.clock.dates(kind.event)))

    def _read(self, kind: FurtherEvent) -> Ending:
        clock, is_own = self.clock, kind is self._own
        time = clock.lengths(kind.column, "outcome" if is_own else "event")
        if self._is_dated(kind):
            events = 1.0 * ~clock.is_blank(kind.event)
            if clock.source.columns.start:
                time = np.where(events == 1, clock.lengths(kind.event, "event"), time)
        else:
            events = (self.events if is_own and self.events else Events(clock.source, kind)).read()
        return Ending(time, events * COMPETING if kind.competes else events)

    @once
    def _each(self) -> Ending:
        """Events by rows, with the outcome's own first."""
        each = [self._read(kind) for kind in (self._own, *self.clock.source.columns.further_events)]
        return Ending(np.array([one.time for one in each]), np.array([one.event for one in each]))

    @once
    def _watched_until(self) -> Floats:
        """When follow-up first ended for an event that did not happen."""
        return np.fmin.reduce(np.where(self._each.event == 0, self._each.time, np.nan))

    @once
    def _first(self) -> Ending:
        times, events, columns = self._each.time, self._each.event, self.clock.source.columns
        # An event at an unknown time leaves the first one unknown.
        own, other = (np.min(np.where(events == kind, times, np.inf), axis=0) for kind in (1, COMPETING))
        first, quiet = np.minimum(own, other), self._watched_until
        counts = (events > 0).any(axis=0) & ~(columns.ends_with_shortest & (first > quiet))
        if columns.last_contact is not None:
            quiet = np.where(np.isnan(quiet), self.clock.lengths(columns.last_contact, "start"), quiet)
        none = np.where(np.isnan(events).any(axis=0), np.nan, 0.0)
        return Ending(np.where(counts, first, quiet), np.where(counts, np.where(other < own, COMPETING, 1.0), none))

    @once
    def _lacks_end(self) -> Mask:
        """The rows with no event and a blank time."""
        return (self._first.event == 0) & np.isnan(self._first.time) & self.clock.is_blank(self.clock.measured)

    @property
    def _ran_to_the_end(self) -> bool:
        """If most of those without the event have no time, leaving them out would leave only the events."""
        return bool(self._lacks_end.sum() > np.sum(self._first.event == 0) / 2 and np.any(self._first.time >= 0))

    def _about_blank_times(self) -> Iterator[Issue]:
        source, name, first, count = self.clock.source, self.clock.measured, self._first, int(self._lacks_end.sum())
        with_event = np.sum(np.isnan(first.time) & (first.event > 0)) / max(int(np.sum(first.event > 0)), 1)
        if source.columns.follow_up_ends or count <= (with_event + _MORE_OFTEN_BLANK) * np.sum(first.event == 0):
            return
        options = [
            Option(f"Their follow-up ended at '{last}'", in_each_file(source, last, last_contact=last))
            for last in self.clock.likely.last_contact[:_MOST_OPTIONS]
            if last != source.columns.last_contact
        ]
        if (horizon := source.outcome.horizon) is not None and 0 < horizon < np.inf:
            label = f"Those with no '{name}' were all followed for {FollowUp(horizon, self.clock.unit).say(horizon)}"
            options.append(Option(label, source.setup.with_outcome(source.index, source.side, follow_up_ends=horizon)))
        if self._ran_to_the_end:
            taken, as_is = f"taken to last until the latest '{name}'", f"They were followed until the latest '{name}'"
        else:
            taken, as_is = (
                "left out, which makes the risks too high if they were followed",
                f"Leave out those with no '{name}'",
            )
        text = (
            f"In the {source.side}, '{name}' is blank for {counted(count, 'patient')} who did not have the event. "
            f"When did their follow-up end? They are {taken}."
        )
        hint = "Fill in those times, or give last_contact or follow_up_ends."
        key = f"blank times in the {source.side}: {name}"
        yield from ask(source.setup, key, source.place("outcome"), text, *options, as_is=as_is, hint=hint)

    def _about_unwatched(self) -> Iterator[Issue]:
        """As a death that a register reported years after the last look for a recurrence."""
        source, first = self.clock.source, self._first
        count = int(np.sum((first.event > 0) & (first.time > self._watched_until)))
        if count > _SHARE_THAT_MATTERS * np.sum(first.event > 0):
            names = [source.columns.event or "", *(further.event for further in source.columns.further_events)]
            both = " and ".join(f"'{name}'" for name in names)
            text = (
                f"Of {both}, {counted(count, 'patient')} of the {source.side} had one after follow-up for another had "
                "ended, so an earlier event may have been missed. Do those late events count?"
            )
            strict = source.setup.with_outcome(source.index, source.side, ends_with_shortest=True)
            option = Option(f"Count only events while {both} were all followed", strict)
            key, as_is = f"late events: {names[0]}", f"Count every event in {both}"
            yield from ask(source.setup, key, source.place("event"), text, option, as_is=as_is)

    def _about_further(self, further: FurtherEvent) -> Iterator[Issue]:
        """Another event that comes first: a death, or one that the other file's single outcome may include."""
        source, first = self.clock.source, self._first
        try:
            other = self._read(further)
        except InputError:
            return
        instead = (other.event == 1) & (first.event == 0) & (other.time <= first.time)
        sooner = instead | ((other.event == 1) & (other.time < first.time))
        outlasts = further.column != self.clock.measured and not np.any(other.time < first.time)
        is_final = (names_death(further.event) or outlasts) and not names_death(source.columns.event)
        count = int(np.sum(instead if is_final else sooner))
        if count <= _SHARE_THAT_MATTERS * len(first.time) or not (is_final or self._may_be_joined_elsewhere(further)):
            return
        name, event = further.event, source.columns.event
        text = (
            f"The {source.side} also records '{name}', which {counted(count, 'patient')} had before any '{event}'. It "
            "is not counted. Does the outcome include it"
        ) + (", or does it rule the outcome out? Either changes the risks shown." if is_final else "?")
        roles = {f"Count the first of '{event}' and '{name}'": further}
        roles |= {f"'{name}' is a competing event": replace(further, competes=True)} if is_final else {}
        options = (
            Option(
                label, in_each_file(source, further.column, name, further_events=(*source.columns.further_events, one))
            )
            for label, one in roles.items()
        )
        as_is, hint = f"Count '{event}' alone, and ignore '{name}'", "If so, give further_events."
        yield from ask(
            source.setup, f"also {name}: {event}", source.place("event"), text, *options, as_is=as_is, hint=hint
        )

    def _may_be_joined_elsewhere(self, further: FurtherEvent) -> bool:
        source = self.clock.source
        side = SIDES[source.side == "trial"]
        theirs, table = source.outcome.columns(side).event, source.tables[side]
        if theirs is None or name_key(theirs) == name_key(source.columns.event):
            return False
        return not matching_columns(table, further.event) and not names_death(theirs)
