"""A difference between the treatments, rounded once, so that all figures that are shown with it add up."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.wording.quantities import decimals_for, in_100, rounded, with_unit
from och_core.checks.conclusions import is_rate
from och_core.checks.evidence import Interval

_IN_100 = "in 100"


@dataclass(frozen=True)
class Difference:
    """Treated minus control. `shown` is rounded; the verdict comes from `exact`, which is in the same unit."""

    exact: Interval
    shown: Interval
    decimals: int
    unit: str
    words: tuple[str, str] = ("lower", "higher")

    @classmethod
    def of(cls, exact: Interval, unit: str, words: tuple[str, str] = ("lower", "higher")) -> "Difference":
        decimals = decimals_for(exact)
        shown = Interval(*(round(number, decimals) for number in (exact.value, exact.low, exact.high)))
        return cls(exact, shown, decimals, unit, ("fewer", "more") if is_rate(unit) else words)

    @classmethod
    def of_counts(cls, counts: Sequence[int], chance: Interval) -> "Difference":
        """The difference of the two counts as they are shown, if that is what `chance` comes to."""
        exact = Interval(100 * chance.value, 100 * chance.low, 100 * chance.high)
        value = counts[1] - counts[0]
        if abs(value - exact.value) > 1 + 1e-6:
            value = round(exact.value)
        shown = Interval(value, min(in_100(chance.low), value), max(in_100(chance.high), value))
        return cls(exact, shown, 0, _IN_100, ("fewer", "more"))

    @property
    def is_clear(self) -> bool:
        return not self.exact.low <= 0 <= self.exact.high

    @property
    def is_vague(self) -> bool:
        """Whether the true difference may well be less than half of this one."""
        return min(abs(self.exact.low), abs(self.exact.high)) < abs(self.exact.value) / 2

    def sides(self, control: float, treated: float) -> tuple[float, float]:
        """Two averages, rounded so that they lie this far apart. Averages that do not are only rounded."""
        if abs(treated - control - self.exact.value) > 0.5 * 10.0**-self.decimals:
            return round(control, self.decimals), round(treated, self.decimals)
        first = round((control + treated - self.shown.value) / 2, self.decimals)
        return first, round(first + self.shown.value, self.decimals)

    def separates(self, control: float, treated: float) -> bool:
        """Whether two figures that are shown differ by the one shown here."""
        return round(treated - control - self.shown.value, self.decimals) == 0

    def size(self, value: float) -> str:
        """As in "2.4 points". A size is never "0"."""
        if round(value, self.decimals) == 0:
            return f"less than {with_unit(self._digits(10.0**-self.decimals), self.unit)}"
        return with_unit(self._digits(value), self.unit)

    @property
    def amount(self) -> str:
        """As in "2.4 points lower", "8 fewer in 100" or "about the same"."""
        return self._change(self.shown.value)

    @property
    def roughly(self) -> str:
        return f"about {self.amount}" if self.shown.value else self.amount

    @property
    def signed(self) -> str:
        """For a table: "−2.4 points (−3.7 to −1.1)"."""
        value, low, high = (
            rounded(n, self.decimals, True) for n in (self.shown.value, self.shown.low, self.shown.high)
        )
        return f"{with_unit(value, self.unit)} ({low} to {high})"

    @property
    def in_full(self) -> str:
        value, _, limits = self.signed.rpartition("(")
        return f"{value}(95% interval {limits}"

    def _digits(self, value: float) -> str:
        return rounded(abs(value), self.decimals)

    def _change(self, value: float) -> str:
        if value == 0:
            return f"slightly {self.words[self.exact.value > 0]}" if self.is_clear else "about the same"
        if self.unit == _IN_100 or is_rate(self.unit):
            return f"{self._digits(value)} {self.words[value > 0]} {self.unit}"
        return f"{self.size(value)} {self.words[value > 0]}"
