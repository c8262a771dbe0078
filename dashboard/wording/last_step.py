"""What the last step says of words that are still a file's, and of a fit."""

from collections.abc import Sequence

from och_core import Model, Setup
from och_core.checks.reliance import Grade, concerns, grades
from och_core.domain.profile import Profile

_PLAIN_WORDS = ("age", "sex", "gender", "weight", "height")


def unnamed(setup: Setup, profiles: Sequence[Profile]) -> list[str]:
    """What a patient would read under a column's name, a bare code or a stand-in."""
    names = [arm for arm in profiles[0].arms if "_" in arm or arm.startswith("arm ")]
    for chosen, profile in zip(setup.outcomes, profiles, strict=True):
        if not (chosen.name.strip() or setup.column(chosen.measure).label):
            names.append("the event" if profile.follow_up else f"'{chosen.measure}'")
        for covariate in profile.covariates:
            name = covariate.name
            is_named = setup.column(name).label.strip() or name.casefold() in _PLAIN_WORDS
            # The current score is called after its outcome.
            if not (is_named or (name not in setup.covariates and chosen.name.strip())):
                names.append(f"'{name}'" if name in setup.covariates else "the current score")
            elif any(len(level) == 1 and level.isalpha() for level in covariate.levels):
                names.append(f"the values of '{name}'")
    return [*dict.fromkeys(names), *["the title"] * (not setup.title.strip())]


def after_fit(model: Model) -> tuple[Grade, str]:
    """The worst of the checks, as the patient's status and the evidence take them."""
    found = [grade for outcome in model.outcomes for grade in grades(outcome).values()]
    doubts = [
        f"{concern.text}{f' ({outcome.profile.outcome.name})' * (len(model.outcomes) > 1)}"
        for outcome in model.outcomes
        for concern in concerns(outcome)
    ]
    if "failed" in found:
        return "failed", f"Fitted, but some results are not to be relied on: {'; '.join(doubts)}."
    if doubts:
        return "caution", f"Fitted. Use it with care: {'; '.join(doubts)}."
    if count := found.count("unchecked"):
        return "unchecked", f"Fitted. No check found a fault, but {count} could not be run."
    return ("passed", "Fitted, and every check passed.") if found else ("unchecked", "Fitted from the trial alone.")
