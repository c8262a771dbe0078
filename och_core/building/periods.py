"""Join the periods of each patient's follow-up into one, and ask about changes of treatment."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats, Ints
from och_core.building.sources import Source
from och_core.clues.periods import slack
from och_core.clues.rows import Finding
from och_core.domain.records import Records
from och_core.errors import counted
from och_core.setup.issues import Issue, Option, ask
from och_core.setup.plain import PlainSetup


@dataclass(frozen=True)
class Joined:
    """One record for each patient, from their `first` row.

    `switches` are the times at which some first changed treatment, and `paused` counts those with a gap.
    """

    records: Records
    first: Ints
    switches: Floats
    paused: int


def join_periods(rows: Records, patient: Ints, *, until_switch: bool) -> Joined:
    """Details and treatment are the first period's. Follow-up ends at the first event, or before the first gap."""
    assert rows.entry is not None and rows.event is not None
    order = np.lexsort((rows.after, rows.entry, np.isnan(rows.after), patient))
    start, stop, event, arm = (column[order] for column in (rows.entry, rows.after, rows.event, rows.arm))
    is_first = np.diff(patient[order], prepend=-1) != 0
    firsts, owner = np.flatnonzero(is_first), np.cumsum(is_first) - 1

    def before_any(ends: np.ndarray) -> np.ndarray:
        """The rows of each patient up to, and without, the first later one that is marked."""
        count = np.cumsum(ends & ~is_first)
        return count == count[firsts][owner]

    at_risk = before_any((np.roll(event, 1) > 0) | np.isnan(stop))
    followed = at_risk & before_any(start - np.roll(stop, 1) > slack(start, stop))
    unswitched = followed & before_any(np.abs(arm - arm[firsts][owner]) > 0)
    last = firsts + np.bincount(owner, unswitched if until_switch else followed).astype(int) - 1
    # Starts that count from day 1 are no late entry.
    entry = start[firsts] if np.any(start[firsts] > np.minimum(slack(start, stop), np.nanmin(start))) else None
    records = replace(rows[order[firsts]], after=stop[last], event=event[last], entry=entry)
    switches = start[followed & ~unswitched & np.roll(unswitched, 1)]
    return Joined(records, order[firsts], switches, len(np.unique(owner[at_risk & ~followed])))


def as_periods(source: Source, finding: Finding) -> PlainSetup:
    """The set-up, with the columns that were found to start periods and to name their patients."""
    setup = source.setup
    if finding.column is not None:
        setup = setup.with_outcome(source.index, source.side, entry=str(finding.column))
    return setup if finding.identifier is None else setup.with_file(source.side, patient=str(finding.identifier))


def ends_at_switch(source: Source) -> bool:
    return _until_switch(source) in source.setup.confirmed


def _until_switch(source: Source) -> str:
    return f"until a switch: {source.file.treatment}"


def about_switches(source: Source, finding: Finding, switches: Floats) -> Iterator[Issue]:
    name, setup = source.file.treatment, source.setup
    if not len(switches) or ends_at_switch(source):
        return
    text = (
        f"The treatment in '{name}' changes during follow-up for {counted(len(switches), 'patient')} of the "
        f"{source.side}. Each counts under their first treatment throughout, which tends to dilute an effect. Ending "
        "their follow-up at the change misleads instead if they changed because of how they fared. Which is wanted?"
    )
    options = [Option(f"End follow-up when '{name}' changes", setup.confirming(_until_switch(source)))]
    if source.outcome.landmark is None and (most := float(f"{np.quantile(switches, 0.75):.3g}")) > 0:
        label = f"Set a landmark at time {most:g}: compare those still at risk by their '{name}' then"
        options.append(Option(label, as_periods(source, finding).with_outcome(source.index, landmark=most)))
    as_is, hint = f"Count patients under their first '{name}'", "Give a landmark, or take an option from issues."
    yield from ask(setup, f"switches: {name}", source.place("entry"), text, *options, as_is=as_is, hint=hint)
