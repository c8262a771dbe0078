"""The steps of the set-up, and at which of them each issue is settled."""

from och_core import Setup
from och_core.setup import SIDES, Issue

# Each step's address, and its title.
STEPS = {
    "data": "Files",
    "treatments": "Treatments",
    "outcomes": "Outcomes",
    "covariates": "Patient details",
    "exclusions": "Exclusions",
    "paper": "The paper",
    "fit": "Check and fit",
}
_STEP_OF_CONTROL = {
    **dict.fromkeys(("file", "rows", "patient", "cluster", "weight"), "data"),
    **dict.fromkeys(("treatment", "arms", "words"), "treatments"),
    **dict.fromkeys(("visits", "outcome", "baseline", "levels", "event", "horizon", "direction"), "outcomes"),
    **dict.fromkeys(("start", "entry", "exposure"), "outcomes"),
    **dict.fromkeys(("covariates", "names", "adjust"), "covariates"),
    "rules": "exclusions",
    "paper": "paper",
}


def steps_of(setup: Setup) -> dict[str, str]:
    """The paper's form has the exclusions among its figures."""
    unused = "paper" if setup.published is None else "exclusions"
    return {step: title for step, title in STEPS.items() if step != unused}


def in_place_of(step: str, setup: Setup) -> str:
    """The step itself, or the one that this set-up has instead."""
    return step if step in steps_of(setup) else "paper" if step == "exclusions" else "exclusions"


def step_of(issue: Issue, setup: Setup) -> str:
    return in_place_of(_home(issue, setup), setup)


def _home(issue: Issue, setup: Setup) -> str:
    """A question about a column's values is asked where that column is chosen."""
    place = issue.place
    if place.control in ("rows", "names") and place.outcome is not None:
        return "outcomes"
    if place.control not in ("file", "names") or place.column is None:
        return _STEP_OF_CONTROL[place.control]
    side = place.side or "trial"
    if place.column == setup.file(side).treatment:
        return "treatments"
    if place.control == "names" or place.column in (setup.name_in(side, name) for name in setup.covariates):
        return "covariates"
    if side == "cohort" and place.column in setup.adjust_for:
        return "covariates"
    if outcome_of(issue, setup) is not None:
        return "outcomes"
    return "exclusions" if any(place.column in rule.columns for rule in setup.rules) else "data"


def outcome_of(issue: Issue, setup: Setup) -> int | None:
    """The position of the outcome that an issue is about, if it is about one."""
    place = issue.place
    if place.outcome is not None or place.control != "file" or place.column is None:
        return place.outcome
    for index, outcome in enumerate(setup.outcomes):
        alone = Setup(outcomes=(outcome,))
        if any(place.column in alone.used_columns(side) for side in SIDES if place.side in (side, None)):
            return index
    return None
