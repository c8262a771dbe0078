"""Join the periods of each patient's follow-up into one."""

from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Ints
from och_core.clues.periods import slack
from och_core.domain.records import Records


@dataclass(frozen=True)
class Joined:
    """One record for each patient, from their `first` row. Counts of those who `switched` treatment, or `paused`."""

    records: Records
    first: Ints
    switched: int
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
    entry = start[firsts] if np.any(start[firsts] > min(slack(start, stop), np.nanmin(start))) else None
    records = replace(rows[order[firsts]], after=stop[last], event=event[last], entry=entry)
    switched, paused = (len(np.unique(owner[lost])) for lost in (followed & ~unswitched, at_risk & ~followed))
    return Joined(records, order[firsts], switched, paused)
