"""What is said about one patient."""

from dataclasses import dataclass
from functools import cached_property

from dashboard.consult.outlook import Outlook
from dashboard.wording.checks import Tone
from dashboard.wording.methods import METHOD_NAMES
from dashboard.wording.quantities import Terms, capitalised, in_100, people, rounded
from och_core import Model
from och_core.checks.evidence import Interval
from och_core.checks.reliance import checks_warning, is_unreliable
from och_core.study.profile import Eligibility

CAVEAT = (
    "Side effects and costs are not included. These are estimates to talk over, not advice: this is not an "
    "approved medical device."
)
_BADGES: dict[str, tuple[Tone, str]] = {
    "eligible": ("passed", "Would have been in the trial"),
    "uncertain": ("caution", "May have been excluded from the trial ({}: not known)"),
    "excluded": ("caution", "Excluded from the trial ({}), so extrapolated"),
    "beyond trial": ("caution", "Beyond the trial's range ({}), so extrapolated"),
    "unsupported": ("failed", "Unlike anyone in the cohort, so not to be relied on: almost nobody had {}"),
}


def badge(eligibility: Eligibility) -> tuple[Tone, str]:
    tone, text = _BADGES[eligibility.status]
    return tone, text.format("; ".join(eligibility.reasons[:2]) + "; and more" * (len(eligibility.reasons) > 2))


def component_names(model: Model) -> tuple[str, str]:
    unchanged = "stays as before treatment" if model.profile.has_baseline else "the rest, as seen in the trial"
    return "responds as in routine care", unchanged


@dataclass(frozen=True)
class PatientWords:
    """Each property is one sentence or a few, for any view to place."""

    model: Model
    outlook: Outlook

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.model.profile)

    @property
    def arms(self) -> tuple[str, str]:
        return self.model.profile.arms

    @property
    def inputs(self) -> list[tuple[str, str]]:
        pairs = zip(self.model.profile.covariates, self.outlook.values, strict=True)
        return [(covariate.label, covariate.show(value)) for covariate, value in pairs]

    @property
    def badge(self) -> tuple[Tone, str]:
        return badge(self.outlook.eligibility)

    @property
    def warning(self) -> tuple[Tone, str] | None:
        return checks_warning(self.model)

    @property
    def counts(self) -> list[int]:
        return [in_100(chance.value) for chance in self.outlook.chances]

    @cached_property
    def _effect(self) -> Interval:
        """In the units shown. A yes/no effect is rounded so that it is the difference of the two counts."""
        effect = self.terms.scaled(self.outlook.effect)
        counted = (self.counts[1] - self.counts[0]) * (1 if self.outlook.goal.direction == "at least" else -1)
        if self.terms.is_binary and abs(counted - effect.value) <= 1:
            return Interval(counted, min(effect.low, counted), max(effect.high, counted))
        return effect

    @property
    def is_unclear(self) -> bool:
        return self.outlook.effect.low <= 0 <= self.outlook.effect.high

    def _size(self, value: float) -> str:
        return rounded(abs(value), self.terms.decimals(self._effect))

    def _change(self, value: float) -> str:
        """ "2.4 points lower", or "8 fewer in 100"."""
        if self.terms.is_binary:
            return f"{self._size(value)} {'fewer' if value < 0 else 'more'} in 100"
        return f"{self.terms.with_unit(self._size(value))} {'lower' if value < 0 else 'higher'}"

    @property
    def size(self) -> str:
        if self._size(self._effect.value) == self._size(0):
            return "Best estimate: no difference"
        event = f" have {self.terms.outcome}" * self.terms.is_binary
        return f"{self._change(self._effect.value)}{event} on {self.arms[1]}"

    @property
    def judgement(self) -> str:
        better, on_average = (self.model.profile.outcome.higher_is_better, " on average" * (not self.terms.is_binary))
        if is_unreliable(self.model, self.outlook.eligibility):
            return "Not to be relied on"
        if self.is_unclear:
            return f"The data cannot tell which is {'higher' if better is None else 'better'}{on_average}"
        if better is None:
            return "The difference is unlikely to be chance"
        return capitalised(f"{self.arms[(self._effect.value > 0) == better]} does better{on_average}")

    @property
    def headline(self) -> str:
        return f"{self.size}. {self.judgement}."

    @property
    def average(self) -> str:
        """The effect, with the uncertainty about it."""
        terms, effect, (control, treated) = self.terms, self._effect, self.arms
        subject = f"the number with {terms.outcome}" if terms.is_binary else f"the average {terms.outcome}"
        if self.is_unclear:
            limits = f"from {self._change(effect.low)} to {self._change(effect.high)}"
        else:
            near, far = sorted((effect.low, effect.high), key=abs)
            limits = f"from {self._size(near)} to {self._change(far)}"
        return (
            f"For people like you, {subject} {terms.when} could be {limits} on {treated} than on {control} "
            "(95% interval)."
        )

    @property
    def goal(self) -> str:
        return f"Goal: {self.terms.goal(self.outlook.goal)} {self.terms.when}."

    @property
    def reaching(self) -> str:
        (first, second), (control, treated) = self.counts, self.arms
        return (
            f"Of 100 people like you, {'about ' * (0 < first < 100)}{people(first)} reach this on {control} and "
            f"{people(second)} on {treated}; {people(100 - first)} and {people(100 - second)} do not."
        )

    @property
    def tallies(self) -> list[str]:
        return [f"{people(count)} in 100 reach the goal, {people(100 - count)} do not" for count in self.counts]

    @property
    def _count_limits(self) -> list[str]:
        return [f"{in_100(chance.low)} to {in_100(chance.high)}" for chance in self.outlook.chances]

    @property
    def count_doubt(self) -> str:
        first, second = self._count_limits
        return f"The true numbers could be {first} on {self.arms[0]}, and {second} on {self.arms[1]} (95% intervals)."

    @property
    def _ranges(self) -> list[str]:
        scale, decimals = self.model.profile.scale, self.terms.decimals(self._effect)
        show = scale.show if scale.is_discrete else lambda value: rounded(value, 0 if scale.whole_numbers else decimals)
        ranges = [f"{show(low)} to {show(high)}" for low, high in self.outlook.middle_ranges]
        return ranges if self.terms.is_worded else [self.terms.with_unit(text) for text in ranges]

    @property
    def spread(self) -> str:
        """How much people differ, which is not uncertainty about the average."""
        limit = "These figures cannot show how any one person would do on both treatments."
        if self.terms.is_binary:
            return f"Nobody can say which of the 100 you would be. {limit}"
        first, second = self._ranges
        return (
            f"People differ, even on one treatment. Of 100 like you, at least 80 end up in the range {first} on "
            f"{self.arms[0]}, and {second} on {self.arms[1]}. {limit}"
        )

    @property
    def table(self) -> list[tuple[str, list[str]]]:
        """Rows of a heading and a cell for each treatment."""
        rows = [
            ("Reach the goal, in 100", [people(count) for count in self.counts]),
            ("… which could be (95% interval)", self._count_limits),
            ("Do not reach it, in 100", [people(100 - count) for count in self.counts]),
        ]
        if not self.terms.is_worded and not self.terms.is_binary:
            means = [rounded(mean, self.terms.decimals(self._effect)) for mean in self.outlook.means]
            rows.append((f"Average {self.terms.outcome}", [self.terms.with_unit(mean) for mean in means]))
        return rows if self.terms.is_binary else [*rows, ("Range for the middle 80 in 100", self._ranges)]

    @property
    def difference(self) -> str:
        effect = self._effect
        return self.terms.signed(Interval(*(v / self.terms.factor for v in (effect.value, effect.low, effect.high))))

    @property
    def components(self) -> list[str]:
        """The legend of the mixtures; empty for a method whose curves have one part."""
        shares = [in_100(share) for share in self.outlook.responding_shares]
        if self.model.method in ("rct", "obs"):
            return []
        names = [capitalised(name) for name in component_names(self.model)]
        if self.model.evidence.weights.verdict != "passed":
            return names
        parts = zip(names, (shares, [100 - share for share in shares]), strict=True)
        return [f"{name} (about {first} and {second} in 100)" for name, (first, second) in parts]

    def compared_with(self, pinned: "PatientWords") -> str:
        changed = [
            f"{label} {old}" for (label, old), (_, new) in zip(pinned.inputs, self.inputs, strict=True) if old != new
        ]
        if not changed:
            return "Pinned. Now change a value to see what if."
        first, second = map(people, pinned.counts)
        return f"Pinned ({', '.join(changed)}): {pinned.size}; {first} and {second} in 100 reach the goal."

    @property
    def sources(self) -> list[str]:
        profile = self.model.profile
        files = (
            ("Trial", profile.trial_source, profile.trial_flow),
            ("Cohort", profile.cohort_source, profile.cohort_flow),
        )
        return [
            f"{name}: {source + '; ' if source else ''}{sum(flow.analysed):,} patients." for name, source, flow in files
        ]

    @property
    def provenance(self) -> str:
        return f"Method: {METHOD_NAMES[self.model.method]}. Model fingerprint: {self.model.fingerprint}."

    @property
    def note(self) -> str:
        """For the record."""
        lines = [
            f"Compared {self.arms[1]} with {self.arms[0]} using OCH. {self.model.profile.title}".strip(),
            "Entered: " + "; ".join(f"{label} {value}" for label, value in self.inputs) + ".",
            f"{self.badge[1]}.",
            f"{capitalised(self.terms.outcome)} {self.terms.when}: {self.headline}",
            f"Difference and 95% interval: {self.difference}.",
            f"{self.goal} {self.reaching}",
            *(self.warning[1:] if self.warning else ()),
            CAVEAT,
            " ".join([*self.sources, self.provenance]),
        ]
        return "\n".join(lines)
