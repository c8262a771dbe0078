"""What has been chosen on the Data page, and the study that it describes."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import pandas as pd

from och_core import InputError, Rule, Study
from och_core.study.guessing import (
    FileRoles,
    closest_column,
    guess_arms,
    guess_covariates,
    guess_roles,
    guess_visits,
    labels_in,
    unmatched_labels,
)
from och_core.study.labels import label_key
from och_core.study.outcome import OutcomeType

Side = Literal["trial", "cohort"]
SIDES: tuple[Side, Side] = ("trial", "cohort")
# Choosing what the partner has swaps the two.
_PARTNERS = {"control": "treated", "treated": "control", "before": "after", "after": "before"}
_ONE_VISIT = "(visit)"
Better = Literal["lower", "higher", "neither"]


@dataclass
class Choices:
    """Names are the trial's. `covariates` maps them to the cohort's, and `arm_names` maps the trial's labels."""

    roles: dict[Side, FileRoles] = field(default_factory=lambda: {side: FileRoles() for side in SIDES})
    covariates: dict[str, str | None] = field(default_factory=dict)
    categorical: set[str] = field(default_factory=set)
    recode: dict[str, dict[str, str]] = field(default_factory=dict)
    current_score: bool = False
    labels: dict[str, str] = field(default_factory=dict)
    arm_names: dict[str, str] = field(default_factory=dict)
    outcome_type: OutcomeType | None = None
    outcome_levels: list[str] = field(default_factory=list)
    lowest: float | None = None
    highest: float | None = None
    outcome_name: str = ""
    unit: str = ""
    time_point: str = ""
    better: Better | None = None
    title: str = ""
    trial_source: str = ""
    cohort_source: str = ""

    def adapt_to(self, trial: pd.DataFrame, cohort: pd.DataFrame) -> None:
        """After a file changed: keep each choice that still fits, and guess the others."""
        outcome = self.roles["trial"].outcome
        for side, table in zip(SIDES, (trial, cohort), strict=True):
            if not _fits(self.roles[side], table):
                like = self.roles["trial" if side == "cohort" else "cohort"]
                self.roles[side] = guess_roles(table, like if like.columns else self.roles[side])
        if self.roles["trial"].outcome != outcome:
            self.forget_outcome()
        self.covariates = {
            name: other if other in cohort else closest_column(name, cohort)
            for name, other in self.covariates.items()
            if name in trial
        } or dict(guess_covariates(trial, cohort, (self.roles["trial"], self.roles["cohort"])))

    def assign(self, side: Side, table: pd.DataFrame, role: str, value: str | None) -> None:
        """Give a role, and renew whatever depended on the earlier choice."""
        roles, like = self.roles[side], self.roles["trial" if side == "cohort" else "cohort"]
        partner = _PARTNERS.get(role)
        if partner and value is not None and getattr(roles, partner) == value:
            setattr(roles, partner, getattr(roles, role))
        setattr(roles, role, value)
        if role == "treatment":
            roles.control, roles.treated = guess_arms(table[value], like) if value else (None, None)
        if role == "time":
            roles.before, roles.after = guess_visits(table[value], like) if value else (None, None)
            roles.baseline = None
        if side == "trial" and role in ("treatment", "outcome", "time", "patient"):
            self.covariates.pop(value or "", None)
        if side == "trial" and role == "outcome":
            self.forget_outcome()

    def mark_categorical(self, name: str, is_categorical: bool) -> None:
        self.categorical = self.categorical | {name} if is_categorical else self.categorical - {name}

    def match(self, name: str, in_cohort: str, in_trial: str | None) -> None:
        """Say which of the trial's labels in a column one of the cohort's stands for, if any."""
        others = {old: new for old, new in self.recode.get(name, {}).items() if old != in_cohort}
        self.recode[name] = others if in_trial is None else others | {in_cohort: in_trial}

    def forget_outcome(self) -> None:
        """What was said of one outcome must not pass for another."""
        self.outcome_type = self.lowest = self.highest = self.better = None
        self.outcome_levels, self.outcome_name, self.unit = [], "", ""

    def used_columns(self, side: Side) -> list[str]:
        covariates = self.covariates.keys() if side == "trial" else self.covariates.values()
        return [*self.roles[side].columns, *filter(None, covariates)]

    def study(self, trial: pd.DataFrame, cohort: pd.DataFrame, rules: list[Rule]) -> Study:
        self._check_complete()
        own, other = self.roles["trial"], self.roles["cohort"]
        if own.time and not (other.time or other.baseline):
            # A cohort with one time step is one whose rows are all of the visit after treatment.
            other, cohort = replace(other, time=_ONE_VISIT, after=own.after), cohort.assign(**{_ONE_VISIT: own.after})
        names, cohort_columns = self._shared_names(own, other)
        recode: dict[str, Any] = self._matches(trial, cohort, cohort_columns)
        if "baseline" in names and own.outcome in recode:
            recode[names["baseline"]] = recode[own.outcome]
        if "time" in names:
            visits = own if own.time else other
            before, after = None if other.time == _ONE_VISIT else visits.before or "(before)", visits.after
            names |= {"before": before, "after": after}
            renamed = {other.before: before, other.after: after}
            recode[names["time"]] = dict.fromkeys([before, after], "another visit") | renamed
        control, treated = (self.arm_names.get(label, "").strip() for label in (own.control or "", own.treated or ""))
        return Study(
            trial,
            cohort,
            **names,
            control=own.control,
            treated=own.treated,
            cohort_arms=(other.control, other.treated),
            covariates=list(self.covariates),
            cohort_columns=cohort_columns,
            recode=recode,
            categorical=self.categorical & self.covariates.keys(),
            current_score=self.current_score and bool(other.baseline or other.time),
            rules=rules,
            outcome_type=self.outcome_type,
            outcome_levels=self.outcome_levels or None,
            bounds=None if self.lowest is None or self.highest is None else (self.lowest, self.highest),
            outcome_name=self.outcome_name.strip() or None,
            unit=self.unit.strip(),
            time_point=self.time_point.strip(),
            higher_is_better={"lower": False, "higher": True}.get(self.better or ""),
            arm_names=(control, treated),
            labels={name: label.strip() for name, label in self.labels.items() if label.strip()},
            title=self.title.strip(),
            trial_source=self.trial_source.strip(),
            cohort_source=self.cohort_source.strip(),
        )

    def _shared_names(self, own: FileRoles, other: FileRoles) -> tuple[dict[str, Any], dict[str, str]]:
        """The study's name for each role, and the cohort's columns for those names.

        A file that lacks a role must not match it by accident, so it is looked for under a name that no column has.
        """
        names, cohort_columns = {}, {name: column for name, column in self.covariates.items() if column}
        for role in ("treatment", "outcome", "baseline", "time", "patient"):
            in_trial, in_cohort = getattr(own, role), getattr(other, role)
            if in_cohort or (in_trial and (role != "baseline" or other.before)):
                names[role] = name = in_trial or f"{in_cohort} (cohort)"
                cohort_columns[name] = in_cohort or cohort_columns.get(name, f"{in_trial} (trial)")
        return names, cohort_columns

    def _matches(self, trial: pd.DataFrame, cohort: pd.DataFrame, columns: dict[str, str]) -> dict[str, dict[str, str]]:
        """Those that still have a control on the page. One made for an earlier file must not act unseen."""
        matches = {}
        for name, labels in self.recode.items():
            if name in trial and columns.get(name) in cohort:
                strays, targets = unmatched_labels(trial[name], cohort[columns[name]])
                matches[name] = {old: new for old, new in labels.items() if old in strays and new in targets}
        return matches

    def _check_complete(self) -> None:
        needed = {
            "treatment": "treatment column",
            "control": "control arm",
            "treated": "treated arm",
            "outcome": "outcome",
        }
        for side, roles in self.roles.items():
            visits = {"before": "visit before treatment", "after": "visit after treatment"} if roles.time else {}
            for role, words in (needed | visits).items():
                if getattr(roles, role) is None and (side, role) != ("trial", "before"):
                    raise InputError(f"Choose the {side}'s {words}.")
        for here, there in (("treated", "control"), ("control", "treated")):
            label = getattr(self.roles["trial"], here)
            # Codes such as 1 and 2 may well mean different things in two files, but names do not.
            if len(label) > 2 and label_key(label) == label_key(getattr(self.roles["cohort"], there)):
                raise InputError(
                    f"'{label}' is the {here} arm in the trial but the {there} arm in the cohort. Swap one of them."
                )
        for name, other in self.covariates.items():
            if other is None:
                raise InputError(f"Choose the cohort's column for the covariate '{name}', or remove the covariate.")
        if (self.lowest is None) != (self.highest is None):
            raise InputError("Give both the lowest and the highest possible outcome, or neither.")


def _fits(roles: FileRoles, table: pd.DataFrame) -> bool:
    if roles.treatment is None or not set(roles.columns) <= set(table.columns):
        return False
    return {roles.control, roles.treated} <= set(labels_in(table[roles.treatment]))
