"""Each check's verdict in words, with what to do next."""

import math

from dashboard.wording.curve_match import curves_finding
from dashboard.wording.findings import VERDICT_NAMES as VERDICT_NAMES
from dashboard.wording.findings import Finding as Finding
from dashboard.wording.quantities import Terms, capitalised
from dashboard.wording.survival_checks import survival_finding
from och_core import Model
from och_core.domain.profile import Eligibility

NOT_PROOF = (
    "A clean check is not proof. The checks can only look where the trial has patients; for those it excluded, "
    "the result rests on assumptions that no data here can test."
)
HULL_EXPLAINED = (
    "The shaded bars are the hull: the range in which the method expects each treatment's true outcome. The "
    "trial's interval should touch them. All are averages for patients like the trial's."
)
BALANCE_EXPLAINED = (
    "Trial and cohort are expected to differ: that is what exclusions do. Gaps between the cohort's own arms show "
    "that doctors chose who got what. Those listed here are allowed for; any that went unrecorded are not."
)
GROUP_NAMES = {"eligible": "Eligible", "excluded": "Excluded"}
_HULL_SPANS = {
    "before": "between the cohort's before and after",
    "zero": "between zero and the cohort's outcome",
    "pooled": "between the cohort's overall average and that arm's own",
}
ANCHOR_NAMES = {"before": "Cohort before treatment", "zero": "Zero", "pooled": "Cohort, both arms"}
ANCHOR_WORDS = {"before": "as before", "zero": "zero", "pooled": "both arms' average"}


def findings(model: Model) -> list[Finding]:
    """There are none for an outcome that only the trial recorded."""
    if model.profile.trial_only:
        return []
    curves = survival_finding if model.evidence.survival else curves_finding
    checks = (hull_finding, curves, weights_finding, overlap_finding, rehearsal_finding)
    return [check(model) for check in checks]


def trial_only(model: Model) -> str:
    return (
        f"Only the trial recorded {model.profile.outcome.name}, so its results come from the trial alone, and there "
        "is no cohort to check them against. They are not extrapolated: a patient whom the trial excluded is shown "
        "the result of the nearest patients that it had, and may fare quite differently."
    )


def hull_finding(model: Model) -> Finding:
    check, question = model.evidence.hull, "Does the trial fall inside the hull?"
    span = "between no risk and the cohort's" if model.profile.follow_up else _HULL_SPANS[check.anchor]
    if check.verdict == "passed":
        verdict = f"Yes, as far as the trial can tell: it lies {span}."
        return Finding(question, "passed", verdict, "Nothing.")
    sides = zip(
        (*model.profile.arms, "the difference between the treatments"), (*check.arms, check.effect), strict=True
    )
    worst = max(sides, key=lambda side: side[1].excess)[0]
    verdict = f"{'No' if check.verdict == 'failed' else 'Perhaps not'}: for {worst}, the trial is not {span}."
    if check.arms_started_apart:
        verdict += " The cohort's two arms already differed before treatment, as when sicker patients get one drug."
    return Finding(question, check.verdict, verdict, _hull_advice(model))


def _hull_advice(model: Model) -> str:
    if model.method != "robust":
        return "Do not rely on a method that assumes the hull. Fit the recommended method instead."
    adjusts = "adjusts for where each patient started, and " * model.evidence.hull.arms_started_apart
    return (
        f"The recommended method {adjusts}lets the trial overrule the hull, but be more careful with excluded "
        "patients. Add any covariate that guides prescribing."
    )


def weights_finding(model: Model) -> Finding:
    check, question = model.evidence.weights, "Can the trial tell the weights apart?"
    if check.verdict == "passed":
        return Finding(question, "passed", "Yes: it narrows both weights down.", "Nothing.")
    vaguest = max(zip(model.profile.arms, check.weights, strict=True), key=lambda arm: arm[1].high - arm[1].low)[0]
    return Finding(
        question,
        check.verdict,
        f"Not well: many weights for {vaguest} fit the trial. It is small, or outcomes change little in the cohort.",
        "The intervals allow for this. Do not read much into the weights themselves.",
    )


def overlap_finding(model: Model) -> Finding:
    check, (control, treated) = model.evidence.overlap, model.profile.arms
    return Finding(
        "Do both arms of the cohort cover the trial's patients?",
        check.verdict,
        f"{'Yes' if check.verdict == 'passed' else 'Not all'}: the cohort has people like {check.covered[0]:.0%} of "
        f"them on {control}, and like {check.covered[1]:.0%} on {treated}.",
        "Nothing."
        if check.verdict == "passed"
        else "Check that both files use the same units. Otherwise find a broader cohort, or add a rule that "
        "removes those patients from the trial.",
    )


def rehearsal_finding(model: Model) -> Finding:
    check, question = model.evidence.rehearsal, "Does extrapolation work in a rehearsal?"
    if check is None:
        return Finding(question, "caution", "Not tested: the trial is too small to hide a part.", "Use a larger trial.")
    terms = Terms(model.profile)
    agreement = {"passed": "They agree within chance", "caution": "They barely agree", "failed": "They disagree"}
    return Finding(
        question,
        check.verdict,
        f"With {check.hidden:,} patients hidden ({check.edge}), the recommended method predicted an effect of "
        f"{terms.signed(check.predicted)} for them. They showed {terms.signed(check.observed)}. "
        f"{agreement[check.verdict]}.",
        "Nothing, but note how wide the intervals are: a small trial can hide a real gap."
        if check.verdict == "passed"
        else "The effect changes in a way that the cohort does not show. Do not rely on results for excluded patients.",
    )


def patient_cover(eligibility: Eligibility) -> str:
    if eligibility.status == "unsupported":
        return f"Not covered: almost nobody in the cohort had {'; '.join(eligibility.reasons)}."
    return "Covered: the cohort has similar patients on both treatments."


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
