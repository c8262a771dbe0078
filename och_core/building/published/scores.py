"""A paper's result for a score, as independent figures on the cohort's scale."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from och_core.building.published.entries import Entry, Reading
from och_core.building.published.estimates import Estimate, about_interval, against_arms, alone, read_estimates
from och_core.building.published.score_arms import Arm, read_arms
from och_core.building.published.score_questions import about_level, about_spread, baseline_shift
from och_core.domain.reported import ARMS, Figure, compare


def read_score(entry: Entry) -> Reading:
    if not 1e-9 <= abs(entry.result.factor) <= 1e9:
        raise entry.problem("arms", f"The scores cannot be multiplied by {entry.result.factor:g}. Give another factor.")
    arms, notes = read_arms(entry)
    estimate = _difference(entry, arms)
    issues = [*about_interval(entry, estimate)] if estimate else []
    if not arms:
        assert estimate
        figure = alone(entry, estimate)
        return Reading((figure,), issues=(*issues, *about_level(entry, None, _implied_sd(entry, figure))))

    is_told = not any(math.isnan(arm.sd) for arm in arms)
    precise = estimate.figure if estimate and estimate.has_interval else None
    expected = _expected_sd(entry, precise)
    if not is_told and precise is None:
        notes += (f"The paper gives no spread of '{entry.name}', so it is taken to be the cohort's.",)
    sds = [arm.sd if is_told else _implied_sd(entry, precise) if precise else expected for arm in arms]
    if math.isnan(sds[0]):
        raise entry.problem("arms", f"Only the paper has '{entry.name}', so enter each arm's SD too, as in 12.9 (6.1).")
    printed = [Figure(name, arm.mean, sd * arm.errors) for name, arm, sd in zip(ARMS, arms, sds, strict=True)]
    figures = printed
    if estimate:
        doubts = against_arms(entry, estimate, compare("difference", *printed), min(arm.rounding for arm in arms))
        figures = _around(printed, precise) if precise and not doubts else printed
        issues += doubts

    level = float(np.mean([arm.mean for arm in arms]))
    out_of_place = about_level(entry, level, float(np.mean(sds)) if is_told else None)
    issues += out_of_place or (about_spread(entry, arms, expected) if is_told else [])
    shift, scale = baseline_shift(entry, entry.result.is_change), entry.profile.scale
    is_on_scale = entry.profile.trial_only or all(scale.low < figure.value + shift < scale.high for figure in figures)
    if out_of_place or not is_on_scale:
        # A change and a score differ between the arms alike, so that much can be used whichever they are.
        return Reading((compare("difference", *figures),), issues=tuple(issues), notes=notes)
    if shift:
        printed, figures = ([replace(f, value=f.value + shift) for f in each] for each in (printed, figures))
        how = "added to the paper's changes" if not scale.is_change else "subtracted from the paper's scores"
        notes += (f"A mean baseline of {abs(shift):.4g} is {how}, to match the cohort.",)
    are_own = all(arm.brackets == "SD" for arm in arms) and not shift
    own = (sds[0], sds[1]) if are_own or entry.profile.trial_only else None
    return Reading(tuple(figures), tuple(printed), own, tuple(issues), notes)


def _difference(entry: Entry, arms: Sequence[Arm]) -> Estimate | None:
    """A ratio of rates or of geometric means is one too, given the arms' figures."""
    estimates = {estimate.form: estimate for estimate in read_estimates(entry)}
    if "difference" in estimates:
        return estimates["difference"].times(entry.result.factor)
    ratio = estimates.get("rate_ratio") or estimates.get("risk_ratio")
    if ratio and arms and min(arm.mean for arm in arms) > 0:
        half, level = ratio.figure.value / 2, math.sqrt(arms[0].mean * arms[1].mean)
        # The same number of standard errors from no effect.
        return replace(ratio, figure=replace(ratio.figure, measure="difference")).times(
            level * (math.sinh(half) / half if half else 1.0)
        )
    if estimates and not arms:
        raise entry.problem(
            "estimate",
            f"'{entry.name}' is a score, of which a ratio alone says too little. Enter each arm's figure, or their "
            "difference. If the paper counts patients, make the outcome yes/no or a time to an event.",
        )
    return None


def _around(arms: Sequence[Figure], difference: Figure) -> list[Figure]:
    """Two figures with the arms' level and exactly the paper's difference, which counts each patient once."""
    implied = compare("difference", *arms)
    gap, stretch = difference.value - implied.value, difference.standard_error / implied.standard_error
    return [
        Figure(
            arm.measure,
            arm.value + side * gap * (arm.standard_error / implied.standard_error) ** 2,
            arm.standard_error * stretch,
        )
        for side, arm in zip((-1, 1), arms, strict=True)
    ]


def _implied_sd(entry: Entry, difference: Figure) -> float:
    return difference.standard_error / math.sqrt(sum(1 / patients for patients in entry.patients))


def _expected_sd(entry: Entry, difference: Figure | None) -> float:
    """The cohort's, of a change if the paper's is one. NaN if there is nothing to go by."""
    peers = entry.peers
    if entry.profile.trial_only:
        return _implied_sd(entry, difference) if difference else math.nan
    is_paired = entry.result.is_change and np.sum(peers.has_before & peers.has_after()) > 1
    return float(np.nanstd(peers.after - peers.before if is_paired else peers.after)) or entry.profile.scale.sd
