"""The methods and their weights, in words."""

from dashboard.wording.quantities import capitalised, in_100
from och_core import Model

_METHODS = {
    "robust": (
        "recommended",
        "The cohort, adjusted and then calibrated on the trial, which can overrule it. Any size.",
    ),
    "och2": ("the paper's hull", "As published. Wrong if the truth is outside the cohort's before and after."),
    "och1": ("hull, one time step", "As och2, with zero in place of the outcome before treatment."),
    "unc2": ("unbounded hull", "As och2, but the weights may leave 0 to 1."),
    "unc1": ("unbounded, one time step", "As och1, but the weights may leave 0 to 1."),
    "rct": ("trial only", "Ignores the cohort, so it has to guess beyond the trial's patients."),
    "obs": ("cohort only", "Ignores the trial, so it takes the cohort's confounding at face value."),
    "olt": ("cohort, rescaled", "The cohort's effect, stretched and shifted to fit the trial's."),
    "2step": ("cohort, plus a line", "The cohort's effect, with a linear correction from the trial."),
    "cdd": ("difference in differences", "Compares the change in the cohort's two arms. Ignores the trial."),
    "sdd": ("synthetic difference in differences", "As cdd, with each term reweighted to fit the trial."),
}
METHOD_NAMES = {method: f"{method} ({name})" for method, (name, _) in _METHODS.items()}
METHOD_NOTES = {
    method: note + " It ignores any columns to adjust for." * (method != "robust")
    for method, (_, note) in _METHODS.items()
}


def ignores_adjusters(model: Model) -> str:
    """Empty unless there are columns to adjust for, which the paper's methods, being exact, leave out."""
    is_ignored = model.profile.adjusters and model.method != "robust"
    return f"The method {model.method} ignores the columns to adjust for." if is_ignored else ""


def weights_in_words(model: Model) -> list[str]:
    if model.profile.trial_only:
        return ["Only the trial recorded this outcome, so it has no hull and no weights."]
    if model.weights is None:
        return [f"This method has no hull, and so no weights. {METHOD_NOTES[model.method]}"]
    uses_before = model.profile.has_baseline and model.method not in ("och1", "unc1")
    sentences = []
    for arm, weight in zip(model.profile.arms, model.weights, strict=True):
        if not 0 <= weight <= 1:
            meaning = "That is outside 0 to 1, and so outside the hull."
        elif model.profile.follow_up and weight >= 0.985:
            meaning = "The trial had as much risk as routine care, or more."
        elif model.profile.follow_up:
            meaning = f"The trial bears out about {in_100(weight)}% of the risk seen in routine care."
        elif uses_before:
            meaning = f"The trial bears out about {in_100(weight)}% of the average change seen in routine care."
        else:
            meaning = f"With no outcome before treatment, the cohort's outcome on it counts for {in_100(weight)}%."
        sentences.append(f"{capitalised(arm)} has the weight {weight:.2f}. {meaning}")
    if model.method == "robust":
        sentences.append(
            "The weights suppose that the hull holds. The method also weighs the cohort's effect shifted by a bias, "
            "and the trial has the last word."
        )
    return sentences
