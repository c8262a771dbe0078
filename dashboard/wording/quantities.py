"""Numbers in words: one denominator, and no more digits than the interval supports."""

import math
from dataclasses import dataclass

from och_core import Goal
from och_core.checks.evidence import Interval
from och_core.study.labels import as_number
from och_core.study.profile import Profile


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, leaves "eGFR" and "PHQ-9" alone."""
    return text[:1].upper() + text[1:] if text.split(" ")[0].islower() else text


def decimals_for(interval: Interval) -> int:
    """The margin of error keeps two digits if it starts with 1 or 2, and otherwise one."""
    margin = max((interval.high - interval.low) / 2, 1e-4 * abs(interval.value), 1e-12)
    return -math.floor(math.log10(margin / 3))


def rounded(value: float, decimals: int, signed: bool = False) -> str:
    value = round(value, decimals) + 0.0
    return f"{value:{'+' if signed and value else ''},.{max(decimals, 0)}f}".replace("-", "−")


def in_100(chance: float) -> int:
    return round(100 * chance)


def people(count: int) -> str:
    """A count out of 100 that never promises none or all."""
    return {0: "fewer than 1", 100: "more than 99"}.get(count, str(count))


@dataclass(frozen=True)
class Terms:
    """How to speak of one study's outcome. A yes/no outcome is spoken of in people out of 100."""

    profile: Profile

    @property
    def is_binary(self) -> bool:
        return self.profile.scale.type == "binary"

    @property
    def is_worded(self) -> bool:
        """Whether the outcome's levels are words, so that differences count steps between them."""
        return any(math.isnan(as_number(name)) for name in self.profile.scale.level_names)

    @property
    def factor(self) -> float:
        """From a difference in the outcome's units to one in `unit`."""
        return 100 / (self.profile.scale.high - self.profile.scale.low) if self.is_binary else 1.0

    @property
    def unit(self) -> str:
        return "in 100" if self.is_binary else "steps" if self.is_worded else self.profile.outcome.unit

    @property
    def when(self) -> str:
        time_point = self.profile.outcome.time_point
        if not time_point:
            return "after treatment"
        return time_point if time_point.split()[0] in ("at", "after", "within", "by", "in") else f"at {time_point}"

    @property
    def outcome(self) -> str:
        """For a yes/no outcome, the event that is counted."""
        return self.level(self.profile.scale.high) if self.is_binary else self.profile.outcome.name

    @property
    def axis(self) -> str:
        unit = f" ({self.profile.outcome.unit})" if self.profile.outcome.unit else ""
        return capitalised(f"{self.profile.outcome.name} {self.when}{unit}")

    @property
    def direction(self) -> str:
        return {True: "higher is better", False: "lower is better", None: ""}[self.profile.outcome.higher_is_better]

    @property
    def effect_axis(self) -> str:
        control, treated = self.profile.arms
        return f"{treated} minus {control}" + (f" ({self.unit})" if self.unit else "")

    def level(self, value: float) -> str:
        name, level = self.profile.outcome.name, self.profile.scale.show(value)
        return {"yes": name, "no": f"no {name}"}.get(level.lower(), f"{name}: {level}")

    def goal(self, goal: Goal) -> str:
        scale, at_most = self.profile.scale, goal.direction == "at most"
        if self.is_binary and goal.value == (scale.low if at_most else scale.high):
            return self.level(goal.value)
        at_end = goal.value <= scale.low if at_most else goal.value >= scale.high
        beyond = "" if at_end and scale.is_discrete else " or less" if at_most else " or more"
        if self.is_worded:
            return f"{self.profile.outcome.name} rated {scale.show(goal.value)}{beyond}"
        return f"{self.profile.outcome.name} of {self.with_unit(scale.show(goal.value))}{beyond}"

    def with_unit(self, number: str) -> str:
        unit = "point" if (number.lstrip("+−"), self.unit) == ("1", "points") else self.unit
        return f"{number} {unit}".strip()

    def scaled(self, difference: Interval) -> Interval:
        return Interval(*(self.factor * v for v in (difference.value, difference.low, difference.high)))

    def decimals(self, difference: Interval) -> int:
        """For a difference that is already `scaled`."""
        return 0 if self.is_binary else decimals_for(difference)

    def signed(self, difference: Interval) -> str:
        """As in a table: "−2.4 points (−3.7 to −1.1)"."""
        shown = self.scaled(difference)
        value, low, high = (rounded(v, self.decimals(shown), True) for v in (shown.value, shown.low, shown.high))
        return f"{self.with_unit(value)} ({low} to {high})"
