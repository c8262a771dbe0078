"""What the checks of a time to an event found, in words."""

import numpy as np

from dashboard.wording.curve_match import MISMATCH
from dashboard.wording.findings import NEEDS_ROWS, Finding
from och_core import Model
from och_core.checks.survival_evidence import KaplanMeier, Panel, Patients, SurvivalCheck
from och_core.domain.follow_up import FollowUp

PANEL_NAMES: dict[Patients, str] = {
    "trial": "Trial",
    "cohort": "Cohort",
    "lower risk": "Trial: lower risk",
    "higher risk": "Trial: higher risk",
}
_GROUPS: dict[Patients, str] = {
    "trial": "the trial",
    "cohort": "the cohort",
    "lower risk": "the trial's lower-risk half",
    "higher risk": "the trial's higher-risk half",
}
_VISIBLE_GAP = 0.03


def survival_finding(model: Model) -> Finding:
    check = model.evidence.survival
    if check is None or (model.profile.reported and check.verdict == "passed"):
        return Finding.of(model, "curves", NEEDS_ROWS, detail="The curves' course over time is the cohort's.")
    if check.verdict == "passed":
        trial, other = check.panels[0], check.panels[0].arms[1]
        found = (
            f"{_figures(model, trial, 0, -1)} On {model.profile.arms[1]} it was {100 * other.observed[-1]:.0f}, and "
            f"they give {100 * other.predicted[-1]:.0f}."
        )
        return Finding.of(model, "curves", "Yes, within chance.", detail=found + _about_drop_out(check))
    missed = [(p, arm) for p in check.panels for arm in (0, 1) if p.arms[arm].verdict == check.verdict]
    panel, arm = max(missed, key=lambda miss: _gaps(miss[0].arms[miss[1]]).max())
    figures = _figures(model, panel, arm, int(_gaps(panel.arms[arm]).argmax()))
    advice = (
        "Look for many events recorded on one day, add any strong predictor that is missing, or choose a shorter "
        "horizon."
    )
    return Finding.of(model, "curves", MISMATCH[check.verdict], advice, figures + _about_drop_out(check))


def survival_explained(follow_up: FollowUp) -> str:
    estimator, competing = "Kaplan–Meier", ""
    if follow_up.has_competing:
        estimator = "one minus the Aalen–Johansen incidence"
        competing = f" Those whom {follow_up.competing_words} took first count as without the event, not as alive."
    return (
        f"Steps are what was observed ({estimator}, with 95% bands).{competing} Dashes are the average predicted curve "
        "of the same patients; for the cohort, before the trial corrects it. The cohort's two arms hold different "
        "kinds of patient, so the gap between them is not the effect. The curves were fitted to these patients, so a "
        "match shows that they can follow the data, and no more."
    )


def _gaps(arm: KaplanMeier) -> np.ndarray:
    return np.abs(arm.observed - arm.expected) * (arm.at_risk > 0)


def _figures(model: Model, panel: Panel, arm: int, at: int) -> str:
    follow_up, curves = model.profile.follow_up, panel.arms[arm]
    assert follow_up
    state = f"had not had {follow_up.event_words}" if follow_up.has_competing else f"were {follow_up.event_free_words}"
    return (
        f"In {_GROUPS[panel.patients]}, {100 * curves.observed[at]:.0f} in 100 on {model.profile.arms[arm]} "
        f"{state} at {follow_up.say(float(f'{panel.times[at]:.4g}'))}, and the curves give "
        f"{100 * curves.predicted[at]:.0f}."
    )


def _about_drop_out(check: SurvivalCheck) -> str:
    skewed = [
        _GROUPS[panel.patients]
        for panel in check.panels
        if any(np.any((np.abs(arm.predicted - arm.expected) > _VISIBLE_GAP) & (arm.at_risk > 0)) for arm in panel.arms)
    ]
    if not skewed:
        return ""
    return (
        f" In {skewed[0]}, those who left early differ from those who stayed. That moves the observed steps but "
        "not the predictions, and the verdict allows for it."
    )
