"""Times to an event, and the columns that say whether the event happened."""

import re
from collections.abc import Iterable

import numpy as np
from pandas.api import types

from och_core.clues.balance import chance_of_imbalance
from och_core.clues.column import Column
from och_core.clues.dates import as_days, is_date
from och_core.clues.traits import trait_of
from och_core.clues.words import phrase

_UNITS = "time|days?|weeks?|wks?|months?|mos|years?|yrs?|duration|dur|period"
TIME = re.compile(rf"\b({_UNITS}|[a-z]{{1,4}}time|time[a-z]{{1,4}})\b")
_SURVIVAL = re.compile(
    r"\b(surv(?!ey|eill)\w*|os|[pdre]fs|ttp|tte|tt[fr]|[pdre]fstime|(fu|f|s|os|last)time|fudays"
    rf"|({_UNITS}) (to|until|at risk)|(follow ?up|fu) ({_UNITS})$|({_UNITS})( of)? (follow ?up|fu))\b"
)
_NOT_FOLLOW_UP = re.compile(
    r"\b(age|old|stay|los|gest\w*|educ\w*|school\w*|pack|per|since|birth|prothrombin|pro ?time|smok\w*|sleep\w*)\b"
)
# "Weight at six months" is taken at a time, and is none.
_ANOTHER_MEASURE = re.compile(
    r"\b(weights?|wt|kg|height|bmi|cd [48]\d*|counts?|cells?|viral|load|vl|rna|copies|scores?|scale|levels?|"
    r"pressure|[sd]?bp|h(ae|e)moglobin|hgb?|glucose|dose|mg|mmol|ml|rate|pct|percent\w*|number|costs?)\b"
    rf"|\bat (\w+ )?({_UNITS})\b(?! at risk)|\b(one|two|three|four|five|six|nine|twelve|\d+) (?!time)({_UNITS})\b"
)
_PLAINLY_TIME = re.compile(rf"\b({_UNITS}) (to|until|from)\b|\b(survival|os|[pdre]fs|number of ({_UNITS}))\b")
_ANALYSIS_VALUE = re.compile(r"^aval$")
_DEATH = re.compile(r"\b(d[ie]ed|dead|deaths?|dth\w*|deceased|mort\w*|dod|vital)\b|^os( event| status)?$")
_CENSORING = re.compile(r"\b(cens\w*|cnsr|delta)\b")
_STATUS = re.compile(r"^((vital|surv\w*|final|os|[pdre]fs|fu|f) ?)?(status|stat)( final)?$|(?<!adverse )\bevents?\b")
_EVENT = re.compile(
    r"\b(d[ie]ed|dead|deaths?|deceased|alive|mort\w*|relaps\w*|recur\w*|progress\w*|fail(ed|ure)?|rec|outcome|os|[pdre]fs)\b"
)
_NAME_OF_ROLE = re.compile(rf"\b({_UNITS}|date|dt|of|to|status|stat|event|ind|cens\w*|cnsr|flag)\b|time$| ")
_SHARE_AT_END = 0.15
_FEWEST_TIMES = 8
_MOST_WITH_AN_EVENT = 0.9


def is_time(column: Column) -> bool:
    """Whether it is named as a length of time, and has such values."""
    is_named = column.says(_SURVIVAL) or (column.says(TIME) and column.meaning.when is None)
    return is_named and could_be_time(column)


def could_be_time(column: Column) -> bool:
    """Whether neither its name nor its values rule out a length of follow-up."""
    if column.says(_NOT_FOLLOW_UP) or (column.says(_ANOTHER_MEASURE) and not column.says(_PLAINLY_TIME)):
        return False
    if column.kind != "number" or column.level_count < _FEWEST_TIMES or trait_of(column):
        return False
    return column.span[0] >= 0 and not 1900 < column.span[0] <= column.span[1] < 2100


def names_death(name: object) -> bool:
    return bool(_DEATH.search(phrase(name)))


def names_an_event(column: Column) -> bool:
    return column.says(_EVENT) or column.says(_DEATH)


def dates_its_event(column: Column) -> bool:
    """A written date that many lack is that of an event, and itself says who had it."""
    return not types.is_numeric_dtype(column.values) and column.share_known <= _MOST_WITH_AN_EVENT and is_date(column)


def is_named_as_survival(column: Column) -> bool:
    return is_time(column) and column.says(_SURVIVAL)


def ends_together(column: Column) -> bool:
    """Whether many times equal the longest, as when follow-up stops on one day."""
    known = column.numbers[~np.isnan(column.numbers)]
    return bool(np.mean(known == known.max()) >= _SHARE_AT_END)


def event_columns(columns: Iterable[Column]) -> list[Column]:
    """Those that could say whether an event happened."""
    named = (column for column in columns if any(column.says(kind) for kind in (_CENSORING, _STATUS, _EVENT)))
    return [column for column in named if marks_rows(column)]


def marks_rows(column: Column) -> bool:
    """Whether it has a few values, or one value and blanks."""
    is_ticked = column.level_count == 1 and column.share_known < 1
    return is_ticked or (column.kind != "other" and column.level_count <= 4)


def events_of(time: Column, candidates: Iterable[Column]) -> list[tuple[Column, str, int]]:
    """The `event_columns` that may belong to this time, best first: each with a reason and a strength from 1 up."""
    if not (candidates := list(candidates)):
        return []
    if is_dated := is_date(time):
        time = as_days(time)
    elif not is_time(time):
        candidates = [column for column in candidates if _censors(column, time)]
    found, is_end = [], is_dated or is_named_as_survival(time) or time.says(_ANALYSIS_VALUE)
    for column in candidates:
        shares_name, is_related = _shares_name(time, column), _are_related(time, column)
        is_named = column.says(_CENSORING) or column.says(_STATUS)
        # A name as bare as "days" gets its meaning from its neighbour.
        is_beside = (abs(column.position - time.position) == 1) * (1 + 2 * (not _subject(time) and not is_end))
        strength = 3 * shares_name + is_named + 2 * is_related + is_beside + is_end - 1
        if strength > 0:
            reason = "named like the time" if shares_name else "named as an event"
            found.append((column, reason + ", and the times differ with it" * is_related, strength))
    return sorted(found, key=lambda event: -event[2])


def _are_related(time: Column, event: Column) -> bool:
    """Whoever has the event leaves early, and whoever is censored mostly stays to the end, or has no time at all."""
    groups = event.codes + (event.level_count == 1)
    timed = [np.mean(time.codes[groups == group] >= 0) for group in np.unique(groups[groups >= 0])]
    return bool(timed and np.ptp(timed) > 0.5) or chance_of_imbalance(time, groups) < 0.01


def _censors(column: Column, time: Column) -> bool:
    """A column of censoring shows a time whose name is silent: CDISC's AVAL, or a neighbour that varies with it."""
    if not (column.says(_CENSORING) and could_be_time(time)) or time.meaning.when is not None:
        return False
    is_neighbour = abs(column.position - time.position) == 1 and time.span[0] < time.span[1] / 4
    return time.says(_ANALYSIS_VALUE) or (is_neighbour and chance_of_imbalance(time, column.codes) < 1e-6)


def _shares_name(time: Column, event: Column) -> bool:
    """As "os_months" and "os_event" do, or "rtime" and "recur"."""
    ours, theirs = _subject(time), _subject(event)
    return bool(ours) and theirs.startswith(ours)


def _subject(column: Column) -> str:
    """ "os" of both "os_months" and "os_event"."""
    return _NAME_OF_ROLE.sub("", column.phrases[0])
