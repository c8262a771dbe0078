"""What the checks mean for someone who reads a result, wherever it is shown or sent."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, Protocol

from och_core.checks.evidence import Evidence, Verdict, worst_of
from och_core.domain.profile import Eligibility, Profile

_CURVES_CONCERNS = {
    "caution": "the curves may not match the trial's outcomes, so take the chances as rough",
    "failed": "the curves do not match the trial's outcomes, so do not rely on them or on the chances",
}


class Checked(Protocol):
    """What is read here of a `Model`, which is built on the checks."""

    @property
    def method(self) -> str: ...
    @property
    def profile(self) -> Profile: ...
    @property
    def evidence(self) -> Evidence: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...


class Concern(NamedTuple):
    """A check that did not pass, in a clause for the clinician."""

    check: Literal["hull", "overlap", "rehearsal", "curves", "data"]
    verdict: Verdict
    text: str


def _is_refuted(model: Checked) -> bool:
    """The cohort contradicts the trial, and the method takes the cohort's word."""
    return model.evidence.hull.verdict == "failed" and model.method not in ("robust", "rct")


def is_unreliable(model: Checked, eligibility: Eligibility) -> bool:
    """Whether this patient's result must not be said to favour either treatment."""
    if model.profile.trial_only:
        return eligibility.status == "unsupported"
    rehearsal = model.evidence.rehearsal
    return (
        eligibility.status == "unsupported"
        or _is_refuted(model)
        or (rehearsal is not None and rehearsal.verdict == "failed" and eligibility.status != "eligible")
    )


def concerns(model: Checked) -> list[Concern]:
    """Everything that someone reading a patient's result must know.

    The weights' check is not among them: where it matters, `Densities.stays_as_before` withholds the counts.
    """
    found = [] if model.profile.trial_only else list(_failed_checks(model))
    if count := len(model.warnings):
        found.append(Concern("data", "caution", f"the data have {count} warning{'s' * (count > 1)}"))
    return found


def _failed_checks(model: Checked) -> Iterator[Concern]:
    evidence = model.evidence
    if _is_refuted(model):
        yield Concern("hull", "failed", f"the trial falls outside the hull, so do not rely on {model.method}")
    elif evidence.hull.verdict != "passed":
        leaning = ", so this leans on the trial" * (model.method == "robust")
        yield Concern("hull", "caution", f"trial and cohort disagree{leaning}")
    if (curves := evidence.curves or evidence.survival) and curves.verdict != "passed":
        yield Concern("curves", curves.verdict, _CURVES_CONCERNS[curves.verdict])
    if evidence.overlap.verdict != "passed":
        yield Concern("overlap", evidence.overlap.verdict, "the cohort lacks some kinds of trial patient")
    if evidence.rehearsal and evidence.rehearsal.verdict != "passed":
        yield Concern("rehearsal", evidence.rehearsal.verdict, "a rehearsal of extrapolating missed")


def checks_warning(model: Checked) -> tuple[Verdict, str] | None:
    """The `concerns` in one line."""
    if not (found := concerns(model)):
        return None
    return worst_of(concern.verdict for concern in found), f"Checks: {'; '.join(concern.text for concern in found)}."
