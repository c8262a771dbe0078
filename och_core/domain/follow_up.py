"""A time to an event: how to speak of it, and what its columns' names and labels say."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from och_core.arrays import Floats
from och_core.domain.labels import label_key, labels_of
from och_core.domain.scale import OutcomeLabels
from och_core.errors import InputError, quoted
from och_core.once import once

DAYS_IN = {"hours": 1 / 24, "days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
TIME_UNITS = tuple(DAYS_IN)
NOTHING_COMPETES = (
    "Anyone whose follow-up ended without the event is taken to be still able to have it. That overstates the risk "
    "if death can come first, and counts neither as the event nor as a competing one."
)

_CALENDAR_STEPS = (1, 7, *(months * DAYS_IN["months"] for months in (1, 3, 6, 12)))
_MOST_STEPS = 100
_UNIT_WORDS = {
    "hours": r"hours?|hrs?",
    "days": r"(p|pt|person|fu)?days?",
    "weeks": r"weeks?|wks?",
    "months": r"(person|fu)?months?|mos?|mths?",
    "years": r"(p|pt|person|fu)?(years?|yrs?)|py",
}
_EVENT_WORDS = re.compile(r"dead|died|deaths?|deceased|event|fail(ed|ure)|relapsed?|recur(red|rence)|progress(ed|ion)")
_NO_EVENT_WORDS = re.compile(r"alive|living|censor(ed)?|surviv(ed|or)|none|no event|event.free")
_LEAVING_WORDS = re.compile(r"\b(censor|lost|ltfu|withdr|drop|moved|emigrat|transferred|complet|end of|ongoing|admin)")
_WELCOME_EVENT = re.compile(
    r"(?i)recover|discharg|remission|remit|respon[sd]|resol[uv]|heal(ed|ing)|cure|clear(ed|ance)|improve|relief"
    r"|extubat|wean|pregnan|concei|concep|live.?birth|engraft|return.to.work"
)
_CENSORING_NAME = re.compile(r"(?i)(?<![a-z])(cnsr|censor(ed|ing)?|alive|survived)(?![a-z])")
_CENSORING_HINT = re.compile(r"(?i)censo|censu|zensi|(?<![a-z])(lost|ltfu|living|survivor|(event|disease).?free)")


@dataclass(frozen=True)
class FollowUp:
    """How far a study looks, and its words.

    `unit` is one of `TIME_UNITS`, or empty if nobody has said. `event` is a noun, as "recurrence or
    death". `event_free` completes "58 of 100 people are", as "alive and free of recurrence". `competing` is the
    noun for a competing event, if the study has one.
    """

    horizon: float
    unit: str = ""
    event: str = ""
    event_free: str = ""
    has_competing: bool = False
    competing: str = ""

    @property
    def event_words(self) -> str:
        return self.event or "the event"

    @property
    def competing_words(self) -> str:
        return self.competing or "death from another cause"

    @property
    def event_free_words(self) -> str:
        return self.event_free or ("alive" if self.event.casefold() == "death" else f"free of {self.event_words}")

    @property
    def spoken_unit(self) -> tuple[str, float]:
        """The unit in which people would speak of this horizon, and how many of the files' units make one."""
        if not self.unit:
            return "", 1.0
        days = self.horizon * DAYS_IN[self.unit]
        for unit, fewest in (("years", 2.5), ("months", 2.9)):
            count = days / DAYS_IN[unit]
            if DAYS_IN[unit] > DAYS_IN[self.unit] and count >= fewest and (count >= 10 or _is_whole(count)):
                return unit, DAYS_IN[unit] / DAYS_IN[self.unit]
        return self.unit, 1.0

    @once
    def times(self) -> Floats:
        """Round times from zero to the horizon, at which to draw curves and to stop a slider."""
        calendar = [days / DAYS_IN[self.unit] for days in _CALENDAR_STEPS] if self.unit else []
        for step in calendar:
            if 12 <= (count := round(self.horizon / step)) <= _MOST_STEPS and _is_whole(self.horizon / step):
                return np.linspace(0, self.horizon, count + 1)
        decade = 10.0 ** math.floor(math.log10(self.horizon / _MOST_STEPS))
        step = next(decade * f for f in (1, 2, 5, 10) if self.horizon / (decade * f) <= _MOST_STEPS)
        return np.append(np.arange(0, self.horizon - step / 2, step), self.horizon)

    def say(self, time: float) -> str:
        """A time in words: 1826 days are "5 years"."""
        if not self.unit:
            return f"time {time:,.6g}"
        days = time * DAYS_IN[self.unit]
        years, months = days / DAYS_IN["years"], days / DAYS_IN["months"]
        if _is_whole(years):
            return _counted(round(years), "years")
        if _is_whole(months) and (months > 2.5 or DAYS_IN[self.unit] > 7 or days != round(days)):
            whole, rest = divmod(round(months), 12)
            if whole < 2:
                return _counted(round(months), "months")
            return f"{_counted(whole, 'years')} and {_counted(rest, 'months')}"
        if self.unit == "weeks" and _is_whole(days) and round(days) % 7:
            return _counted(round(days), "days")
        return _counted(float(f"{time:.5g}"), self.unit)

    def as_entered(self, time: float) -> str:
        """A time in the files' own unit, as it would be typed."""
        return f"{time:.10g} {self.unit}".strip()

    def labels(self, time: float | None = None) -> OutcomeLabels:
        """Those of the yes/no outcome that this is at one time, by default the horizon."""
        name = self.event_free_words
        return OutcomeLabels(
            name[0].upper() + name[1:], "", f"at {self.say(self.horizon if time is None else time)}", True
        )


def _is_whole(count: float) -> bool:
    """Within the day or so by which calendars differ."""
    return count > 0.5 and abs(count - round(count)) < min(0.02, 0.005 * count)


def _counted(count: float, unit: str) -> str:
    return f"{count:,.6g} {unit[:-1] if count == 1 else unit}"


def time_unit(text: str) -> str:
    """One of `TIME_UNITS`, however it is spelled. No text gives no unit."""
    if text.strip() and not unit_in_name(text):
        raise InputError(f"'{text}' is not a unit of time. Choose one of {quoted(TIME_UNITS)}.")
    return unit_in_name(text)


def unit_in_name(name: object) -> str:
    """The unit that a column's name or label gives, as in "os_months". Empty if it gives none, or two."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", str(name))
    found = [unit for unit, spelled in _UNIT_WORDS.items() if any(re.fullmatch(spelled, w.lower()) for w in words)]
    return found[0] if len(found) == 1 else ""


def rate_unit(exposure: str, unit: str, is_dated: bool) -> str:
    """As "per year", for events that are counted over the column `exposure`."""
    unit = unit_in_name(unit) or ("years" if is_dated else unit_in_name(exposure))
    return f"per {unit[:-1] or 'unit of time'}"


def converted(times: Floats, unit: str, wanted: str) -> Floats:
    """Times in another unit, if both units are known."""
    return times * (DAYS_IN[unit] / DAYS_IN[wanted]) if unit and wanted else times


def names_censoring(name: object) -> bool:
    """Whether a column's name suggests that "yes" in it means no event."""
    return bool(_CENSORING_NAME.search(str(name)) or _CENSORING_HINT.search(str(name)))


def reads_as_no_event(key: str) -> bool:
    """Whether a label, by its key, says that follow-up merely ended."""
    return key == "0" or bool(_NO_EVENT_WORDS.fullmatch(key) or _LEAVING_WORDS.search(key))


def may_be_welcome(*names: object) -> bool:
    """Whether an event's name, or its columns', suggests one that patients hope for, so that sooner is better."""
    return any(_WELCOME_EVENT.search(str(name)) for name in names if name)


def suggest_event_values(column: pd.Series) -> tuple[str, ...]:
    """The value that means the event, where that is plain. Codes such as 1 and 2 give none."""
    labels = labels_of(column)
    if _is_cdisc_censoring(column.name) and "0" in labels:
        return (labels["0"],)
    if labels.keys() <= {"0", "1"}:
        return () if _CENSORING_NAME.search(str(column.name)) else (labels.get("1", "1"),)
    others = [key for key in labels if not _NO_EVENT_WORDS.fullmatch(key)]
    named = [key for key in labels if _EVENT_WORDS.fullmatch(key)]
    found = others if len(others) == 1 else named
    return (labels[found[0]],) if len(labels) <= 2 and len(found) == 1 else ()


def further_values(column: pd.Series, taken: Iterable[str], blank_is_no_event: bool) -> list[str]:
    """The labels that could be competing events: of several that are not `taken`, those that do not read as none."""
    keys = set(map(label_key, taken))
    others = {key: label for key, label in labels_of(column).items() if key not in keys}
    are_reasons = "0" in keys and names_censoring(column.name)
    if are_reasons or len(others) + blank_is_no_event < 2:
        return []
    return [label for key, label in others.items() if not reads_as_no_event(key)]


def _is_cdisc_censoring(name: object) -> bool:
    """In CNSR, 0 is the event, and each other number a reason for censoring."""
    return str(name).strip().casefold() == "cnsr"


def checked_horizon(horizon: Any) -> float:
    """The horizon as a number."""
    try:
        value = float(horizon)
    except (TypeError, ValueError):
        value = math.nan
    if not 0 < value < math.inf:
        raise InputError(f"The horizon is a time above zero, in the unit of the time column, not '{horizon}'.")
    return value
