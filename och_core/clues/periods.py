"""Rows that are periods of one patient's follow-up, each starting where another stopped."""

import numpy as np
import pandas as pd

from och_core.arrays import Floats, Ints
from och_core.clues.likeness import occurrence, row_digests

# A shorter gap, as a share of the typical period, is a way of counting days and no pause in follow-up.
_SLACK = 0.05


def slack(start: Floats, stop: Floats) -> float:
    """How long after one period the next may start, and still adjoin it."""
    lengths = (stop - start)[~np.isnan(stop - start)]
    typical = float(np.median(lengths)) if len(lengths) else 0.0
    return max(_SLACK * typical, float(typical > 2 and np.all(lengths % 1 == 0))) + 1e-9


def are_periods(start: Floats, stop: Floats, patient: Ints, *, adjoining: bool) -> bool:
    """Whether patients have several rows, which do not overlap in time and, if asked, mostly adjoin."""
    order = np.lexsort((stop, start, patient))
    order = order[~np.isnan((stop - start)[order])]
    gaps = (start[order[1:]] - stop[order[:-1]])[np.diff(patient[order]) == 0]
    if not len(gaps) or np.mean(gaps > -1e-9) < 0.9:
        return False
    return not adjoining or bool(np.mean(gaps <= slack(start, stop)) >= 0.5)


def chain(start: Floats, stop: Floats, event: Floats, traits: Floats, arm: Floats) -> Ints | None:
    """A number for each row's patient, in a file that has no identifier. None unless its rows are periods."""
    if (later := np.flatnonzero(start > np.nanmin(start, initial=np.inf))).size < 5:
        return None
    previous = _in_file_order(start, stop, later)
    if previous is None and (previous := _by_values(start, stop, event, traits, arm, later)) is None:
        return None
    while not np.array_equal(earlier := previous[previous], previous):
        previous = earlier
    return pd.factorize(previous)[0]


def _in_file_order(start: Floats, stop: Floats, later: Ints) -> Ints | None:
    """Each row's previous period, or else the row itself. So written, details and treatment may change."""
    gaps = start[later] - stop[later - 1]
    following = later[(gaps > -1e-9) & (gaps <= slack(start, stop)) & (later > 0)]
    previous = np.arange(len(start))
    previous[following] -= 1
    return previous if len(following) >= 0.6 * len(later) else None


def _by_values(start: Floats, stop: Floats, event: Floats, traits: Floats, arm: Floats, later: Ints) -> Ints | None:
    """The same in any order. Which of two equal patients a period is given to changes no result."""
    unended = np.flatnonzero((event == 0) & (stop > start))
    starts, stops = pd.Series(start[later]).value_counts(), pd.Series(stop[unended]).value_counts()
    matched = np.minimum(starts, stops := stops.reindex(starts.index, fill_value=0)).sum()
    # Late entries also fall on days when others' follow-up ended, but then not nearly all of both do.
    if matched < 0.95 * len(later) or matched < 0.7 * stops.sum():
        return None
    previous, who = np.arange(len(start)), row_digests(traits.T) + np.zeros(len(start), dtype=np.uint64)
    unended, waiting = unended[np.argsort(start[unended])], later[np.lexsort((event[later], stop[later]))]
    for alike in ((who, arm), (who,)):
        ends, begins = (_numbered((*alike, times), rows) for times, rows in ((stop, unended), (start, waiting)))
        at = pd.Index(ends).get_indexer(pd.Index(begins))
        previous[waiting[at >= 0]] = unended[at[at >= 0]]
        unended, waiting = np.delete(unended, at[at >= 0]), waiting[at < 0]
    return previous if len(waiting) <= 0.05 * len(later) else None


def _numbered(columns: tuple[np.ndarray, ...], rows: Ints) -> np.ndarray:
    """Keys for these rows, under which the first of several equal rows meets the first, and so on."""
    keys = row_digests(column[rows] for column in columns)
    return row_digests((keys, occurrence(keys)))
