"""Questions about dates: their order, ends before their starts, and day numbers with no start."""

from collections.abc import Hashable, Iterator

import numpy as np

from och_core.building.follow_up.clock import Clock, in_each_file
from och_core.building.sources import Source
from och_core.clues.censoring import dates_its_event
from och_core.clues.dates import ORDERS
from och_core.errors import counted
from och_core.setup.issues import Issue, Option, SetupError, ask


def about_dates(clock: Clock) -> Iterator[Issue]:
    if (start := clock.source.columns.start) is not None:
        yield from _about_order(clock, start)
        yield from _about_slips(clock, start)
    elif clock.dates(clock.measured) and clock.own_unit != "hours":
        yield from _about_day_numbers(clock)


def check_not_dated(source: Source, name: Hashable) -> None:
    """Read as a score, the date of an event would be a calendar year, and only of those who had it."""
    if dates_its_event(source.survey[name]):
        text = f"The {source.side}'s '{name}' is a date that many lack. Is it the date of an event?"
        option = Option(
            f"'{name}' is blank where there was no event", in_each_file(source, event=source.columns.column)
        )
        raise SetupError(text, source.place("event"), (option,), f"If so, give event={name!r}, and start.")


def _about_order(clock: Clock, start: str) -> Iterator[Issue]:
    source = clock.source
    if len(clock.orders) > 1:
        text = (
            f"The {source.side}'s dates in '{start}' and '{clock.measured}' could be read in more than one order. "
            f"They are taken as {ORDERS[clock.orders[0]]}. Which is right?"
        )
        options = tuple(
            Option(
                f"Read '{start}' and '{clock.measured}' as {ORDERS[order]}",
                source.setup.with_outcome(source.index, source.side, date_order=order),
            )
            for order in clock.orders
        )
        yield Issue("question", source.place("start"), text, options, "Write them as YYYY-MM-DD.")


def _about_slips(clock: Clock, start: str) -> Iterator[Issue]:
    source, name = clock.source, clock.measured
    if count := int(np.sum(clock.times(name, "outcome") < 0)):
        text = (
            f"In {counted(count, 'row')} of the {source.side}, '{name}' is before '{start}', and is taken as unknown."
        )
        key, as_is, hint = f"before the start: {name}", f"Take '{name}' as unknown in those rows", "Correct the dates."
        yield from ask(source.setup, key, source.place("start"), text, *clock.other_starts(), as_is=as_is, hint=hint)


def _about_day_numbers(clock: Clock) -> Iterator[Issue]:
    source, name = clock.source, clock.measured
    text = (
        f"No '{name}' of the {source.side} is anywhere near zero, so it looks like dates that a program has "
        "written as numbers. If so, the file needs a column with the date from which time counts."
    )
    other = Option(f"Do not use '{name}'", source.setup.with_outcome(source.index, source.side, column=None))
    key, as_is = f"day numbers: {name}", f"'{name}' is a length of time"
    yield from ask(source.setup, key, source.place("start"), text, other, as_is=as_is, hint="Give it as start.")
