"""`Study`'s keywords, which name a column once for both tables, as a set-up with each file's roles apart."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from och_core.building.sources import checked_table
from och_core.domain.follow_up import checked_horizon
from och_core.domain.labels import find_column, label_text, matching_columns, name_key
from och_core.errors import InputError, quoted
from och_core.setup.parts import SCORE_IN_VISITS, SIDES, FileSetup, OutcomeColumns, OutcomeSetup, Side, several, texts
from och_core.setup.plain import PlainSetup


class _Keywords:
    """The keywords, by attribute, with None for those that were not given; and each table's own names."""

    def __init__(self, trial: pd.DataFrame, cohort: pd.DataFrame, given: Mapping[str, Any]) -> None:
        self.tables = {"trial": checked_table("trial", trial), "cohort": checked_table("cohort", cohort)}
        self.given = given

    def __getattr__(self, keyword: str) -> Any:
        return self.given.get(keyword)

    def own(self, side: Side, name: Any) -> str:
        return str((self.cohort_columns or {}).get(name, name) if side == "cohort" else name)

    def found(self, side: Side, name: Any) -> str | None:
        """A table's own name for a column, if it has one."""
        has = name is not None and matching_columns(self.tables[side], self.own(side, name))
        return self.own(side, name) if has else None

    def either(self, side: Side, keyword: str, default: Any = None) -> Any:
        """The cohort's own value of a keyword, if it was given one."""
        own = self.given.get(f"cohort_{keyword}") if side == "cohort" else None
        return self.given.get(keyword, default) if own is None else own


def setup_of(trial: pd.DataFrame, cohort: pd.DataFrame, given: Mapping[str, Any]) -> PlainSetup:
    keywords = _Keywords(trial, cohort, given)
    _check(keywords)
    covariates = tuple(map(str, several(keywords.covariates)))
    setup = PlainSetup(
        trial=_file(keywords, "trial"),
        cohort=_file(keywords, "cohort"),
        outcomes=(_outcome(keywords),),
        covariates=covariates,
        adjust_for=several(keywords.adjust_for),
        rules=several(keywords.rules),
        title=keywords.title or "",
        arm_names=tuple(keywords.arm_names or ("", "")),
    )
    categorical = set(map(str, several(keywords.categorical)))
    if stray := categorical - set(covariates):
        raise InputError(f"{quoted(stray)} is marked as categorical but is not a covariate. Add or unmark it.")
    labels = {str(name): label for name, label in (keywords.labels or {}).items()}
    for name in covariates:
        own = keywords.own("cohort", name)
        setup = setup.with_column(name, cohort=None if own == name else own, categorical=name in categorical)
    for name in (*covariates, setup.outcomes[0].score_covariate):
        setup = setup.with_column(name, label=labels.get(name) or "")
    return setup


def _check(keywords: _Keywords) -> None:
    for name in (keywords.time, keywords.patient, *(keywords.keep or {}), *(keywords.missing or {})):
        if name is not None and not any(keywords.found(side, name) for side in SIDES):
            find_column(keywords.tables["cohort"], keywords.own("cohort", name), "cohort")  # Lists the columns.
    if keywords.event is not None and keywords.time is not None and keywords.after is None:
        raise InputError("Give the time to the event as the outcome. The keyword time is for a column of visits.")
    have_visits = all(keywords.found(side, keywords.time) for side in SIDES)
    if have_visits and keywords.baseline is not None and keywords.before is not None:
        raise InputError(
            "Both a baseline column and a visit before treatment were given. Give the baseline column (baseline) or "
            "the visit (before), but not both."
        )


def _file(keywords: _Keywords, side: Side) -> FileSetup:
    arms = (keywords.cohort_arms if side == "cohort" else None) or (keywords.control, keywords.treated)
    visit = keywords.found(side, keywords.time)
    if side == "cohort" and keywords.time is not None and keywords.baseline is None:
        visit = keywords.own(side, keywords.time)  # Only a trial is all "after" for want of the column.
    before, after = (label_text(v) if visit and v is not None else None for v in (keywords.before, keywords.after))
    file = FileSetup(
        treatment=None if keywords.treatment is None else keywords.own(side, keywords.treatment),
        control=texts(arms[0]),
        treated=texts(arms[1]),
        patient=keywords.found(side, keywords.patient),
        cluster=keywords.found(side, keywords.cluster),
        weight=keywords.found(side, keywords.weight),
        visit=visit,
        before=before,
        after=after,
        keep=tuple((own, texts(v)) for name, v in (keywords.keep or {}).items() if (own := keywords.found(side, name))),
        source=keywords.given.get(f"{side}_source") or "",
    )
    for name, values in (keywords.missing or {}).items():
        for value in texts(values) if (own := keywords.found(side, name)) else ():
            file = file.recoding(own or name, value, None)
    renamed = {name_key(name): str(own) for name, own in (keywords.cohort_columns or {}).items()}
    for name, meanings in (keywords.recode or {}).items() if side == "cohort" else ():
        for value, means in meanings.items():
            column = renamed.get(name_key(name), str(name))
            file = file.recoding(column, label_text(value), None if pd.isna(means) else label_text(means))
    return file


def _outcome(keywords: _Keywords) -> OutcomeSetup:
    is_time = keywords.event is not None or keywords.horizon is not None
    direction = keywords.higher_is_better
    outcome = OutcomeSetup(
        trial=_columns(keywords, "trial", is_time),
        cohort=_columns(keywords, "cohort", is_time),
        type=keywords.outcome_type,
        levels=texts(keywords.outcome_levels),
        yes=texts(keywords.outcome_yes),
        bounds=keywords.bounds,
        horizon=None if keywords.horizon is None else checked_horizon(keywords.horizon),
        current_score=bool(keywords.current_score),
        name=keywords.event_name or keywords.outcome_name or "",
        unit="" if is_time else keywords.unit or "",
        time_point=keywords.time_point or "",
        better=None if direction is None else "higher" if direction else "lower",
        kind=keywords.kind or "benefit",
        event_free=keywords.event_free or "",
    )
    score = SCORE_IN_VISITS if keywords.baseline is None else str(keywords.baseline)
    is_named_so = outcome.score_covariate == score or (keywords.baseline is None and not outcome.current_score)
    return outcome if is_named_so else replace(outcome, score_name=score)


def _columns(keywords: _Keywords, side: Side, is_time: bool) -> OutcomeColumns:
    baseline = None
    if keywords.baseline is not None and (keywords.before is None or not keywords.found(side, keywords.time)):
        # Only a trial may lack it.
        baseline = keywords.found(side, keywords.baseline) if side == "trial" else keywords.own(side, keywords.baseline)
    return OutcomeColumns(
        column=None if keywords.outcome is None else keywords.own(side, keywords.outcome),
        baseline=baseline,
        is_change=keywords.either(side, "is_change"),
        event=None if keywords.event is None else keywords.own(side, keywords.event),
        event_values=texts(keywords.either(side, "event_value")),
        competing_values=texts(keywords.either(side, "competing_value")),
        start=keywords.found(side, keywords.start),
        entry=keywords.found(side, keywords.entry),
        exposure=keywords.found(side, keywords.exposure),
        time_unit=(keywords.unit if side == "trial" else keywords.cohort_unit) or "" if is_time else "",
    )
