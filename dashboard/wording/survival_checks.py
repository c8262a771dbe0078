"""What the checks of a time to an event found, in words."""

import numpy as np

from dashboard.wording.findings import Finding
from och_core import Model
from och_core.checks.survival_evidence import KaplanMeier, Panel, Patients, SurvivalCheck
from och_core.domain.follow_up import NOT_MODELLED

PANEL_NAMES: dict[Patients, str] = {
    "trial": "Trial",
    "cohort": "Cohort",
    "lower risk": "Trial: lower risk",
    "higher risk": "Trial: higher risk",
}
_QUESTION = "Do the curves match what happened?"
KAPLAN_MEIER_EXPLAINED = (
    "Steps are what was observed (Kaplan–Meier, with 95% bands). Dashes are the average predicted curve of the same "
    "patients; for the cohort, before the trial corrects it. The cohort's two arms hold different kinds of patient, "
    "so the gap between them is not the effect. The curves were fitted to these patients, so a match shows that "
    f"they can follow the data, and no more. {NOT_MODELLED}"
)
HULL_EXPLAINED = (
    "Everyone starts without the event. The shaded bars are the hull: a true risk between none and the cohort's. The "
    "trial's interval should touch them. All are chances of no event by the horizon, for patients like the trial's."
)
WEIGHTS_EXPLAINED = "A weight is the true risk by the horizon as a share of the cohort's. One over 1 is shown as 1."
_GROUPS: dict[Patients, str] = {
    "trial": "the trial",
    "cohort": "the cohort",
    "lower risk": "the trial's lower-risk half",
    "higher risk": "the trial's higher-risk half",
}
_VISIBLE_GAP = 0.03


def survival_check(model: Model) -> SurvivalCheck:
    check = model.evidence.survival
    assert check, "Only a time to an event has this check."
    return check


def survival_finding(model: Model) -> Finding:
    check = survival_check(model)
    if check.verdict == "passed":
        trial, other = check.panels[0], check.panels[0].arms[1]
        found = (
            f"Yes, within chance. {_figures(model, trial, 0, -1)} On {model.profile.arms[1]} it was "
            f"{100 * other.observed[-1]:.0f}, and they give {100 * other.predicted[-1]:.0f}."
        )
        return Finding(_QUESTION, "passed", found + _about_drop_out(check), "Nothing.")
    missed = [(p, arm) for p in check.panels for arm in (0, 1) if p.arms[arm].verdict == check.verdict]
    panel, arm = max(missed, key=lambda miss: _gaps(miss[0].arms[miss[1]]).max())
    figures = _figures(model, panel, arm, int(_gaps(panel.arms[arm]).argmax()))
    return Finding(
        _QUESTION,
        check.verdict,
        f"{'No' if check.verdict == 'failed' else 'Not quite'}. {figures}{_about_drop_out(check)}",
        "Do not quote chances for times near that one. Look for many events recorded on one day, add any strong "
        "predictor that is missing, or choose a shorter horizon.",
    )


def _gaps(arm: KaplanMeier) -> np.ndarray:
    return np.abs(arm.observed - arm.expected) * (arm.at_risk > 0)


def _figures(model: Model, panel: Panel, arm: int, at: int) -> str:
    follow_up, curves = model.profile.follow_up, panel.arms[arm]
    assert follow_up
    return (
        f"In {_GROUPS[panel.patients]}, {100 * curves.observed[at]:.0f} in 100 on {model.profile.arms[arm]} were "
        f"{follow_up.event_free_words} at {follow_up.say(float(f'{panel.times[at]:.4g}'))}, and the curves give "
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
