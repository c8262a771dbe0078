"""Numbers in words: one denominator, and no more digits than the interval supports."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from och_core import Goal
from och_core.checks.conclusions import is_rate
from och_core.checks.evidence import Interval
from och_core.domain.covariates import Covariate
from och_core.domain.labels import as_number
from och_core.domain.profile import Profile
from och_core.once import once

# An outcome that starts with one of these is something that people are, not something that they have.
_STATES = {"able", "abstinent", "alive", "dead", "dependent", "free", "in", "independent", "pregnant", "still"}
_PLURALS = {"points", "percentage points", "steps", "hours", "days", "weeks", "months", "years"}
_JOINERS = re.compile(r"(?<=[^\W_])_+(?=[^\W_])|(?<=[A-Za-z])\.+(?=[A-Za-z]{2})")


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, leaves "eGFR" and "PHQ-9" alone."""
    return text[:1].upper() + text[1:] if text.split(" ")[0].islower() else text


def spoken(name: str) -> str:
    """A column's name that nobody has reworded is at least broken into words: "drinks per week"."""
    return name if " " in name else _JOINERS.sub(" ", name)


def spoken_label(covariate: Covariate) -> str:
    return capitalised(spoken(covariate.label))


def listed(items: Sequence[str], most: int = 8) -> str:
    """As in "age, sex and 3 more"."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def decimals_for(interval: Interval) -> int:
    """The margin of error keeps two digits if it starts with 1 or 2, and otherwise one."""
    margin = max((interval.high - interval.low) / 2, 1e-4 * abs(interval.value), 1e-12)
    return -math.floor(math.log10(margin / 3))


def rounded(value: float, decimals: int, signed: bool = False) -> str:
    value = round(value, decimals) + 0.0
    return f"{value:{'+' if signed and value else ''},.{max(decimals, 0)}f}".replace("-", "−")


def with_unit(number: str, unit: str) -> str:
    if unit.startswith("%"):
        return number + unit
    return f"{number} {unit[:-1] if number.lstrip('+−') == '1' and unit in _PLURALS else unit}".strip()


def in_100(chance: float) -> int:
    return round(100 * chance)


def people(count: int) -> str:
    """A count out of 100 that never promises none or all."""
    return {0: "fewer than 1", 100: "more than 99"}.get(count, str(count))


def count_with_limits(chance: Interval) -> str:
    """As in "26 (20 to 32)"."""
    low, high = in_100(chance.low), in_100(chance.high)
    return people(in_100(chance.value)) + f" ({low} to {high})" * (low < high)


def having(event: str, count: int = 2) -> str:
    """As in "have a stroke", or "die from another cause"."""
    if death := re.fullmatch(r"(?i)death((?: (?:from|of|in|before|without) .*)?)", event):
        return ("dies" if count <= 1 else "die") + death[1]
    return f"{'has' if count <= 1 else 'have'} {event}"


@dataclass(frozen=True)
class Terms:
    """How to speak of one study's outcome. A yes/no outcome is spoken of in people out of 100."""

    profile: Profile

    @property
    def is_binary(self) -> bool:
        return self.profile.scale.type == "binary"

    @once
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
    def difference_unit(self) -> str:
        """A patient would take "25% lower" for a quarter less."""
        return "percentage points" if self.unit.startswith("%") else self.unit

    @property
    def when(self) -> str:
        time_point = self.profile.outcome.time_point
        if not time_point:
            return "during follow-up" if is_rate(self.unit) else "after treatment"
        starts = ("at", "after", "within", "by", "in", "during", "over", "before", "on", "until")
        return time_point if time_point.split()[0].lower() in starts else f"at {time_point}"

    @once
    def measure(self) -> str:
        return spoken(self.profile.outcome.name)

    @once
    def competing(self) -> str:
        """The event that rules this one out, if there is one."""
        follow_up = self.profile.follow_up
        return follow_up.competing_words if follow_up and follow_up.has_competing else ""

    @once
    def outcome(self) -> str:
        """For a yes/no outcome, the event that is counted. Those without an event may have had a competing one."""
        if follow_up := self.profile.follow_up:
            return f"without {follow_up.event_words}" if self.competing else follow_up.event_free_words
        return self.level(self.profile.scale.high) if self.is_binary else self.measure

    @property
    def name(self) -> str:
        """As a patient picks it among the outcomes."""
        follow_up = self.profile.follow_up
        return capitalised(follow_up.event_words if follow_up and self.competing else self.outcome)

    @property
    def title(self) -> str:
        return capitalised(f"{self.outcome} {self.when}")

    @once
    def _is_a_state(self) -> bool:
        return self.is_binary and (bool(self.profile.follow_up) or self.outcome.lower().split(" ")[0] in _STATES)

    def counted(self, count: int = 2) -> str:
        """What is said of the people whom the icon arrays fill in: "have nausea", or "reach the goal"."""
        one = abs(count) <= 1
        if not self.is_binary:
            return f"{'reaches' if one else 'reach'} the goal"
        if self._is_a_state:
            return f"{'is' if one else 'are'} {self.outcome[:1].lower()}{self.outcome[1:]}"
        return having(self.outcome, abs(count))

    def filled(self, count: int = 2, may: bool = False) -> str:
        """`counted`, but with a competing event those who have the event: to be without it need not be good."""
        follow_up = self.profile.follow_up
        said = having(follow_up.event_words, count) if follow_up and self.competing else self.counted(count)
        return "may " + re.sub("^are ", "be ", said) if may else said

    def not_counted(self, count: int = 2) -> str:
        singular, plural = ("is not", "are not") if self._is_a_state else ("does not", "do not")
        return singular if count == 1 else plural

    @property
    def axis(self) -> str:
        unit = f" ({self.profile.outcome.unit})" if self.profile.outcome.unit else ""
        return capitalised(f"{self.measure} {self.when}{unit}")

    @property
    def direction(self) -> str:
        return {True: "higher is better", False: "lower is better", None: ""}[self.profile.outcome.higher_is_better]

    @property
    def effect_axis(self) -> str:
        control, treated = self.profile.arms
        return f"{treated} minus {control}" + (f" ({self.difference_unit})" if self.unit else "")

    def level(self, value: float) -> str:
        name, level = self.measure, self.profile.scale.show(value)
        return {"yes": name, "no": f"no {name}"}.get(level.lower(), f"{name}: {level}")

    def goal(self, goal: Goal) -> str:
        scale, at_most = self.profile.scale, goal.direction == "at most"
        if self.is_binary and goal.value == (scale.low if at_most else scale.high):
            return self.level(goal.value)
        at_end = goal.value <= scale.low if at_most else goal.value >= scale.high
        beyond = "" if at_end and scale.is_discrete else " or less" if at_most else " or more"
        if self.is_worded:
            return f"{self.measure} rated {scale.show(goal.value)}{beyond}"
        if is_rate(self.unit):
            return f"{goal.direction} {scale.show(goal.value)} {self.measure} {self.unit}"
        return f"{self.measure} of {self.with_unit(scale.show(goal.value))}{beyond}"

    def with_unit(self, number: str) -> str:
        return with_unit(number, self.unit)

    def scaled(self, difference: Interval, times: float = 1.0) -> Interval:
        """In `unit`, and `times` that."""
        value, *limits = (times * self.factor * v for v in (difference.value, difference.low, difference.high))
        return Interval(value, min(limits), max(limits))

    def decimals(self, difference: Interval) -> int:
        """For a difference that is already `scaled`."""
        return 0 if self.is_binary else decimals_for(difference)

    def signed(self, difference: Interval) -> str:
        """As in a table: "−2.4 points (−3.7 to −1.1)"."""
        shown = self.scaled(difference)
        value, low, high = (rounded(v, self.decimals(shown), True) for v in (shown.value, shown.low, shown.high))
        return f"{with_unit(value, self.difference_unit)} ({low} to {high})"
