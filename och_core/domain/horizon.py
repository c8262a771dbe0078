"""How far the files' follow-up reaches, and the share who are free of the event by then."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from och_core.arrays import Floats
from och_core.domain.follow_up import DAYS_IN
from och_core.domain.incidence import aalen_johansen, at_risk
from och_core.domain.records import COMPETING, Records
from och_core.domain.scale import Scale
from och_core.once import once

_FEWEST_AT_RISK = 10
_SHARE_AT_RISK = 0.1
_ROUND_DAYS = (
    *(1, 2, 3, 7, 14, 21, 28, 60, 90),
    *(months * DAYS_IN["months"] for months in (4, 6, 9, 12, 18)),
    *(years * DAYS_IN["years"] for years in (2, 3, 4, 5, 7, 10, 15, 20, 25, 30)),
)


@dataclass(frozen=True, eq=False)
class Followed:
    """One file's patients who have a time, an event and an arm, as in `Records`. `where` is "trial" or "cohort"."""

    where: str
    time: Floats
    event: Floats
    arm: Floats
    entry: Floats | None

    @classmethod
    def of(cls, where: str, records: Records) -> "Followed":
        assert records.event is not None
        known = ~np.isnan(records.after + records.event) & np.isin(records.arm, (0, 1))
        entry = None if records.entry is None else records.entry[known]
        return cls(where, records.after[known], records.event[known], records.arm[known], entry)

    def on(self, arm: int) -> "Followed":
        rows = self.arm == arm
        entry = None if self.entry is None else self.entry[rows]
        return Followed(self.where, self.time[rows], self.event[rows], self.arm[rows], entry)

    def backwards(self) -> "Followed":
        """With the event and its absence swapped."""
        return replace(self, event=np.where(self.event == COMPETING, COMPETING, 1 - self.event))

    def reach(self, share: float = 0.0) -> float:
        """The last time at which each arm still has this share of its most patients at risk, and at least a few."""
        ends = []
        for times, counts in self._risk_sets:
            most = counts.max(initial=0)
            needed = max(min(_FEWEST_AT_RISK, math.ceil(most / 5)), math.ceil(share * most))
            ends.append(float(times[counts >= needed].max(initial=0.0)))
        return min(ends)

    @once
    def _risk_sets(self) -> list[tuple[Floats, Floats]]:
        """Each arm's times, and how many were at risk at each."""
        arms = [(own, np.unique(own.time)) for own in map(self.on, (0, 1))]
        return [(times, at_risk(own.time, own.entry, times)) for own, times in arms]

    def seen_from(self) -> float:
        """When a few patients had entered."""
        if self.entry is None:
            return 0.0
        return float(np.sort(self.entry)[min(_FEWEST_AT_RISK, math.ceil(len(self.entry) / 5)) - 1])

    def rate(self, until: float) -> float:
        """Events for each unit of time at risk, up to a time."""
        spent = np.minimum(self.time, until).sum() - (0 if self.entry is None else np.minimum(self.entry, until).sum())
        return float((np.sum((self.event == 1) & (self.time <= until)) + 0.5) / max(spent, 1e-150))

    def event_free(self, time: float) -> float:
        """One minus the cumulative incidence."""
        return float(aalen_johansen(self.time, self.event, self.entry, np.array([time])).free[0])


def longest_horizon(files: Sequence[Followed]) -> float:
    """The last time that every arm of every file supports, rounded down so that it can be typed."""
    reach = min(file.reach() for file in files)
    step = 10.0 ** (math.floor(math.log10(reach)) - 3) if reach > 0 else 1.0
    return float(f"{math.floor(reach / step + 1e-9) * step:.6g}")


def suggest_horizon(files: Sequence[Followed], unit: str = "") -> float:
    """A round time at which a tenth of each arm is still at risk. Zero if there is no follow-up."""
    reach = min(file.reach(_SHARE_AT_RISK) for file in files) or longest_horizon(files)
    if reach <= 0:
        return 0.0
    calendar, plain = _round_times(reach, unit)
    return max([time for time in calendar if 0.6 * reach <= time <= reach] or [time for time in plain if time <= reach])


def round_time_after(time: float, unit: str) -> float:
    calendar, plain = _round_times(time, unit)
    return min(
        [later for later in calendar if time <= later <= 2 * time] or [later for later in plain if time <= later]
    )


def _round_times(near: float, unit: str) -> tuple[list[float], list[float]]:
    """Those of the calendar that are whole in this unit, and round numbers."""
    decade = 10.0 ** math.floor(math.log10(near))
    plain = [float(f"{decade * factor:.6g}") for factor in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10)]
    calendar = [days / DAYS_IN[unit] for days in _ROUND_DAYS] if unit else []
    return [float(round(time)) for time in calendar if time > 20 or abs(time - round(time)) < 1e-9], plain


def event_free_scale(files: Sequence[Followed], horizon: float) -> Scale:
    """The scale of the yes/no outcome "free of the event at the horizon"."""
    share = float(np.average([file.event_free(horizon) for file in files], weights=[len(f.time) for f in files]))
    share = min(max(share, 0.01), 0.99)
    quartiles = (float(share > 0.75), float(share > 0.25))
    sd = math.sqrt(share * (1 - share))
    return Scale("binary", 0.0, 1.0, share, sd, quartiles, 1.0, True, (True, True), (0.0, 1.0), ("No", "Yes"))
