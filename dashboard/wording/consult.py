"""What is said of a whole consult: the patient, how far to trust the results, and the note for the record."""

from collections.abc import Iterator
from dataclasses import dataclass

from dashboard.consult.state import Consult
from dashboard.wording import study
from dashboard.wording.arms import choices, question
from dashboard.wording.clinician import ClinicianWords
from dashboard.wording.mixture_parts import parts_meaning
from dashboard.wording.notices import notices
from dashboard.wording.patient import PatientWords
from dashboard.wording.quantities import capitalised, spoken_label
from dashboard.wording.status import Status, doubts, status
from och_core import Model
from och_core.once import once


@dataclass(frozen=True)
class ConsultWords:
    """`outcomes` are those on screen: one of the model's, or all."""

    model: Model
    consult: Consult
    outcomes: list[PatientWords]

    @property
    def question(self) -> str:
        return question(self.model.profile.arms)

    @property
    def heading(self) -> str:
        """Over all outcomes. At a glance, the columns already name the treatments."""
        return capitalised(self.shared_time or "each result") if self.consult.view == "glance" else self.question

    @property
    def shared_time(self) -> str:
        """When the outcomes were measured, if all at one time."""
        first, *others = {words.terms.when for words in self.outcomes}
        return "" if others else first

    def gives_size(self, words: PatientWords) -> bool:
        """Where a view counts who reaches the goal, a remark on that takes the place of the average's size."""
        is_of_goal = self.consult.view in ("people", "words") and not words.terms.is_binary
        return self.consult.clinician or not (is_of_goal and words.remarks)

    @property
    def inputs(self) -> list[tuple[str, str, bool]]:
        """Each label and value, and whether the value is the patient's own."""
        entries = zip(self.model.sliders.covariates, self.consult.values, self.consult.entered, strict=True)
        return [(spoken_label(covariate), covariate.show(value), entered) for covariate, value, entered in entries]

    @once
    def status(self) -> Status:
        used = {covariate.name for words in self.outcomes for covariate in words.profile.covariates}
        entries = zip(self.model.sliders.covariates, self.consult.entered, strict=True)
        entered = [is_own for covariate, is_own in entries if covariate.name in used]
        return status([words.outlook for words in self.outcomes], entered, notices(self.model, self.consult.values))

    def beside(self, words: PatientWords) -> list[str]:
        """What to read with one outcome's headline, where the status is about several."""
        return words.remarks + [doubt for doubt in doubts(words.outlook) if doubt not in self.status.sentences]

    @property
    def what_if(self) -> str:
        """How the pinned patient differs. Empty while nothing does."""
        entries = zip(self.model.sliders.covariates, self.consult.pinned or (), self.consult.values, strict=True)
        return ", ".join(f"{spoken_label(c)} {c.show(old)}" for c, old, new in entries if c.show(old) != c.show(new))

    def compared_with(self, pinned: PatientWords) -> str:
        if not self.what_if:
            return "Pinned. Now change a value to see what if."
        return " ".join([f"Pinned ({self.what_if}):", pinned.headline, *self.beside(pinned)])

    @property
    def note(self) -> str:
        """For the record: all that the patient was told, and all that the clinician was."""
        model, (control, treated) = self.model, self.model.profile.arms
        entered = [f"{label} {value}" for label, value, is_own in self.inputs if is_own]
        unset = [f"{label} {value}" for label, value, is_own in self.inputs if not is_own]
        opening = [
            f"Compared {treated} with {control} using OCH. {model.profile.title}".strip(),
            f"Entered: {'; '.join(entered)}." * bool(entered),
            f"Not set, so the cohort's typical values were used: {'; '.join(unset)}." * bool(unset),
            *notices(model, self.consult.values),
        ]
        closing = [f"Choice: {choices(model.profile.arms).get(self.consult.choice, 'not recorded')}."]
        paragraphs = [
            opening,
            *map(_on_record, self.outcomes),
            [*closing, *study.background(model), study.outdated(model)],
        ]
        return "\n\n".join("\n".join(filter(None, lines)) for lines in paragraphs)


def _on_record(words: PatientWords) -> Iterator[str]:
    yield f"{words.terms.name} {words.terms.when} ({words.profile.outcome.kind})"
    yield " ".join([words.headline, *words.remarks])
    yield words.goal
    yield from (f"{heading}: {text}" for heading, text in ClinicianWords(words).rows)
    if not words.terms.is_binary:
        yield " ".join(f"{text}." for _, text in parts_meaning(words.outlook))
