"""The form in which every check is put into words."""

from dataclasses import dataclass

from och_core import Model
from och_core.checks.reliance import Check, Grade, grades

VERDICT_NAMES: dict[Grade, str] = {
    "passed": "Passed",
    "caution": "Caution",
    "failed": "Failed",
    "unchecked": "Not checked",
}
NEEDS_ROWS = "This could not run: it needs the trial's rows, and there is only its paper."
OLD_FILE = "This could not be checked: an earlier release fitted the study."
FIT_AGAIN = "Fit the study again from its two files."
_QUESTIONS: dict[Check, str] = {
    "hull": "Do the trial and the records agree?",
    "selection": "Who got the treatment?",
    "rehearsal": "Does predicting beyond the trial work?",
    "overlap": "Do the records cover the trial's patients?",
    "curves": "Do the curves match what happened?",
    "data": "Are the data in order?",
}


@dataclass(frozen=True)
class Finding:
    """`verdict` is one line in a doctor's words. The figures and the method's own terms are left to `detail`."""

    check: Check
    tone: Grade
    verdict: str
    advice: str = ""
    detail: str = ""

    @classmethod
    def of(cls, model: Model, check: Check, verdict: str, advice: str = "", detail: str = "") -> "Finding":
        """The tone is never chosen here, so that it is the one that reaches the patient."""
        return cls(check, grades(model)[check], verdict, advice, detail)

    @property
    def question(self) -> str:
        return _QUESTIONS[self.check]
