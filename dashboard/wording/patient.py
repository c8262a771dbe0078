"""What is said to one patient about one outcome."""

from dataclasses import dataclass

from dashboard.consult.outlook import Outlook
from dashboard.wording.differences import Difference
from dashboard.wording.free_time import FreeTime
from dashboard.wording.mixture_parts import parts_legend
from dashboard.wording.quantities import Terms, capitalised, in_100, people, rounded
from dashboard.wording.status import Status, is_not_extrapolated, own_warning
from dashboard.wording.tipping_point import tipping_sentence
from och_core.checks.reliance import concerns, is_unreliable
from och_core.domain.follow_up import NOT_MODELLED
from och_core.domain.profile import Profile
from och_core.once import once


@dataclass(frozen=True)
class PatientWords:
    """Each property is one sentence or a few, for any view to place."""

    outlook: Outlook

    @once
    def profile(self) -> Profile:
        return self.outlook.model.profile

    @once
    def terms(self) -> Terms:
        return Terms(self.profile)

    @property
    def arms(self) -> tuple[str, str]:
        return self.profile.arms

    @property
    def kind(self) -> str:
        return capitalised(self.profile.outcome.kind) + ", from the trial alone" * self.profile.trial_only

    @once
    def warning(self) -> Status | None:
        return own_warning(self.outlook)

    @property
    def whom(self) -> str:
        return "people in the trial" if is_not_extrapolated(self.outlook) else "people like you"

    @once
    def counts(self) -> list[int]:
        return [in_100(chance.value) for chance in self.outlook.chances]

    @once
    def effect(self) -> Difference:
        effect, terms = self.outlook.effect, self.terms
        if not terms.is_binary:
            return Difference.of(effect, terms.difference_unit)
        return Difference.of_counts(self.counts, terms.scaled(effect, 1 / 100))

    @once
    def gain(self) -> Difference:
        """The difference of the two counts."""
        if self.terms.is_binary and self.effect.separates(*self.counts):
            return self.effect
        return Difference.of_counts(self.counts, self.outlook.gain)

    @property
    def size(self) -> str:
        effect, treated = self.effect, self.arms[1]
        if effect.shown.value == 0 and not effect.is_clear:
            return "About the same on both treatments"
        event = f" {self.terms.counted(int(effect.shown.value) or 2)}" if self.terms.is_binary else ""
        return capitalised(f"{effect.amount}{event} on {treated}")

    @property
    def judgement(self) -> str:
        better, on_average = self.profile.outcome.higher_is_better, " on average" * (not self.terms.is_binary)
        if is_unreliable(self.outlook.model, self.outlook.eligibility):
            return "Not to be relied on"
        if is_not_extrapolated(self.outlook):
            return "Not known for people like you"
        if not self.effect.is_clear:
            return f"The data cannot tell which is {'higher' if better is None else 'better'}{on_average}"
        if better is None:
            return "The difference is unlikely to be chance"
        return capitalised(f"{self.arms[(self.effect.exact.value > 0) == better]} does better{on_average}")

    @property
    def headline(self) -> str:
        return f"{self.size}. {self.judgement}."

    @property
    def average(self) -> str:
        """What the headline is about, and the doubt in it."""
        terms = self.terms
        subject = f"for {self.whom} {terms.when}"
        if not terms.is_binary:
            subject = f"the average {terms.outcome} {terms.when} for {self.whom}"
        return (
            f"That is {subject}, compared with {self.arms[0]}. "
            f"On {self.arms[1]} it could be {self.effect.limits} (95%\N{NO-BREAK SPACE}interval)."
        )

    @property
    def goal(self) -> str:
        """Empty for a yes/no outcome, in which those who have it are counted."""
        return "" if self.terms.is_binary else f"Goal: {self.terms.goal(self.outlook.goal)} {self.terms.when}."

    @property
    def counted(self) -> str:
        """As a heading: what the people who are counted have, or have reached."""
        terms = self.terms
        return terms.title if terms.is_binary else capitalised(f"{terms.goal(self.outlook.goal)} {terms.when}")

    @property
    def preference(self) -> str:
        """Whether a higher count is good news. Empty if nobody has said."""
        if (better := self.profile.outcome.higher_is_better) is None:
            return ""
        more = better == (self.outlook.goal.direction == "at least")
        return f"The {'more' if more else 'fewer'} people, the better."

    @property
    def reaching(self) -> str:
        first, second = ({0: "almost none", 100: "almost all"}.get(count, f"about {count}") for count in self.counts)
        counted = self.terms.counted(self.counts[0] or 2) + f" {self.terms.when}" * self.terms.is_binary
        doubt = " Do not rely on these counts." * self._has_unreliable_counts
        return f"Of 100 {self.whom}, {first} {counted} on {self.arms[0]}, and {second} on {self.arms[1]}.{doubt}"

    @property
    def _has_unreliable_counts(self) -> bool:
        return any(found.check == "curves" and found.verdict == "failed" for found in concerns(self.outlook.model))

    @property
    def tallies(self) -> list[str]:
        """Both framings, except where the second would be "fewer than 1" or "more than 99"."""
        terms = self.terms
        return [
            f"{people(count)} in 100 {terms.counted(count)}"
            + f"; {100 - count} {terms.not_counted(100 - count)}" * (0 < count < 100)
            for count in self.counts
        ]

    @property
    def count_limits(self) -> list[str]:
        limits = [(in_100(chance.low), in_100(chance.high)) for chance in self.outlook.chances]
        alone = {0: "fewer than 1", 100: "more than 99"}
        return [f"{low} to {high}" if low < high else alone.get(low, f"about {low}") for low, high in limits]

    @property
    def count_doubt(self) -> str:
        first, second = self.count_limits
        return f"The true numbers could be {first} on {self.arms[0]}, and {second} on {self.arms[1]} (95% intervals)."

    @property
    def marked(self) -> str:
        """What the icon arrays' shading means. The same people are not in both arrays, so it names nobody."""
        if self.gain.shown.value == 0:
            return "The two groups come out about the same."
        return (
            f"Shaded: the difference, {self.gain.amount} on {self.arms[1]}"
            f"{'' if self.gain.is_clear else ', which could be chance'}. "
            "It compares two groups, and cannot say who would do better on which."
        )

    @property
    def _ranges(self) -> list[str]:
        scale, decimals = self.profile.scale, self.effect.decimals
        show = scale.show if scale.is_discrete else lambda value: rounded(value, 0 if scale.whole_numbers else decimals)
        ranges = [" to ".join(dict.fromkeys(map(show, ends))) for ends in self.outlook.middle_ranges]
        return ranges if self.terms.is_worded else [self.terms.with_unit(text) for text in ranges]

    @property
    def spread(self) -> str:
        """How much people differ, which is not doubt about the average."""
        limit = "These figures cannot show how any one person would do on both treatments."
        if self.terms.is_binary:
            return f"Nobody can say which of the 100 you would be. {limit}"
        first, second = self._ranges
        return (
            f"People differ, even on one treatment. At least 80 of 100 {self.whom} end up at {first} on "
            f"{self.arms[0]}, and at {second} on {self.arms[1]}. {limit}"
        )

    @once
    def _free_time(self) -> FreeTime | None:
        course, time, follow_up = self.outlook.course, self.outlook.time, self.profile.follow_up
        return FreeTime(course, time, follow_up) if course and time and follow_up else None

    @property
    def time_gained(self) -> str:
        """Empty unless the outcome is a time to an event."""
        return self._free_time.sentence(self.arms[1]) if self._free_time else ""

    @property
    def limitation(self) -> str:
        return NOT_MODELLED if self.profile.follow_up else ""

    @property
    def tipping(self) -> str:
        """What an excluded patient's clear verdict rests on. Empty for anyone else."""
        return tipping_sentence(self.outlook, self.effect)

    @property
    def table(self) -> list[tuple[str, list[str]]]:
        """Rows of a heading, and a cell for each treatment or one for their difference."""
        terms, minus = self.terms, f"{self.arms[1]} minus {self.arms[0]} (95% interval)"
        rows = [
            (capitalised(f"{terms.counted()}, in 100"), [people(count) for count in self.counts]),
            ("… which could be (95% interval)", self.count_limits),
            (capitalised(f"{terms.not_counted()}, in 100"), [people(100 - count) for count in self.counts]),
            (f"Difference, {minus}", [self.gain.signed]),
        ]
        if terms.is_binary:
            return rows + (self._free_time.rows if self._free_time else [])
        if not terms.is_worded:
            means = [terms.with_unit(rounded(mean, self.effect.decimals)) for mean in self._means]
            rows.append((f"Average {terms.outcome}", means))
        return [*rows, ("Difference in the average", [self.effect.signed]), ("Middle 80 in 100", self._ranges)]

    @once
    def _means(self) -> tuple[float, float]:
        return self.effect.sides(*self.outlook.means)

    @property
    def mismatch(self) -> str:
        """Some of the paper's methods do not make the curves agree with the effect, and rounding must not hide it."""
        if self.effect.separates(*(self.counts if self.terms.is_binary else self._means)):
            return ""
        return "This method works out the headline and each treatment's figures separately, so they do not add up."

    @property
    def parts(self) -> list[tuple[str, str]]:
        """The mixtures' legend: which part, and its words."""
        return parts_legend(self.outlook)
