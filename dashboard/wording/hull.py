"""Whether the trial falls inside the hull, and can tell its weights apart, in words."""

import math

from dashboard.wording.findings import Finding
from dashboard.wording.quantities import listed
from och_core import Model
from och_core.checks.evidence import HullSide
from och_core.checks.observed import verdict_at

ANCHOR_NAMES = {"before": "Cohort before treatment", "zero": "Zero", "pooled": "Cohort, both arms"}
ANCHOR_WORDS = {"before": "as before", "zero": "zero", "pooled": "both arms' average"}
_SPANS = {
    "before": "between the cohort's before and after",
    "zero": "between zero and the cohort's outcome",
    "pooled": "between the cohort's overall average and that arm's own",
}


def hull_finding(model: Model) -> Finding:
    check = model.evidence.hull
    span = "between no risk and the cohort's" if model.profile.follow_up else _SPANS[check.anchor]
    hull = f"The hull is the range in which the method expects each treatment's true outcome: {span}."
    if check.verdict == "passed":
        verdict = "Yes, allowing that routine care may flatter a treatment."
        return Finding.of(model, "hull", verdict, detail=f"{hull} As far as the trial can tell, it lies inside.")
    arms = listed([name for name, side in zip(model.profile.arms, check.arms, strict=True) if _is_outside(side)])
    answer = "No" if check.verdict == "failed" else "Perhaps not"
    if arms:
        verdict, outside = f"{answer}: they differ on {arms}.", f" The trial lies outside it on {arms}."
    elif _is_outside(check.effect):
        verdict = f"{answer}: they differ on the gap between the treatments."
        outside = " The trial's difference between the treatments lies outside what it allows."
    else:
        verdict, outside = f"{answer}: in the records, the two groups differed before treatment.", ""
    apart = " The cohort's two arms already differed before treatment, as when sicker patients get one drug."
    verdict += " The trial has the last word." * (model.method == "robust")
    return Finding.of(model, "hull", verdict, _advice(model), hull + outside + apart * check.arms_started_apart)


def hull_explained(model: Model) -> str:
    what = "chances of no event by the horizon" if model.profile.follow_up else "averages"
    unreported = any(math.isnan(side.trial.value) for side in model.evidence.hull.arms)
    return (
        f"The shaded bars are the hull, and the trial's interval should touch them. All are {what} for patients like "
        "the trial's." + " The paper does not give each arm's own result, so the difference is compared." * unreported
    )


def weights_verdict(model: Model) -> str:
    check = model.evidence.weights
    meaning = " A weight is the true risk by the horizon as a share of the cohort's; one over 1 is shown as 1."
    if check.verdict == "passed":
        found = "The trial narrows both weights down."
    else:
        vaguest = max(zip(model.profile.arms, check.weights, strict=True), key=lambda arm: arm[1].high - arm[1].low)[0]
        found = (
            f"Many weights for {vaguest} fit the trial: it is small, or outcomes change little in the cohort. The "
            "intervals allow for this, but do not read much into the weights themselves."
        )
    return found + meaning * bool(model.profile.follow_up)


def _is_outside(side: HullSide) -> bool:
    """By the test, or as the picture shows it."""
    low, high = sorted((side.start, side.end))
    return verdict_at(side.excess) != "passed" or side.trial.high < low or side.trial.low > high


def _advice(model: Model) -> str:
    if model.method != "robust":
        return "Do not rely on a method that assumes the hull. Fit the recommended method instead."
    adjusts = "adjusts for where each patient started, and " * model.evidence.hull.arms_started_apart
    return (
        f"The recommended method {adjusts}lets the trial overrule the hull, but be more careful with excluded "
        "patients. Add any covariate that guides prescribing."
    )
