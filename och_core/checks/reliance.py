"""What each check means for a study and for a patient. Every page, list and report takes it from here.

One rule keeps them in step: "failed" means that a result is not to be relied on, and nothing else does.
"""

from typing import Literal, NamedTuple, Protocol

from och_core.checks.evidence import Evidence, Verdict, worst_of
from och_core.domain.profile import Eligibility, Profile

Check = Literal["hull", "selection", "rehearsal", "overlap", "curves", "data"]
Grade = Literal[Verdict, "unchecked"]
# These test what is carried beyond the trial, so they say nothing of a patient who would have been in it.
_BEYOND_THE_TRIAL: tuple[Check, ...] = ("selection", "rehearsal")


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
    """What a check that did not pass means for a result, with a clause for the clinician."""

    check: Check
    verdict: Verdict
    text: str


def reliance(model: Checked, eligibility: Eligibility) -> Verdict:
    """How far to rely on the result of a patient who stands so. "passed" needs a known place in the trial."""
    if eligibility.status == "unsupported":
        return "failed"
    was_in_trial = eligibility.status == "eligible" and bool(model.profile.rules)
    return worst_of(["passed" if was_in_trial else "caution", *(c.verdict for c in concerns(model, eligibility))])


def is_unreliable(model: Checked, eligibility: Eligibility) -> bool:
    """Whether this patient's result must not be said to favour either treatment."""
    return reliance(model, eligibility) == "failed"


def has_unreliable_counts(model: Checked) -> bool:
    """Whether the curves, and so every count in 100, are not to be relied on. A score's average may still be."""
    return not model.profile.trial_only and _curves_verdict(model.evidence) == "failed"


def concerns(model: Checked, eligibility: Eligibility | None = None) -> list[Concern]:
    """Everything that the reader of this patient's result must know, or else of any patient's.

    The weights' check is not among them: the intervals allow for vague weights.
    """
    found = [] if model.profile.trial_only else [judge(model) for judge in _JUDGES]
    if count := len(model.warnings):
        found.append(Concern("data", "caution", f"the data have {count} warning{'s' * (count > 1)}"))
    return [concern for concern in found if concern and _bears_on(concern.check, eligibility)]


def unchecked(model: Checked, eligibility: Eligibility | None = None) -> list[Check]:
    """The checks that bear on this patient, or on any, and could not run. They are neither passed nor held against."""
    return [check for check, grade in grades(model).items() if grade == "unchecked" and _bears_on(check, eligibility)]


def grades(model: Checked) -> dict[Check, Grade]:
    """Every check of the study, by what it means for those on whom it bears. The data are listed only if in doubt."""
    doubts: dict[Check, Grade] = {concern.check: concern.verdict for concern in concerns(model)}
    if model.profile.trial_only:
        return doubts
    evidence = model.evidence
    has_run: dict[Check, bool] = {
        "hull": True,
        "selection": bool(evidence.selection and evidence.selection.verdict),
        "rehearsal": evidence.rehearsal is not None,
        "overlap": True,
        "curves": _curves_verdict(evidence) is not None and model.profile.reported is None,
    }
    return {check: doubts.pop(check, "passed" if ran else "unchecked") for check, ran in has_run.items()} | doubts


def checks_warning(model: Checked, eligibility: Eligibility | None = None) -> tuple[Verdict, str] | None:
    """The `concerns` in one line."""
    if not (found := concerns(model, eligibility)):
        return None
    return worst_of(concern.verdict for concern in found), f"Checks: {'; '.join(concern.text for concern in found)}."


def _bears_on(check: Check, eligibility: Eligibility | None) -> bool:
    return check not in _BEYOND_THE_TRIAL or eligibility is None or eligibility.status != "eligible"


def _takes_the_cohorts_word(model: Checked) -> bool:
    return model.method not in ("robust", "rct")


def _curves_verdict(evidence: Evidence) -> Verdict | None:
    check = evidence.curves or evidence.survival
    return check.verdict if check else None


def _hull(model: Checked) -> Concern | None:
    if (verdict := model.evidence.hull.verdict) == "passed":
        return None
    if verdict == "failed" and _takes_the_cohorts_word(model):
        return Concern("hull", "failed", f"the trial falls outside the hull, so do not rely on {model.method}")
    leaning = ", so this leans on the trial" * (model.method == "robust")
    return Concern("hull", "caution", f"trial and cohort disagree{leaning}")


def _selection(model: Checked) -> Concern | None:
    check, chosen = model.evidence.selection, "among the excluded, the treated differed from the untreated"
    if check is None or check.verdict is None or check.verdict == "passed" or model.method == "rct":
        return None
    if _takes_the_cohorts_word(model):
        return Concern("selection", "failed", f"{chosen}, which {model.method} ignores")
    return Concern("selection", check.verdict, f"{chosen}, perhaps in more than was recorded")


def _rehearsal(model: Checked) -> Concern | None:
    if (check := model.evidence.rehearsal) is None or check.verdict == "passed":
        return None
    return Concern("rehearsal", check.verdict, "a rehearsal of extrapolating missed")


def _overlap(model: Checked) -> Concern | None:
    """Never more than a caution: a patient whom the cohort does not cover is marked as that."""
    if (verdict := model.evidence.overlap.verdict) == "passed":
        return None
    how_many = "many" if verdict == "failed" else "some"
    return Concern("overlap", "caution", f"the cohort lacks {how_many} kinds of trial patient")


def _curves(model: Checked) -> Concern | None:
    if (verdict := _curves_verdict(model.evidence)) in (None, "passed"):
        return None
    if verdict == "caution":
        return Concern(
            "curves", "caution", "the curves may not match the trial's outcomes, so take the chances as rough"
        )
    # A score's average does not rest on its curve's shape. Of a yes/no or a time, the chances are all there is.
    text = "the curves do not match the trial's outcomes, so do not rely on them or on the chances"
    return Concern("curves", "failed" if model.profile.scale.type == "binary" else "caution", text)


_JUDGES = (_hull, _curves, _overlap, _rehearsal, _selection)
