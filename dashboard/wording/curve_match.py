"""The check of the curves, in words."""

from dashboard.wording.findings import FIT_AGAIN, NEEDS_ROWS, OLD_FILE, Finding
from dashboard.wording.quantities import Terms, in_100, people
from och_core import Model
from och_core.checks.evidence import ArmCurves, CurvesCheck, Miss

MISMATCH = {
    "caution": "Perhaps not: take the curves and the counts in 100 as rough.",
    "failed": "No: do not rely on the curves or the counts in 100.",
}
EXPLAINED = (
    "The bars are what became of the trial's patients, and the line is the average of the curves drawn for those "
    "same patients. The bars should follow the line, give or take chance."
)
EXPLAINED_BY_LEVEL = (
    "The bars are what became of the trial's patients, and the marks are what was predicted for those same "
    "patients. The bars should end near the marks, give or take chance."
)
TENTHS_EXPLAINED = (
    "An average can hide errors that cancel out. So each patient's own curve is cut into ten equally likely "
    "slices, and about 10 in 100 patients should have ended in each."
)


def curves_finding(model: Model) -> Finding:
    check = model.evidence.curves
    if model.profile.reported:
        detail = "A paper cannot show whether the outcomes have one hump or two. The curves' shape is the cohort's."
        return Finding.of(model, "curves", NEEDS_ROWS, detail=detail)
    if check is None:
        return Finding.of(model, "curves", OLD_FILE, FIT_AGAIN, "It could draw two humps where the trial shows one.")
    if check.verdict == "passed":
        return Finding.of(model, "curves", "Yes, as far as the trial can tell.", detail=_ranges(model, check))
    name, worst = max(zip(model.profile.arms, check.arms, strict=True), key=lambda arm: _gravity(arm[1], check))
    remedy = (
        "Look for a covariate that is missing, or outcomes that the two files measured differently."
        if model.method == "robust"
        else "Fit the recommended method, which lets the trial decide the curves' shape."
    )
    return Finding.of(model, "curves", MISMATCH[check.verdict], remedy, f"On {name}, {_miss(model, check, worst)}.")


def _gravity(arm: ArmCurves, check: CurvesCheck) -> tuple[bool, float]:
    return arm.verdict == check.verdict, max(arm.worst_bins.size, arm.worst_tenths.size)


def _ranges(model: Model, check: CurvesCheck) -> str:
    if model.profile.scale.is_discrete:
        return ""
    control, treated = (
        f"{in_100(arm.within_80)} on {name}" for name, arm in zip(model.profile.arms, check.arms, strict=True)
    )
    return f"Of every 100 patients, 80 should end within their own likely range: {control} did, and {treated}."


def _miss(model: Model, check: CurvesCheck, arm: ArmCurves) -> str:
    """A stretch of outcomes is easier to picture than one of ranks, so it is named if it is nearly as bad."""
    if model.profile.scale.type == "binary" or arm.worst_bins.size >= 0.7 * arm.worst_tenths.size:
        miss, where = arm.worst_bins, _stretch(model, check, arm.worst_bins)
    else:
        miss = arm.worst_tenths
        where = f"ended between centiles {10 * miss.start} and {10 * miss.stop} of their own curve"
    observed, predicted = (people(in_100(share)) for share in (miss.observed, miss.predicted))
    return f"{observed} in 100 of the trial's patients {where}, where the curves expect {predicted}"


def _stretch(model: Model, check: CurvesCheck, miss: Miss) -> str:
    scale, terms = model.profile.scale, Terms(model.profile)
    if scale.is_discrete:
        first, last = scale.levels[miss.start], scale.levels[miss.stop - 1]
        if scale.type == "binary":
            return f"had {terms.level(first)}"
        return f"ended at {scale.show(first)}" + f" to {scale.show(last)}" * (last != first)
    start, end = (f"{check.edges[edge]:,.6g}" for edge in (miss.start, miss.stop))
    if miss.start == 0:
        return f"ended below {terms.with_unit(end)}"
    if miss.stop == len(check.edges) - 1:
        return f"ended above {terms.with_unit(start)}"
    return f"ended between {start} and {terms.with_unit(end)}"
