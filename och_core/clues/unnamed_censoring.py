"""A censored time and its column of events, known by their values alone."""

import re
from collections.abc import Sequence

import numpy as np
from pandas.api import types

from och_core.arrays import Floats, Ints
from och_core.clues.balance import FAR_BEYOND_CHANCE, chance_of_imbalance
from och_core.clues.censoring import could_be_time, is_time, marks_rows
from och_core.clues.column import Column
from och_core.clues.dates import as_days, is_date
from och_core.clues.traits import trait_of

# "Days in pain" is a time, so these speak only against a name that has no sign of one.
_MEASURE = re.compile(r"\b(pain|fatigue|nausea|anxiety|depress\w*|vas|nrs|qol|quality of life|\w*weight)\b")
_FEWEST_TIMES = 20
_FEWEST_IN_GROUP = 10
_NEARBY, _FURTHEST = 3, 30
# How often a patient without the event must outlast one with it. Among a wide file's many columns some follow any
# score, so one that is not kept near the time must show more.
_OUTLASTING, _PLAINLY_OUTLASTING, _NO_OVERLAP = 0.68, 0.85, 0.985


def ends_follow_up(column: Column, others: Sequence[Column]) -> bool:
    """A date is no score. Day numbers could be any large amounts, unless the file has a start for them."""
    return is_date(column) and (not types.is_numeric_dtype(column.values) or any(map(is_date, others)))


def events_by_values(time: Column, others: Sequence[Column]) -> list[Column]:
    """Those of the `others` that divide the times as an event does, the clearest first."""
    if not ((is_dated := ends_follow_up(time, others)) or _could_be_censored(time)):
        return []
    time, chances = as_days(time) if is_dated else time, {}
    around = (other for other in others if abs(other.position - time.position) <= _FURTHEST)
    marks = [other for other in around if marks_rows(other) and not trait_of(other)]
    for mark in marks:
        groups, is_near = mark.codes + (mark.level_count == 1), abs(mark.position - time.position) <= _NEARBY
        if _only_events_have_times(time, groups) and (is_dated or _reach_zero(_known(time.numbers), 0.3)):
            chances[mark] = 0.0
        elif (is_near or mark.level_count <= 2) and (chance := chance_of_imbalance(time, groups)) < FAR_BEYOND_CHANCE:
            least = _OUTLASTING if is_near else _PLAINLY_OUTLASTING
            chances |= {mark: chance} if is_dated or _leave_early_or_last(time.numbers, groups, least) else {}
    if chances or is_dated or not _are_memoryless(_known(time.numbers)):
        return sorted(chances, key=chances.__getitem__)
    return [mark for mark in marks if mark.position == time.position + 1 and set(mark.levels) == {0, 1}]


def _could_be_censored(time: Column) -> bool:
    """Many different lengths, hardly any of them zero, under a name that says nothing against it."""
    if not could_be_time(time) or (time.meaning.when is not None and time.meaning.plain):
        return False
    if time.says(_MEASURE) and not is_time(time):
        return False
    return time.level_count >= _FEWEST_TIMES and bool(np.mean(time.numbers == 0) < 0.05 * time.share_known)


def _only_events_have_times(time: Column, groups: Ints) -> bool:
    timed = [np.mean(time.codes[groups == group] >= 0) for group in np.unique(groups[groups >= 0])]
    return time.share_known < 0.8 and bool(timed and np.ptp(timed) > 0.95)


def _leave_early_or_last(times: Floats, groups: Ints, least: float) -> bool:
    """Events come from the very start on, while the others last until the study closes: no long tail lies beyond."""
    each = [np.sort(_known(times[groups == group])) for group in np.unique(groups[groups >= 0])]
    if len(each := sorted((own for own in each if len(own) >= _FEWEST_IN_GROUP), key=np.mean)) < 2:
        return False
    early, late, end = each[0], each[-1], np.nanquantile(times, 0.99)
    is_closed = np.nanmax(times) < 1.25 * end and np.median(late) > 0.35 * end
    outlasting = np.mean(np.searchsorted(early, late)) / len(early)
    # The halves of a score that was cut in two never overlap. Nor do they if all are followed to one last day.
    is_cut = outlasting > _NO_OVERLAP and np.quantile(late, 0.1) < 0.9 * np.median(late)
    return bool(is_closed and outlasting > least and not is_cut and _reach_zero(early, 0.45))


def _reach_zero(times: Floats, share: float) -> bool:
    """A tenth of waits are below this `share` of the median, whereas a measurement keeps near its typical value."""
    return bool(np.quantile(times, 0.1) < share * np.median(times))


def _are_memoryless(times: Floats) -> bool:
    """Whole days that end at a steady rate: the only sign left if follow-up has no last day, or few reach it."""
    if len(times) < 60 or np.any(times % 1) or not 50 < times.mean() < 3_000:
        return False
    shares = 1 - np.exp(-np.sort(times) / times.mean())
    return bool(np.abs(shares - np.linspace(0, 1, len(times))).max() < 0.04 + 1 / np.sqrt(len(times)))


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]
