"""What values show of time under observation, and the names that hint at it."""

import re
from collections.abc import Iterable

import numpy as np

from och_core.arrays import Floats
from och_core.clues.censoring import TIME, could_be_time, is_time
from och_core.clues.column import Column

_ENTRY = re.compile(r"\b(entry\w*|enter\w*|enrol\w*|regist\w*|recruit\w*|inclu\w*|join\w*|trunc\w*|delay\w*)\b")
_AT_RISK = re.compile(
    r"\b(person ?(years?|yrs?|months?|days?|time)|(patient|pt|p) ?y(ea)?rs?|py|at risk|exposure|offset|"
    r"follow ?up|fu|fu(time|days|years|yrs)|followed|obs|observ\w*)\b"
)
_PLAINLY_AT_RISK = re.compile(r"^(person.*|p(atient|t)? ?y(ea)?rs?|py|exposure|offset)$")
_SHARE_THAT_MATTERS = 0.01
_MISSING_ENDS = 15
_NEWTON_STEPS = 8


def names_entry(column: Column) -> bool:
    return column.says(_ENTRY)


def often_equal(ours: Floats, theirs: Floats) -> bool:
    """Far more often than if they were unrelated."""
    matches = [np.sum(ours == np.roll(theirs, shift)) for shift in (0, 7)]
    return bool(matches[0] > 2 * matches[1] + 0.1 * np.sum(~np.isnan(ours + theirs)))


def comes_first(waits: Floats, ends: Floats, is_named: bool) -> bool:
    """Whether patients had to last through their wait: hardly an end comes before it, though by chance many would."""
    known = ~np.isnan(waits + ends)
    if np.sum(waits[known] > 0) < 5 or np.mean(waits[known] == ends[known]) > 0.05:
        return False
    all_ends = np.sort(ends[~np.isnan(ends)])
    expected = np.searchsorted(all_ends, waits[known]).sum() / len(all_ends)
    if expected < max(_SHARE_THAT_MATTERS * known.sum(), 0 if is_named else _MISSING_ENDS):
        return False
    return bool(np.sum(waits > ends) <= (0.2 if is_named else 0.02) * expected)


def times_at_risk(counts: Column, columns: Iterable[Column], hinted: Iterable[Column]) -> list[Column]:
    """The `columns` over which the `counts` may have been counted. One whose name is silent must be `hinted` at."""
    numbers = counts.numbers[~np.isnan(counts.numbers)]
    if not counts.is_graded or is_time(counts) or numbers.min() < 0 or np.any(numbers % 1):
        return []
    if numbers.var() < 0.7 * numbers.mean():  # Counts of events vary at least as much as Poisson's.
        return []
    plain, others, hinted = [], [], list(hinted)
    for column in (column for column in columns if could_be_time(column) and column.meaning.when != "before"):
        is_plain = column.says(_PLAINLY_AT_RISK) or (column.says(_AT_RISK) and column.says(TIME))
        is_undated = column.meaning.when is None or column.says(_AT_RISK)  # "FU" is a length as well as a visit.
        is_hinted = column in hinted and is_undated and numbers.min() == 0
        if is_plain or is_hinted or is_time(column):
            slope, error = _growth(counts.numbers, column.numbers)
            # Sicker patients leave sooner and have more events, which flattens the slope.
            plain += [column] * (is_plain and slope + 3 * error > 0.3)
            others += [column] * (not is_plain and slope > 4 * error and abs(slope - 1) < 0.15 + 2 * error)
    return [*plain, *others]


def _growth(counts: Floats, lengths: Floats) -> tuple[float, float]:
    """The slope of a Poisson regression on the lengths' logarithm, and its robust error. One is in proportion."""
    known = ~np.isnan(counts) & (lengths > 0)
    if known.sum() < 0.5 * np.sum(~np.isnan(counts)) or not counts[known].any() or np.ptp(lengths[known]) == 0:
        return 0.0, 0.0
    counts, logs, slope = counts[known], np.log(lengths[known]) - np.log(lengths[known]).mean(), 0.0
    for _ in range(_NEWTON_STEPS):
        means = np.exp(slope * logs)
        means *= counts.sum() / means.sum()
        centred = logs - np.average(logs, weights=means)
        information = max(means @ centred**2, 1e-12)
        slope += float(np.clip((counts - means) @ centred / information, -1, 1))
    return slope, float(np.linalg.norm((counts - means) * centred) / information)
