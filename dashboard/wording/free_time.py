"""The average time free of an event, in words."""

from dataclasses import dataclass

from dashboard.consult.outlook import Moment
from dashboard.wording.conclusions import with_doubt
from dashboard.wording.differences import Difference
from dashboard.wording.quantities import rounded, with_unit
from och_core.checks.evidence import Interval
from och_core.domain.follow_up import DAYS_IN, FollowUp
from och_core.once import once

# A difference is a small part of the time in which it arises, so it takes a smaller unit.
_FEWEST_UNITS = {"months": 18, "weeks": 26, "days": 10, "hours": 0}


@dataclass(frozen=True)
class FreeTime:
    """Up to the `moment`: the area under each survival curve, and that between them."""

    moment: Moment
    follow_up: FollowUp

    @once
    def _unit(self) -> tuple[str, float]:
        """Its name, and how many of the files' units make one. It is the same at every time."""
        if not self.follow_up.unit:
            return "units of time", 1.0
        own = DAYS_IN[self.follow_up.unit]
        days = self.follow_up.horizon * own
        unit = next(unit for unit, fewest in _FEWEST_UNITS.items() if days >= fewest * DAYS_IN[unit])
        return unit, DAYS_IN[unit] / own

    @once
    def difference(self) -> Difference:
        unit, size = self._unit
        gained = self.moment.course.time_gained[:, self.moment.now] / size
        return Difference.of(Interval(*gained.tolist()), unit, ("shorter", "longer"))

    @property
    def state(self) -> str:
        """Time after a competing event is not counted as gained."""
        follow_up = self.follow_up
        if follow_up.has_competing:
            return f"without {follow_up.event_words} or {follow_up.competing_words}"
        return follow_up.event_free_words

    def sentence(self, treated: str) -> str:
        size = with_doubt(self.difference, f" on {treated}", self.moment.conclusion)
        return f"{self._heading}{':' if self.difference.is_clear else ' –'} {size}"

    @property
    def _heading(self) -> str:
        return f"Average time {self.state}, over {self.follow_up.say(self.moment.time)}"

    @property
    def rows(self) -> list[tuple[str, list[str]]]:
        (unit, size), difference = self._unit, self.difference
        averages = difference.sides(*(self.moment.course.free_times[:, self.moment.now] / size).tolist())
        return [
            (self._heading, [with_unit(rounded(average, difference.decimals), unit) for average in averages]),
            ("Difference in that time", [difference.signed]),
        ]
