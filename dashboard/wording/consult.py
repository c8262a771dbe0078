"""What is said of a whole consult: the patient, how far to trust the results, and the note for the record."""

from collections.abc import Iterator
from dataclasses import dataclass

from dashboard.consult.state import Consult, choices
from dashboard.wording import study
from dashboard.wording.patient import PatientWords
from dashboard.wording.quantities import people
from dashboard.wording.status import Status, status
from och_core import Model
from och_core.checks.reliance import checks_warning
from och_core.model import OUTDATED
from och_core.once import once


@dataclass(frozen=True)
class ConsultWords:
    """`outcomes` are those on screen: one of the model's, or all."""

    model: Model
    consult: Consult
    outcomes: list[PatientWords]

    @property
    def arms(self) -> tuple[str, str]:
        return self.model.profile.arms

    @property
    def inputs(self) -> list[tuple[str, str, bool]]:
        """Each label and value, and whether the value is the patient's own."""
        entries = zip(self.model.sliders.covariates, self.consult.values, self.consult.entered, strict=True)
        return [(covariate.label, covariate.show(value), entered) for covariate, value, entered in entries]

    @once
    def status(self) -> Status:
        used = {covariate.name for words in self.outcomes for covariate in words.profile.covariates}
        entries = zip(self.model.sliders.covariates, self.consult.entered, strict=True)
        unset = [covariate.label for covariate, entered in entries if not entered and covariate.name in used]
        return status([words.outlook for words in self.outcomes], unset)

    @property
    def caveat(self) -> str:
        return study.caveat(self.model)

    @property
    def outdated(self) -> str:
        return OUTDATED if any(outcome.is_outdated for outcome in self.model.outcomes) else ""

    @property
    def sources(self) -> list[str]:
        """The patients behind the first outcome on screen, or the first that both files have."""
        return study.sources(min((words.profile for words in self.outcomes), key=lambda profile: profile.trial_only))

    @property
    def origin(self) -> str:
        return " ".join([*self.sources, study.provenance(self.model)])

    @property
    def what_if(self) -> str:
        """How the pinned patient differs. Empty while nothing does."""
        entries = zip(self.model.sliders.covariates, self.consult.pinned or (), self.consult.values, strict=True)
        return ", ".join(f"{c.label} {c.show(old)}" for c, old, new in entries if c.show(old) != c.show(new))

    def compared_with(self, pinned: PatientWords) -> str:
        if not self.what_if:
            return "Pinned. Now change a value to see what if."
        (first, second), counted = map(people, pinned.counts), pinned.terms.counted(pinned.counts[0])
        counts = f"{first} in 100 {counted} on {self.arms[0]}, and {second} on {self.arms[1]}"
        return f"Pinned ({self.what_if}): {pinned.size}; {counts}. {pinned.warning or ''}".strip()

    @property
    def note(self) -> str:
        """For the record, and so in a clinician's words."""
        entered = [f"{label} {value}" for label, value, is_own in self.inputs if is_own]
        unset = [f"{label} {value}" for label, value, is_own in self.inputs if not is_own]
        choice = choices(self.model.profile).get(self.consult.choice, "not recorded")
        opening = [
            f"Compared {self.arms[1]} with {self.arms[0]} using OCH. {self.model.profile.title}".strip(),
            f"Entered: {'; '.join(entered)}." * bool(entered),
            f"Not set, so the cohort's typical values were used: {'; '.join(unset)}." * bool(unset),
            str(self.status),
        ]
        closing = [f"Choice: {choice}.", self.caveat, self.origin, self.outdated]
        paragraphs = [opening, *map(self._on_record, self.outcomes), closing]
        return "\n\n".join("\n".join(filter(None, lines)) for lines in paragraphs)

    def _on_record(self, words: PatientWords) -> Iterator[str]:
        yield f"{words.terms.title} ({words.kind.lower()}): {words.headline}"
        yield f"Difference and 95% interval: {words.effect.signed}. {words.mismatch}".strip()
        yield f"{words.goal} {words.reaching}".strip()
        yield words.time_gained
        if words.warning and len(self.outcomes) > 1:
            yield str(words.warning)
        yield words.tipping.replace("people like you", "such patients")
        if checks := checks_warning(words.outlook.model):
            yield checks[1]
        yield words.limitation
