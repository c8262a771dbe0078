"""`Study`'s keywords as choices."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from och_core.building.choices import Choice, filled_in
from och_core.building.naming import Files
from och_core.building.sources import checked_table
from och_core.domain.follow_up import checked_horizon
from och_core.domain.labels import label_text, name_key
from och_core.errors import InputError
from och_core.setup.parts import SCORE_IN_VISITS, SIDES, FurtherEvent, several, texts
from och_core.setup.plain import PlainSetup

_SAME = (
    "treatment control treated outcome patient cluster weight before after event bounds time_point kind event_free "
    "competing_name landmark better_word baseline start last_contact entry treatment_start exposure is_change "
    "follow_up_ends blank_is_no_event title arm_names rules"
)
# Each choice's keyword. With "cohort_" in front, some are the cohort's own.
_KEYWORDS = {name: name for name in _SAME.split()} | {
    "visit": "time",
    "type": "outcome_type",
    "levels": "outcome_levels",
    "yes": "outcome_yes",
    "event_values": "event_value",
    "competing_values": "competing_value",
}


def setup_of(trial: pd.DataFrame, cohort: pd.DataFrame, keywords: Mapping[str, Any]) -> PlainSetup:
    given = {name: value for name, value in keywords.items() if not _is_blank(value)}
    if "event" in given and "time" in given and "after" not in given:
        raise InputError("Give the time to the event as the outcome. The keyword time is for a column of visits.")
    renamed = {name_key(ours): str(theirs) for ours, theirs in given.get("cohort_columns", {}).items()}
    files = Files({"trial": checked_table("trial", trial), "cohort": checked_table("cohort", cohort)}, renamed)

    choices = _of_outcome(given) | _of_columns(given, files)
    for what, keyword in _KEYWORDS.items():
        choices[what] = [Choice(given[keyword])] if keyword in given else []
        choices[what] += [Choice(given[own], side="cohort")] if (own := f"cohort_{keyword}") in given else []
    for arm, labels in zip(("control", "treated"), given.get("cohort_arms") or (), strict=False):
        choices[arm].append(Choice(labels, side="cohort"))
    if "baseline" in given and not any(files.has(side, given["baseline"]) for side in SIDES):
        del choices["baseline"]  # A trial may lack it, and so may a cohort that has a visit before treatment.
    setup = filled_in(PlainSetup(), choices, files, lambda what: _KEYWORDS.get(what, what))
    if "baseline" in given and setup.cohort.before is None:
        setup = setup.with_outcome(0, "cohort", baseline=files.own("cohort", given["baseline"]))

    # A list of patients has the current score under the name that was given, whatever the cohort calls it.
    score = str(given.get("baseline", SCORE_IN_VISITS))
    if setup.outcomes[0].score_covariate != score and ("baseline" in given or given.get("current_score")):
        setup = setup.with_outcome(0, score_name=score)
    shown = (*setup.covariates, *setup.adjust_for, setup.outcomes[0].score_covariate)
    labels = {str(name): label for name, label in given.get("labels", {}).items()}
    return filled_in(setup, {"label": [Choice((name, labels[name])) for name in shown if labels.get(name)]}, files)


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str | tuple) and not value)


def _of_outcome(given: Mapping[str, Any]) -> dict[str, list[Choice]]:
    name, direction = given.get("event_name") or given.get("outcome_name"), given.get("higher_is_better")
    has_own_unit = "cohort_unit" in given and ("event" in given or "horizon" in given)
    return {
        "name": [Choice(name)] if name else [],
        "better": [] if direction is None else [Choice("higher" if direction else "lower")],
        "horizon": [Choice(checked_horizon(given["horizon"]))] if "horizon" in given else [],
        "unit": [Choice(given.get("unit", "")), *[Choice(given.get("cohort_unit"), side="cohort")] * has_own_unit],
        "current_score": [Choice(bool(given.get("current_score")))],
        "further_events": [Choice(_further(one)) for one in several(given.get("further_events"))],
    }


def _further(event: Any) -> FurtherEvent:
    if isinstance(event, FurtherEvent):
        return event
    if len(several(event)) not in (2, 3, 4):
        raise InputError('further_events is a list of (time, event) or (time, event, values), as [("dtime", "death")].')
    return FurtherEvent(*event)


def _of_columns(given: Mapping[str, Any], files: Files) -> dict[str, list[Choice]]:
    bands, missing = given.get("bands", ()), given.get("missing", {})
    recodes = [
        Choice((name, label_text(value), None if pd.isna(means) else label_text(means)), side="cohort")
        for name, meanings in given.get("recode", {}).items()
        for value, means in (meanings.items() if files.has("cohort", name) else ())
    ]
    return {
        **{what: [Choice(tuple(map(str, several(given.get(what)))))] for what in ("covariates", "adjust_for")},
        "categorical": [Choice(str(name)) for name in several(given.get("categorical"))],
        **{what: list(map(Choice, dict(given.get(what, {})).items())) for what in ("keep", "or_more")},
        "recode": [*(Choice((name, value, None)) for name in missing for value in texts(missing[name])), *recodes],
        "bands": [Choice((name, texts(bands[name]) if isinstance(bands, Mapping) else ())) for name in several(bands)],
        "source": [Choice(given.get(f"{side}_source", ""), side=side) for side in SIDES],
    }
