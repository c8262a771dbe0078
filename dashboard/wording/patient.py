"""What is said to one patient about one outcome: short sentences, each thing once, and no term of statistics."""

from dataclasses import dataclass

from dashboard.consult.outlook import Detail, Outlook, intervals
from dashboard.wording.conclusions import conclusion_words, if_suggested, size_words
from dashboard.wording.differences import Difference
from dashboard.wording.free_time import FreeTime
from dashboard.wording.quantities import Terms, capitalised, having, in_100, listed, people, rounded
from dashboard.wording.remarks import about_competing, about_the_goal, none_in_trial
from och_core.checks.conclusions import is_not_extrapolated
from och_core.checks.evidence import Interval
from och_core.domain.profile import Profile
from och_core.once import once


@dataclass(frozen=True)
class PatientWords:
    """Each property is one sentence or a few, for any view to place. One that does not apply is empty."""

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
    def detail(self) -> Detail:
        assert self.outlook.detail
        return self.outlook.detail

    @property
    def is_reliable(self) -> bool:
        return self.outlook.conclusion.ground != "unreliable"

    @property
    def has_reliable_counts(self) -> bool:
        return self.outlook.goal_conclusion.ground != "unreliable" and not self.is_unseen

    @property
    def whom(self) -> str:
        return (
            "people in the trial" if is_not_extrapolated(self.profile, self.outlook.eligibility) else "people like you"
        )

    @once
    def chances(self) -> list[Interval]:
        """Of being among the people who are filled in."""
        turned = [Interval(1 - c.value, 1 - c.high, 1 - c.low) for c in self.outlook.chances]
        return turned if self.terms.competing else self.outlook.chances

    @once
    def counts(self) -> list[int]:
        return [in_100(chance.value) for chance in self.chances]

    @once
    def competing_counts(self) -> list[int]:
        competing = self.outlook.moment and self.outlook.moment.competing
        shares = [float(arm.value[0]) for arm in competing] if competing else [0.0, 0.0]
        return [min(in_100(share), 100 - count) for share, count in zip(shares, self.counts, strict=True)]

    @once
    def effect(self) -> Difference:
        effect, terms = self.outlook.effect, self.terms
        if not terms.is_binary:
            return Difference.of(effect, terms.difference_unit)
        return Difference.of_counts(self.counts, terms.scaled(effect, (-1 if terms.competing else 1) / 100))

    @once
    def gain(self) -> Difference:
        """The difference of the two counts."""
        if self.terms.is_binary and self.effect.separates(*self.counts):
            return self.effect
        return Difference.of_counts(self.counts, self.outlook.gain)

    @once
    def competing(self) -> Difference | None:
        chances = self.outlook.moment and self.outlook.moment.competing
        return Difference.of_counts(self.competing_counts, intervals(chances.difference)[0]) if chances else None

    @once
    def free_time(self) -> FreeTime | None:
        moment, follow_up = self.outlook.moment, self.profile.follow_up
        return FreeTime(moment, follow_up) if moment and follow_up else None

    @property
    def is_unseen(self) -> bool:
        """Nobody in the trial had it, so there is no difference to speak of and nobody to draw."""
        return self.profile.none_in_trial

    @property
    def conclusion(self) -> str:
        if self.is_unseen:
            return none_in_trial(self.terms)[0]
        other = self.competing
        if other and other.is_clear and self.outlook.conclusion.ground in ("unclear", "too small", "offset"):
            more = "More" if other.exact.value > 0 else "Fewer"
            return f"{more} people may {having(self.terms.competing)} on {self.arms[1]}."
        return conclusion_words(self.terms, self.outlook.conclusion)

    @property
    def who_shows_it(self) -> str:
        return if_suggested(self.outlook.conclusion) * (self.outlook.conclusion.ground == "clear")

    @property
    def size(self) -> str:
        if self.is_unseen:
            return none_in_trial(self.terms)[1]
        if not self.is_reliable:
            return "Do not rely on the figures here."
        size = size_words(self.terms, self.effect, self.outlook.conclusion)
        return f"{size} That is for people in the trial." if self.whom != "people like you" else size

    @property
    def headline(self) -> str:
        return " ".join(filter(None, [self.conclusion, self.who_shows_it, self.size]))

    @property
    def remarks(self) -> list[str]:
        """What must be read together with the headline."""
        terms, outlook = self.terms, self.outlook
        remarks = [about_competing(terms, outlook.conclusion, self.competing), about_the_goal(terms, outlook)]
        return list(filter(None, remarks)) if self.is_reliable else []

    @property
    def goal(self) -> str:
        """In a yes/no outcome there is none: those who have it are counted."""
        return "" if self.terms.is_binary else f"Goal: {self.terms.goal(self.outlook.goal)} {self.terms.when}."

    @property
    def counted(self) -> str:
        """As a heading: what the people who are filled in have, or have reached."""
        terms = self.terms
        return capitalised(terms.name if terms.is_binary else terms.goal(self.outlook.goal))

    @property
    def lanes(self) -> list[str]:
        return [f"{people(count)} in 100 {self.terms.filled(count)}" for count in self.counts]

    @property
    def hundred(self) -> str:
        return f"Of 100 {self.whom}, {self.terms.when}"

    @property
    def on_each(self) -> list[str]:
        """Each arm's 100 people, in words. A score's range is how much they differ, not doubt about the average."""
        if self.terms.is_binary:
            return [listed([text for _, text in kinds]) for kinds in self.tallies]
        return [f"most end at {span}; {kinds[0][1]}" for span, kinds in zip(self.ranges, self.tallies, strict=True)]

    @once
    def tallies(self) -> list[list[tuple[str, str]]]:
        """For each arm, the kinds of people in its 100: how each is drawn, and their number in words."""
        terms, tallies = self.terms, []
        for count, other in zip(self.counts, self.competing_counts, strict=True):
            rest, kinds = 100 - count - other, [("reaches", f"{people(count)} {terms.filled(count)}")]
            if terms.competing:
                kinds.append(("competing", f"{people(other)} {having(terms.competing, other)} first"))
                kinds.append(("misses", f"{people(rest)} {having('neither', rest)}"))
            elif 0 < count < 100:
                kinds.append(("misses", f"{rest} {terms.not_counted(rest)}"))
            tallies.append(kinds)
        return tallies

    @property
    def marks_the_gap(self) -> bool:
        """Only a gap that means something draws the eye."""
        return self.outlook.goal_conclusion.sign != 0 and self.gain.shown.value != 0 and not self.terms.competing

    @property
    def ranges(self) -> list[str]:
        scale, decimals = self.profile.scale, self.effect.decimals
        show = scale.show if scale.is_discrete else lambda value: rounded(value, 0 if scale.whole_numbers else decimals)
        ranges = [" to ".join(dict.fromkeys(map(show, ends))) for ends in self.detail.middle_ranges]
        return ranges if self.terms.is_worded else [self.terms.with_unit(text) for text in ranges]

    @property
    def time_gained(self) -> str:
        moment = self.outlook.moment
        if not (moment and self.free_time) or moment.conclusion.ground in ("unreliable", "not extrapolated"):
            return ""
        return f"{self.free_time.sentence(self.arms[1])} {if_suggested(moment.conclusion)}".strip()

    @once
    def means(self) -> tuple[float, float]:
        return self.effect.sides(*self.detail.means)
