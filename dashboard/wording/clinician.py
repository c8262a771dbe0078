"""What the clinician is told besides: the intervals, who shows each difference, and what it rests on."""

from collections.abc import Iterator
from dataclasses import dataclass

from dashboard.consult.outlook import intervals
from dashboard.wording.conclusions import if_suggested
from dashboard.wording.patient import PatientWords
from dashboard.wording.quantities import capitalised, count_with_limits, listed, people, rounded
from dashboard.wording.status import standing
from dashboard.wording.tipping_point import tipping_sentences
from och_core.checks.conclusions import Conclusion, Ground
from och_core.checks.evidence import Interval
from och_core.checks.reliance import concerns, unchecked

Row = tuple[str, str]
_GROUNDS: dict[Ground, str] = {
    "unreliable": "Not to be relied on.",
    "not extrapolated": "From the trial alone, and not extrapolated.",
    "unclear": "The interval holds zero.",
    "too small": "Too small to favour either.",
    "offset": "The competing event may account for it.",
    "clear": "",
    "not asked": "Not checked in the trial alone.",
    "not judged": "No verdict: the spread of a rate depends on the length of follow-up.",
}
_STANDINGS = {
    "eligible": "Meets the trial's criteria, as they were entered.",
    "no criteria": "The trial's exclusion criteria were not entered.",
    "uncertain": "May have been excluded from the trial ({why}: not known).",
    "beyond trial": "Beyond the trial's range ({why}){so}.",
    "excluded": "Excluded from the trial ({why}){so}.",
    "unsupported": "Almost nobody in the cohort is alike in: {why}.",
}
_CHECKS = {"selection": "who got the treatment", "rehearsal": "extrapolating", "curves": "the curves' shape"}


@dataclass(frozen=True)
class ClinicianWords:
    words: PatientWords

    @property
    def rows(self) -> list[Row]:
        """For the page and the note alike."""
        rows = [
            *self.differences,
            ("Tipping point", self.tipping),
            ("Standing", self.standing),
            ("Checks", self.checks),
        ]
        return [(heading, text) for heading, text in rows if text]

    @property
    def differences(self) -> Iterator[Row]:
        words, outlook = self.words, self.words.outlook
        minus = f"{words.arms[1]} minus {words.arms[0]}"
        yield (
            "Difference",
            f"{words.effect.in_full}, {minus}. {self._ground(outlook.conclusion)} {self.mismatch}".strip(),
        )
        gain = "" if words.terms.is_binary else f" {words.gain.in_full}. {self._ground(outlook.goal_conclusion)}"
        yield words.terms.name if words.terms.is_binary else "Reach the goal", f"{self._on_each(words.chances)}.{gain}"
        if words.competing:
            yield capitalised(words.terms.competing), f"{self._on_each(self._competing)}. {words.competing.in_full}."
        if words.free_time and outlook.moment:
            gained = f"{words.free_time.difference.in_full} {words.free_time.state}, on average."
            yield "Time gained", f"{gained} {self._ground(outlook.moment.conclusion)}"

    @property
    def tipping(self) -> str:
        return tipping_sentences(self.words.outlook, self.words.detail, self.words.effect)

    @property
    def standing(self) -> str:
        outlook, trial_only = self.words.outlook, self.words.profile.trial_only
        why = "; ".join(reason.removeprefix("this ") for reason in outlook.eligibility.reasons)
        stands = _STANDINGS[standing(outlook)].format(why=why, so=", so extrapolated" * (not trial_only))
        if outlook.model.profile.none_in_trial:
            return " ".join([stands, *(note for note in outlook.model.notes if note.startswith("None of"))])
        return stands + " Only the trial recorded this outcome." * trial_only

    @property
    def checks(self) -> str:
        model, eligibility = self.words.outlook.model, self.words.outlook.eligibility
        found = [f"{capitalised(concern.text)}." for concern in concerns(model, eligibility)]
        if missing := unchecked(model, eligibility):
            found.append(f"Could not be checked: {listed([_CHECKS.get(check, check) for check in missing])}.")
        return " ".join(found)

    @property
    def mismatch(self) -> str:
        """Some of the paper's methods do not make the curves agree with the effect, and rounding must not hide it."""
        words = self.words
        if words.effect.separates(*(words.counts if words.terms.is_binary else words.means)):
            return ""
        return "This method works out the difference and each treatment's figures separately, so they do not add up."

    @property
    def table(self) -> list[tuple[str, list[str]]]:
        """Rows of a heading, and a cell for each treatment or one for their difference."""
        words, terms = self.words, self.words.terms
        rows = [
            (capitalised(f"{terms.filled()}, in 100"), [*map(count_with_limits, words.chances)]),
            (f"Difference, {words.arms[1]} minus {words.arms[0]}", [words.gain.signed]),
        ]
        if words.competing:
            rows.append((capitalised(f"{terms.competing}, in 100"), [*map(count_with_limits, self._competing)]))
        rest = [people(100 - count - other) for count, other in zip(words.counts, words.competing_counts, strict=True)]
        rows.append((f"{'Neither' if terms.competing else capitalised(terms.not_counted())}, in 100", rest))
        if terms.is_binary:
            return rows + (words.free_time.rows if words.free_time else [])
        if not terms.is_worded:
            means = [terms.with_unit(rounded(mean, words.effect.decimals)) for mean in words.means]
            rows.append((f"Average {terms.outcome}", means))
        return [*rows, ("Difference in the average", [words.effect.signed]), ("Middle 80 in 100", words.ranges)]

    @property
    def _competing(self) -> list[Interval]:
        moment = self.words.outlook.moment
        return [intervals(arm)[0] for arm in (moment and moment.competing) or ()]

    def _on_each(self, chances: list[Interval]) -> str:
        first, second = map(count_with_limits, chances)
        return f"{capitalised(first)} in 100 on {self.words.arms[0]}, and {second} on {self.words.arms[1]}"

    def _ground(self, conclusion: Conclusion) -> str:
        profile = self.words.profile
        witness = "The trial shows it." if profile.trial_only else "The trial's nearest patients show it too."
        witness = "The trial's paper shows it too." if profile.reported else witness
        return f"{_GROUNDS[conclusion.ground]} {witness if conclusion.confirmed else if_suggested(conclusion)}".strip()
