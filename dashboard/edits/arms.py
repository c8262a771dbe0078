"""Choose the treatment column, pool its values into arms, and name them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from dashboard.edits.following import survey_of, with_safe_covariates
from och_core import Setup
from och_core.domain.labels import label_key
from och_core.setup import Side
from och_core.suggesting import Suggester, labels_in

Arm = Literal["control", "treated"]
ARMS: tuple[Arm, Arm] = ("control", "treated")


def treatment(suggester: Suggester, setup: Setup, side: Side, column: str | None) -> Setup:
    changed = suggester.with_treatment(setup, side, column)
    if side == "trial" and setup.treatment is not None:
        changed = replace(changed, arm_names=("", ""))
    return with_safe_covariates(suggester, setup, changed)


def arm(
    suggester: Suggester, setup: Setup, side: Side, which: Arm, chosen: Sequence[str], among: Sequence[str]
) -> Setup:
    """Pool the `chosen` values into one arm. Of two values, one click settles or swaps both arms."""
    file, other = setup.file(side), ARMS[which == "control"]
    added = [label for label in chosen if label not in getattr(file, which)]
    if len(among) == 2 and not chosen and set(getattr(file, which)) <= set(among):
        return setup  # A click on the value that was guessed is meant to confirm it.
    if len(among) == 2 and added:
        chosen, rest = added[-1:], [label for label in among if label != added[-1]]
    else:
        rest = [label for label in getattr(file, other) if label not in chosen]
    changed = setup.with_file(side, **{which: tuple(chosen), other: tuple(rest)})
    if side == "cohort":
        return changed
    return _arms_carried_over(suggester, setup, replace(changed, arm_names=_names_of_arms(setup, changed)))


def _names_of_arms(old: Setup, new: Setup) -> tuple[str, str]:
    """A name stays with its patients, so it moves when the arms are swapped."""
    named = list(zip((old.trial.control, old.trial.treated), old.arm_names, strict=True))
    control, treated = (
        next((name for was, name in named if set(was) & set(pool)), "" if own else own_name)
        for pool, (own, own_name) in zip((new.trial.control, new.trial.treated), named, strict=True)
    )
    return control, treated


def _arms_carried_over(suggester: Suggester, old: Setup, new: Setup) -> Setup:
    """The cohort follows the trial, unless its arms were set apart or it lacks those values."""
    survey, column = survey_of(suggester, "cohort"), new.cohort.treatment
    theirs = {label_key(label): label for label in labels_in(survey.table[column])} if column in survey else {}

    def in_cohort(setup: Setup, side: Side) -> list[tuple[str, ...]]:
        pools = (setup.file(side).control, setup.file(side).treated)
        return [tuple(theirs[key] for key in map(label_key, pool) if key in theirs) for pool in pools]

    was_following = all(
        not own or own == led for own, led in zip(in_cohort(old, "cohort"), in_cohort(old, "trial"), strict=True)
    )
    control, treated = in_cohort(new, "trial")
    # With 0 and 1 against 1 and 2, even the code that they share means something else.
    fits = (bool(control), bool(treated)) == (bool(new.trial.control), bool(new.trial.treated))
    return new.with_file("cohort", control=control, treated=treated) if was_following and fits else new


def arm_name(setup: Setup, which: Arm, values: tuple[str, ...], name: str) -> Setup:
    """The name was typed for these values, which one click since may have made the other arm."""
    which = next((other for other in ARMS if values and getattr(setup.trial, other) == values), which)
    control, treated = setup.arm_names
    return replace(setup, arm_names=(name, treated) if which == "control" else (control, name))
