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
    "fit": "Check and fit",
}
_STEP_OF_CONTROL = {
    **dict.fromkeys(("file", "rows", "patient"), "data"),
    **dict.fromkeys(("treatment", "arms", "words"), "treatments"),
    **dict.fromkeys(("visits", "outcome", "baseline", "levels", "event", "horizon", "direction"), "outcomes"),
    **dict.fromkeys(("covariates", "names"), "covariates"),
    "rules": "exclusions",
}


def step_of(issue: Issue, setup: Setup) -> str:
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
    if outcome_of(issue, setup) is not None:
        return "outcomes"
    return "exclusions" if any(place.column in rule.columns for rule in setup.rules) else "data"


def outcome_of(issue: Issue, setup: Setup) -> int | None:
    """The position of the outcome that an issue is about, if it is about one."""
    place = issue.place
    if place.outcome is not None or place.control != "file" or place.column is None:
        return place.outcome
    for index, outcome in enumerate(setup.outcomes):
        own = [outcome.columns(side) for side in SIDES if place.side in (side, None)]
        if any(place.column in (columns.column, columns.baseline, columns.event) for columns in own):
            return index
    return None
