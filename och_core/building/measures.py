"""Read one outcome's columns in both files alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from och_core.arrays import Floats
from och_core.building.follow_up.clock import Clock
from och_core.building.follow_up.date_questions import about_dates, check_not_dated
from och_core.building.follow_up.endings import Endings
from och_core.building.follow_up.late_starts import about_entry, about_treatment_start, read_at_risk
from och_core.building.follow_up.rates import about_exposure, read_exposures
from och_core.building.levels import Levels, find_levels
from och_core.building.matching import Column, about_two_codes, share_labels
from och_core.building.sources import Source, without_stand_ins
from och_core.domain.labels import recoded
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
    for source, column in zip(sources, columns, strict=False):
        check_not_dated(source, source.column(column.name).name)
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
    counts = {side: own.outcome for side, own in measured.items()}
    for side, exposure in read_exposures(sources, counts).items():
        measured[side] = replace(measured[side], outcome=counts[side] / exposure, exposure=exposure)
    issues += () if levels.words else about_exposure(without_stand_ins(sources[0].setup, sources), counts)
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
    measured, events, clocks = {}, [], list[Clock]()
    issues: list[Issue] = []
    notes: list[str] = []
    for source in sources:
        clocks.append(clock := Clock(source, source.columns.column or "", clocks[0] if clocks else None))
        endings = Endings(clock)
        at_risk = read_at_risk(clock, endings.ending)
        measured[source.side] = Measured(at_risk.time, event=endings.ending.event, entry=at_risk.entry, arm=at_risk.arm)
        events += [] if endings.events is None else [_column(source, "event", source.columns.event)]
        issues += (*about_dates(clock), *endings.questions())
        issues += (*about_entry(clock, endings.ending), *about_treatment_start(clock))
        notes += at_risk.notes
    return Outcome(measured, Levels(), tuple(events), tuple(issues), clocks[-1].unit, tuple(notes))


def _column(source: Source, control: Control, name: str | None) -> Column:
    with at(control, source.side, source.index):
        return Column.of(source, name or "")
