"""Read one outcome's columns in both files alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from och_core.arrays import Floats
from och_core.building.levels import Levels, find_levels
from och_core.building.matching import Column, about_two_codes, share_labels
from och_core.building.sources import Source
from och_core.domain.follow_up import about_event_column, read_events, read_times, time_unit, unit_in_name
from och_core.domain.labels import codes_of, label_key, recoded
from och_core.domain.records import COMPETING
from och_core.errors import quoted
from och_core.reading import open_questions
from och_core.setup.issues import Control, Issue, Place, at
from och_core.setup.parts import Side


@dataclass(frozen=True)
class Measured:
    """A file's outcome, row by row, with its baseline column and its events if it has them.

    After a landmark, `arm` is the treatment that each row had by then.
    """

    outcome: Floats
    baseline: Floats | None = None
    event: Floats | None = None
    entry: Floats | None = None
    exposure: Floats | None = None
    arm: Floats | None = None


@dataclass(frozen=True)
class Outcome:
    """One outcome in the files that recorded it. `columns` are those that were read as categories."""

    measured: dict[Side, Measured]
    levels: Levels = field(default_factory=Levels)
    columns: tuple[Column, ...] = ()
    issues: tuple[Issue, ...] = ()
    time_unit: str = ""
    notes: tuple[str, ...] = ()


def recording(sources: Sequence[Source]) -> Sequence[Source]:
    """The files that recorded the outcome."""
    return sources[:1] if sources[0].outcome.trial_only else sources


def read_outcome(sources: Sequence[Source]) -> Outcome:
    return (_read_times if sources[0].outcome.is_time_to_event else _read_scores)(recording(sources))


def _read_scores(sources: Sequence[Source]) -> Outcome:
    roles: list[tuple[Control, Source, str | None]] = [("outcome", s, s.columns.column) for s in sources]
    roles += [("baseline", s, s.columns.baseline) for s in sources if s.columns.baseline is not None]
    place = Place("levels", outcome=sources[0].index)
    columns, issues = share_labels([_column(source, control, name) for control, source, name in roles], place)
    doubtful = _doubtful_labels(columns)
    columns = [replace(column, values=recoded(column.values, dict.fromkeys(doubtful))) for column in columns]
    levels = find_levels(columns, place)
    if doubtful:
        note = f"Until it is said to be a real value, {quoted(doubtful)} in '{columns[0].name}' is taken as missing."
        levels = replace(levels, notes=(note, *levels.notes))
    values = {}
    for (control, source, _), column in zip(roles, columns, strict=True):
        with at("levels" if levels.words else control, source.side, source.index):
            values[control, source.side] = levels.read(column)
    if not levels.words:
        issues += about_two_codes(columns[0], columns[len(sources) - 1], place)
    measured = {s.side: Measured(values["outcome", s.side], values.get(("baseline", s.side))) for s in sources}
    for source in (source for source in sources if source.columns.exposure):
        with at("exposure", source.side, source.index):
            exposure = read_times(source.column(source.columns.exposure or ""), source.side)
        rate = measured[source.side].outcome / np.where(exposure > 0, exposure, np.nan)
        measured[source.side] = replace(measured[source.side], outcome=rate, exposure=exposure)
    categories = tuple(column for column in columns if levels.words or column.has_had_two_values)
    return Outcome(measured, levels, categories, (*issues, *levels.issues))


def _doubtful_labels(columns: Sequence[Column]) -> list[str]:
    """Labels such as "Unknown" that the reader asks about. Ranked by their codes, they would pass for the worst."""
    asked = (
        question.value
        for column in columns
        for question in open_questions(column.source.table, [column.values.name])
        if column.codes and question.key not in dict(column.source.file.reading.answers)
    )
    stated = {*columns[0].source.outcome.levels, *columns[0].source.outcome.yes}
    return list(dict.fromkeys(value for value in asked if isinstance(value, str) and value not in stated))


def _read_times(sources: Sequence[Source]) -> Outcome:
    measured, events = {}, []
    units: list[str] = []
    issues: list[Issue] = []
    for source in sources:
        side, columns = source.side, source.columns
        time, event = _column(source, "outcome", columns.column), _column(source, "event", columns.event)
        chosen = source.spelled(event.name, columns.event_values)
        with at("outcome", side, source.index):
            # A column that both files call "days" is in one unit, whatever the trial's was said to be.
            is_own_name = not units or time.name != sources[0].columns.column
            units.append(time_unit(columns.time_unit) or (unit_in_name(time.name) if is_own_name else ""))
            times = read_times(time.values, side, units[-1], units[0])
        with at("event", side, source.index):
            happened = read_events(event.values, side, chosen)
            if competing := source.spelled(event.name, columns.competing_values):
                happened[codes_of(event.values, dict.fromkeys(map(label_key, competing), 1.0)) == 1] = COMPETING
        with at("entry", side, source.index):
            entry = read_times(source.column(columns.entry), side, units[-1], units[0]) if columns.entry else None
        measured[side] = Measured(np.where(np.isnan(happened), np.nan, times), event=happened, entry=entry)
        events.append(event)
        issues += (
            Issue("warning", source.place("event"), text) for text in about_event_column(event.values, side, chosen)
        )
    return Outcome(measured, columns=tuple(events), issues=tuple(issues), time_unit=units[0] or units[-1])


def _column(source: Source, control: Control, name: str | None) -> Column:
    with at(control, source.side, source.index):
        return Column.of(source, name or "")
