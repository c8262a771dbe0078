"""Each check's verdict in words, with what to do next."""

import math
from collections.abc import Callable

from dashboard.wording.curve_match import curves_finding
from dashboard.wording.findings import NEEDS_ROWS, Finding
from dashboard.wording.findings import VERDICT_NAMES as VERDICT_NAMES
from dashboard.wording.hull import hull_finding
from dashboard.wording.quantities import Terms, capitalised, rounded, with_unit
from dashboard.wording.selection import selection_finding
from dashboard.wording.survival_checks import survival_finding
from och_core import Model
from och_core.checks.reliance import Check, grades
from och_core.domain.profile import Eligibility

NOT_PROOF = (
    "A clean check is not proof. For patients whom the trial excluded, the result still rests on assumptions that "
    "no data here can test."
)
BALANCE_EXPLAINED = (
    "Trial and cohort are expected to differ: that is what exclusions do. Gaps between the cohort's own arms show "
    "that doctors chose who got what. Those listed here are allowed for."
)
GROUP_NAMES = {"eligible": "Eligible", "excluded": "Excluded"}


def findings(model: Model) -> list[Finding]:
    """An outcome that only the trial recorded has none but the data's warnings."""
    in_words: dict[Check, Callable[[Model], Finding]] = {
        "hull": hull_finding,
        "selection": selection_finding,
        "rehearsal": rehearsal_finding,
        "overlap": overlap_finding,
        "curves": survival_finding if model.profile.follow_up else curves_finding,
        "data": _data_finding,
    }
    return [in_words[check](model) for check in grades(model)]


def trial_only(model: Model) -> str:
    return (
        f"Only the trial recorded {model.profile.outcome.name}, so its results come from the trial alone, and there "
        "is no cohort to check them against. They are not extrapolated: a patient whom the trial excluded is shown "
        "the result of the nearest patients that it had, and may fare quite differently."
    )


def overlap_finding(model: Model) -> Finding:
    check, (control, treated) = model.evidence.overlap, model.profile.arms
    whom = "those who stand in for the trial's patients" if model.profile.reported else "the trial's patients"
    detail = (
        f"The cohort has people like {check.covered[0]:.0%} of {whom} on {control}, and like {check.covered[1]:.0%} "
        f"on {treated}."
    )
    if check.verdict == "passed":
        return Finding.of(model, "overlap", "Yes: they have similar people on both treatments.", detail=detail)
    least, arm = min(zip(check.covered, model.profile.arms, strict=True))
    advice = (
        "Check that both files use the same units. Otherwise find a broader cohort, or add a rule that removes those "
        "patients from the trial."
    )
    return Finding.of(model, "overlap", f"Not all: for {1 - least:.0%}, nobody alike got {arm}.", advice, detail)


def rehearsal_finding(model: Model) -> Finding:
    check, terms = model.evidence.rehearsal, Terms(model.profile)
    if check is None:
        too_small = "This could not be checked: the trial is too small to hide a part of it."
        detail = "A rehearsal hides the patients at one edge of the trial, and predicts their effect from the rest."
        return Finding.of(model, "rehearsal", NEEDS_ROWS if model.profile.reported else too_small, detail=detail)
    verdict = {
        "passed": "Yes, in a rehearsal: a hidden part of the trial was predicted within chance.",
        "caution": "Perhaps not: in a rehearsal, a hidden part of the trial was only just predicted.",
        "failed": "No: in a rehearsal, a hidden part of the trial was predicted wrongly.",
    }[check.verdict]
    advice = {
        "passed": "Note how wide the intervals are: a small trial can hide a real gap.",
        "caution": "The effect may change in a way that the cohort does not show. Take care with excluded patients.",
        "failed": "The effect changes in a way that the cohort does not show. Do not rely on it for excluded patients.",
    }[check.verdict]
    detail = (
        f"With {check.hidden:,} patients hidden ({check.edge}), the recommended method predicted an effect of "
        f"{terms.signed(check.predicted)} for them. They showed {terms.signed(check.observed)}."
    )
    return Finding.of(model, "rehearsal", verdict, advice, detail)


def _data_finding(model: Model) -> Finding:
    count = len(model.warnings)
    verdict = f"Perhaps not: the set-up left {count} warning{'s' * (count > 1)}."
    return Finding.of(model, "data", verdict, "Mend what is wrong in the set-up or the files, and fit again.")


def patient_cover(eligibility: Eligibility) -> str:
    if eligibility.status == "unsupported":
        return (
            f"The patient on screen is not covered: almost nobody in the cohort had {'; '.join(eligibility.reasons)}."
        )
    return "The patient on screen is covered: the cohort has similar patients on both treatments."


def balance_table(model: Model) -> dict[str, dict[str, str]]:
    headings = ("Trial", "Cohort", *(f"Cohort on {arm}" for arm in model.profile.arms))

    def cell(value: float, is_share: bool) -> str:
        return "not recorded" if math.isnan(value) else f"{value:.0%}" if is_share else f"{float(f'{value:.3g}'):,g}"

    return {
        capitalised(row.label): {
            heading: cell(value, row.is_share)
            for heading, value in zip(headings, (row.trial, row.cohort, *row.cohort_arms), strict=True)
        }
        for row in model.evidence.overlap.balance
    }


def comparison_in_brief(model: Model) -> str:
    """Of the excluded, if they can be relied on: it is for them that the sources part."""
    groups = [group for group in model.evidence.comparisons if not group.is_unreliable]
    if not groups:
        return "The records have too few similar patients on both treatments to compare."
    group, terms = groups[-1], Terms(model.profile)
    effects = [terms.scaled(each) for each in (group.trial_only, group.cohort_only, group.selected or group.combined)]
    trial, cohort, result = (rounded(effect.value, terms.decimals(effects[-1]), True) for effect in effects)
    result = with_unit(result, terms.difference_unit)
    control, treated = model.profile.arms
    return f"For the {group.group}, {treated} minus {control}: trial {trial}, records {cohort}, this study {result}."


def comparison_in_words(model: Model) -> str:
    terms, sentences = Terms(model.profile), []
    combination = "both together" if model.method == "robust" else model.method
    for group in model.evidence.comparisons:
        sentences.append(
            f"For the cohort's {group.patients:,} {group.group} patients, the trial alone gives an effect of "
            f"{terms.signed(group.trial_only)}, the cohort alone {terms.signed(group.cohort_only)}, and "
            f"{combination} {terms.signed(group.selected or group.combined)}."
        )
        if group.is_unreliable:
            sentences.append(
                f"Do not rely on these three: for {group.unsupported:.0%} of the {group.group}, the cohort has nobody "
                "alike on one of the treatments."
            )
    advice = (
        "For eligible patients, expect the combined estimate to agree with the trial. For excluded ones, the "
        "trial alone can only extend its own trends: the more the three differ, the more rests on the assumptions."
    )
    return " ".join([*sentences, advice])
